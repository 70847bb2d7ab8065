//! LU factors of a small square or tall matrix, stored by rows. Each lane pivots for itself, by conditional swaps.

use crate::base::number::{Field, Lanes, Mask, Number};

/// Factors in place the first `n` of the `width` columns; the others only follow the row swaps. The top `n` rows then hold
/// the best-conditioned equations: multipliers below the diagonal, and the reciprocals of the pivots on it.
#[inline(always)]
pub fn factor<T: Number>(a: &mut [T], n: usize, width: usize) {
    for k in 0..n {
        let (pivot_row, below) = a[k * width..].split_at_mut(width);
        if T::Real::WIDTH == 1 {
            // A single lane can look first, and swap once.
            let (mut best, mut size) = (None, pivot_row[k].abs1());
            for row in below.chunks_exact_mut(width) {
                if size.below(row[k].abs1()).any() {
                    (size, best) = (row[k].abs1(), Some(row));
                }
            }
            if let Some(row) = best {
                pivot_row.swap_with_slice(row);
            }
        } else {
            // Column by column, the leader stays in a register. The pivot's column decides the swaps, so it goes last.
            for turn in 1..=width {
                let j = if turn + k < width { turn + k } else { turn + k - width };
                let (mut size, mut leader) = (pivot_row[k].abs1(), pivot_row[j]);
                for row in below.chunks_exact_mut(width) {
                    let swap = size.below(row[k].abs1());
                    size = size.larger(row[k].abs1());
                    (leader, row[j]) = (T::select(swap, row[j], leader), T::select(swap, leader, row[j]));
                }
                pivot_row[j] = leader;
            }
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
#[inline(always)]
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
