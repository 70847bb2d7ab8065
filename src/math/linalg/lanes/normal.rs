//! Least squares by the normal equations. They need no pivoting, which in lanes costs more than the arithmetic.
//!
//! The matrix `AᴴA` is factored as `UᴴDU`. It has the square of the condition of A, so only a well-conditioned A will do.

use crate::math::base::number::{Field, Lanes, MaskOf, Number};

/// A pivot below this share of its column's squared length has fewer than six correct digits.
const LEAST_PIVOT: f64 = 1e-10;
/// Sums that run together, so that they overlap in the processor.
const TOGETHER: usize = 4;

/// The products of one column with the `N` from `first` on.
#[inline(always)]
fn products<T: Number, const N: usize>(a: &[T], width: usize, column: usize, first: usize) -> [T; N] {
    let mut sums = [T::zero(); N];
    for row in a.chunks_exact(width) {
        let own = row[column].conjugate();
        for (sum, &other) in sums.iter_mut().zip(&row[first..][..N]) {
            *sum = sum.plus_product(own, other);
        }
    }
    sums
}

/// Takes rows of the given width that start with `[A | b]`, and leaves the solution in `x`. `factors` has a row of one more entry
/// than `x` for each unknown, and gets U with the reciprocals of D on its diagonal. Returns the lanes that are too ill-conditioned.
#[inline(always)]
pub fn solve<T: Number>(a: &[T], width: usize, factors: &mut [T], x: &mut [T]) -> MaskOf<T> {
    let n = x.len();
    let mut is_poor = T::Real::everywhere(false);
    for k in 0..n {
        let row = &mut factors[k * (n + 1)..][..n + 1];
        let mut first = k;
        while first + TOGETHER <= n + 1 {
            row[first..][..TOGETHER].copy_from_slice(&products::<T, TOGETHER>(a, width, k, first));
            first += TOGETHER;
        }
        // The last pair may overlap what is before it.
        while first <= n {
            first = first.min(n - 1);
            row[first..][..2].copy_from_slice(&products::<T, 2>(a, width, k, first));
            first += 2;
        }
        x[k] = row[k];
    }
    for k in 0..n {
        let (row, below) = factors[k * (n + 1)..].split_at_mut(n + 1);
        is_poor = is_poor | row[k].re().at_most(x[k].re() * T::Real::splat(LEAST_PIVOT));
        let reciprocal = row[k].re().inverse();
        for i in k + 1..n {
            row[i] = row[i].scaled(reciprocal);
            let lower = &mut below[(i - k - 1) * (n + 1)..][..n + 1];
            let weight = row[i].conjugate();
            lower[i] = lower[i].minus_product(weight.scaled(row[k].re()), row[i]);
            for (entry, &upper) in lower[i + 1..].iter_mut().zip(&row[i + 1..]) {
                *entry = entry.minus_product(weight, upper);
            }
        }
        (row[k], row[n]) = (T::from_real(reciprocal), row[n].scaled(reciprocal));
    }
    for k in (0..n).rev() {
        let row = &factors[k * (n + 1)..][..n + 1];
        let mut sum = row[n];
        for (&entry, &known) in row[k + 1..n].iter().zip(&x[k + 1..]).rev() {
            sum = sum.minus_product(entry, known);
        }
        x[k] = sum;
    }
    is_poor
}

/// The squared length of row `j` of the pseudo-inverse of A, from the factors. `row` is room for one of the inverse of U.
#[inline(always)]
pub fn squared_length_of_inverse<T: Number>(factors: &[T], j: usize, row: &mut [T]) -> T::Real {
    let n = row.len();
    let mut total = factors[j * (n + 2)].re();
    for k in j + 1..n {
        let mut sum = -factors[j * (n + 1) + k];
        for i in j + 1..k {
            sum = sum.minus_product(row[i], factors[i * (n + 1) + k]);
        }
        row[k] = sum;
        total = total.plus_product(sum.squared_modulus(), factors[k * (n + 2)].re());
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;

    #[test]
    fn a_consistent_system_is_solved_and_the_inverse_is_measured() {
        // The inverse of this matrix has the rows (1, -i, i - 2), (0, 1, -1) and (0, 0, 1).
        let one = Complex64::ONE;
        let i = Complex64::I;
        let zero = Complex64::ZERO;
        let matrix = [[one, i, 2.0 * one], [zero, one, one], [zero, zero, one]];
        let planted = [one + i, -2.0 * one, 0.5 * i];
        let side = |row: &[Complex64; 3]| row.iter().zip(planted).map(|(a, x)| a * x).sum();
        let rows: Vec<Complex64> = matrix.iter().flat_map(|row| [row[0], row[1], row[2], side(row)]).collect();
        let mut factors = [zero; 12];
        let mut x = [zero; 3];
        assert!(!solve(&rows, 4, &mut factors, &mut x));
        assert!(x.iter().zip(planted).all(|(found, planted)| (found - planted).norm() < 1e-14));
        for (j, expected) in [7.0, 2.0, 1.0].into_iter().enumerate() {
            assert!((squared_length_of_inverse(&factors, j, &mut x) - expected).abs() < 1e-13);
        }
    }

    #[test]
    fn nearly_equal_columns_are_refused() {
        assert!(solve(&[1.0, 1.0, 0.0, 1.0, 1.0 + 1e-6, 0.0], 3, &mut [0.0; 6], &mut [0.0; 2]));
    }
}
