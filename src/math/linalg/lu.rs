//! LU factors of a square or tall matrix, stored by rows, that is too small to repay a call of LAPACK.

use crate::math::base::number::{Field, Number};

/// Factors in place the first `n` of the `width` columns; the others only follow the row swaps. The top `n` rows then hold
/// the best-conditioned equations: multipliers below the diagonal, and the reciprocals of the pivots on it.
#[inline]
pub fn factor<T: Number<Real = f64>>(a: &mut [T], n: usize, width: usize) {
    for k in 0..n {
        let (pivot_row, below) = a[k * width..].split_at_mut(width);
        let mut best = None;
        let mut size = pivot_row[k].abs1();
        for row in below.chunks_exact_mut(width) {
            if size < row[k].abs1() {
                size = row[k].abs1();
                best = Some(row);
            }
        }
        if let Some(row) = best {
            pivot_row.swap_with_slice(row);
        }
        pivot_row[k] = pivot_row[k].inverse();
        for row in below.chunks_exact_mut(width) {
            let multiplier = row[k] * pivot_row[k];
            row[k] = multiplier;
            for (entry, &upper) in row[k + 1..n].iter_mut().zip(&pivot_row[k + 1..n]) {
                *entry = entry.minus_product(multiplier, upper);
            }
        }
    }
}

/// Overwrites a right side for the top rows, whose entries before `first` are zero, with the solution.
#[inline]
pub fn solve<T: Field>(a: &[T], width: usize, first: usize, x: &mut [T]) {
    let n = x.len();
    for i in first + 1..n {
        let mut sum = x[i];
        for (&entry, &known) in a[i * width + first..i * width + i].iter().zip(&x[first..i]) {
            sum = sum.minus_product(entry, known);
        }
        x[i] = sum;
    }
    for i in (0..n).rev() {
        let mut sum = x[i];
        for (&entry, &known) in a[i * width + i + 1..i * width + n].iter().zip(&x[i + 1..]).rev() {
            sum = sum.minus_product(entry, known);
        }
        x[i] = sum * a[i * width + i];
    }
}
