//! Rough real roots of polynomials up to degree four, by the classical formulas. They only say where to look.

use crate::math::base::number::Lanes;

pub const DEGREES: std::ops::RangeInclusive<usize> = 2..=4;
/// Stands for a root that is not real. It is below every other.
const NO_ROOT: f64 = -1e30;
/// Newton's steps for a cubic. Each gains at least a third of the way, and the last ones double the digits.
const CUBIC_STEPS: usize = 9;

/// The real roots of `x² + 2 half x + constant`, the higher first.
#[inline(always)]
fn quadratic<L: Lanes>(half: L, constant: L) -> [L; 2] {
    let discriminant = (-constant).plus_product(half, half);
    let is_real = L::zero().at_most(discriminant);
    let spread = discriminant.magnitude().root();
    [L::blend(is_real, spread - half, L::splat(NO_ROOT)), L::blend(is_real, -spread - half, L::splat(NO_ROOT))]
}

/// The real roots of `x³ + a x² + b x + c`, in no order.
#[inline(always)]
fn cubic<L: Lanes>([c, b, a]: [L; 3]) -> [L; 3] {
    let shift = a * L::splat(1.0 / 3.0);
    let p = b.minus_product(a, shift);
    let q = c.minus_product(shift, p.plus_product(shift, shift));
    // Newton's method comes monotonically from outside to the root of `u³ + p u + q` that is apart from the other two.
    let cube_root = (q.magnitude().exponent() * L::splat(1.0 / 3.0)).power_of_two();
    let mut u = (cube_root.larger((-p).larger(L::zero()).root()) * L::splat(2.0)).times_sign(-q);
    for _ in 0..CUBIC_STEPS {
        let square = u * u;
        u = (-q).plus_product(square + square, u) / p.plus_product(square, L::splat(3.0));
    }
    let [first, second] = quadratic(u * L::splat(0.5), p.plus_product(u, u));
    [u - shift, first - shift, second - shift]
}

/// The real roots of `x⁴ + a x³ + b x² + c x + d`, in no order, from Descartes's two quadratic factors.
#[inline(always)]
fn quartic<L: Lanes>([d, c, b, a]: [L; 4]) -> [L; 4] {
    let shift = a * L::splat(0.25);
    let half = L::splat(0.5);
    let square = shift * shift;
    let p = b.minus_product(square, L::splat(6.0));
    let q = c.minus_product(shift + shift, b.minus_product(square, L::splat(4.0)));
    let r = d.minus_product(shift, c.minus_product(shift, b.minus_product(square, L::splat(3.0))));
    let [first, second, third] = cubic([-(q * q), (p * p).minus_product(r, L::splat(4.0)), p + p]);
    let z = first.larger(second).larger(third).larger(L::splat(f64::MIN_POSITIVE));
    let s = z.root();
    let mean = (p + z) * half;
    let offset = q * half / s;
    let [y1, y2] = quadratic(s * half, mean - offset);
    let [y3, y4] = quadratic(-s * half, mean + offset);
    [y1 - shift, y2 - shift, y3 - shift, y4 - shift]
}

/// Takes the coefficients below the leading one of a monic polynomial, lowest power first, and its degree from two to four.
/// Returns the real roots, highest first, and after them a very low number.
#[inline(always)]
pub fn real_roots<L: Lanes>(coefficients: [L; 4], degree: usize) -> [L; 4] {
    let mut roots = [L::splat(NO_ROOT); 4];
    match degree {
        2 => roots[..2].copy_from_slice(&quadratic(coefficients[1] * L::splat(0.5), coefficients[0])),
        3 => roots[..3].copy_from_slice(&cubic([coefficients[0], coefficients[1], coefficients[2]])),
        _ => roots = quartic(coefficients),
    }
    for [upper, lower] in [[0, 1], [2, 3], [0, 2], [1, 3], [1, 2]] {
        (roots[upper], roots[lower]) = (roots[upper].larger(roots[lower]), roots[upper].smaller(roots[lower]));
    }
    roots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planted_roots_come_out_in_order() {
        let cases: [(&[f64], &[f64]); 6] = [
            (&[-6.0, 1.0], &[2.0, -3.0]),
            (&[1.0, 0.0], &[]),
            (&[6.0, -5.0, -2.0], &[3.0, 1.0, -2.0]),
            (&[-2.0, 1.0, -2.0], &[2.0]),
            (&[24.0, -14.0, -13.0, 2.0], &[3.0, 1.0, -2.0, -4.0]),
            (&[-6.0, 1.0, -5.0, 1.0], &[2.0, -3.0]),
        ];
        for (coefficients, planted) in cases {
            let roots =
                real_roots(std::array::from_fn(|k| coefficients.get(k).copied().unwrap_or(0.0)), coefficients.len());
            assert!(planted.iter().zip(roots).all(|(planted, found)| (planted - found).abs() < 1e-9), "{roots:?}");
            assert!(roots[planted.len()..].iter().all(|&root| root < 0.5 * NO_ROOT), "{roots:?}");
        }
    }
}
