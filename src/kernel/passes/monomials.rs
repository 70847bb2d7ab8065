//! Polynomials at a point, term by term.

use crate::kernel::program::complex::Complex;
use crate::math::poly::monomial::Support;

/// The value of a monomial. Each is a product of lower ones, which the builder shares among all that need them.
pub fn monomial<'b>(point: &[Complex<'b>], powers: &[i32]) -> Complex<'b> {
    let one = point[0].builder().complex(1.0);
    point
        .iter()
        .zip(powers)
        .filter(|&(_, &count)| count != 0)
        .fold(one, |product, (&x, &count)| product * power(x, count))
}

fn power(x: Complex, count: i32) -> Complex {
    match count {
        ..0 => power(x, -count).reciprocal(),
        0 => x.builder().complex(1.0),
        1 => x,
        _ => power(x, count / 2) * power(x, count - count / 2),
    }
}

/// The values of polynomials whose coefficients stand one after another.
pub fn values<'b>(supports: &[Support], coefficients: &[Complex<'b>], point: &[Complex<'b>]) -> Vec<Complex<'b>> {
    let builder = point[0].builder();
    let mut coefficients = coefficients.iter().copied();
    let value = |support: &Support| builder.dot(support.iter().map(|own| monomial(point, own)).zip(&mut coefficients));
    supports.iter().map(value).collect()
}

/// Their derivatives by each unknown, row by row.
pub fn jacobian<'b>(
    supports: &[Support],
    coefficients: &[Complex<'b>],
    point: &[Complex<'b>],
) -> Vec<Vec<Complex<'b>>> {
    let builder = point[0].builder();
    let mut coefficients = coefficients.iter().copied();
    let gradient = |support: &Support| {
        let mut gradient = vec![builder.complex(0.0); point.len()];
        for (powers, coefficient) in support.iter().zip(&mut coefficients) {
            for j in (0..point.len()).filter(|&j| powers[j] != 0) {
                let mut lower = powers.clone();
                lower[j] -= 1;
                gradient[j] = gradient[j].plus_product(coefficient, monomial(point, &lower) * f64::from(powers[j]));
            }
        }
        gradient
    };
    supports.iter().map(gradient).collect()
}
