//! LU factors of a small square or tall matrix, stored by rows. Each lane pivots for itself, by conditional swaps.

use crate::math::base::number::{Field, Lanes, Mask, Number};

/// Columns that are swapped together, where a row is too long for the registers.
const TOGETHER: usize = 4;

/// Swaps `N` columns, from `first` on, with each row whose entry in column `k` is the largest so far. The leading row stays
/// in registers, which hold a whole row of three unknowns.
#[inline(always)]
fn raise_pivot<T: Number, const N: usize>(pivot_row: &mut [T], below: &mut [T], k: usize, first: usize) {
    let mut size = pivot_row[k].abs1();
    let mut leader = [T::zero(); N];
    leader.copy_from_slice(&pivot_row[first..][..N]);
    for row in below.chunks_exact_mut(pivot_row.len()) {
        let swap = size.below(row[k].abs1());
        size = size.larger(row[k].abs1());
        for (upper, lower) in leader.iter_mut().zip(&mut row[first..][..N]) {
            (*upper, *lower) = (T::select(swap, *lower, *upper), T::select(swap, *upper, *lower));
        }
    }
    pivot_row[first..][..N].copy_from_slice(&leader);
}

/// Factors in place the first `n` of the `width` columns; the others only follow the row swaps. The top `n` rows then hold
/// the best-conditioned equations: multipliers below the diagonal, and the reciprocals of the pivots on it.
#[inline(always)]
pub fn factor<T: Number>(a: &mut [T], n: usize, width: usize) {
    for k in 0..n {
        let (pivot_row, below) = a[k * width..].split_at_mut(width);
        if T::Real::WIDTH == 1 {
            // A single lane can look first, and swap once.
            let mut best = None;
            let mut size = pivot_row[k].abs1();
            for row in below.chunks_exact_mut(width) {
                if size.below(row[k].abs1()).any() {
                    size = row[k].abs1();
                    best = Some(row);
                }
            }
            if let Some(row) = best {
                pivot_row.swap_with_slice(row);
            }
        } else if !T::COMPLEX && width == 5 {
            raise_pivot::<T, 5>(pivot_row, below, k, 0);
        } else if !T::COMPLEX && width == 6 {
            raise_pivot::<T, 6>(pivot_row, below, k, 0);
        } else {
            // The pivot's column decides the swaps, so it goes last.
            for (mut first, end) in [(k + 1, width), (0, k + 1)] {
                while !T::COMPLEX && first + TOGETHER <= end {
                    raise_pivot::<T, TOGETHER>(pivot_row, below, k, first);
                    first += TOGETHER;
                }
                while first + 2 <= end {
                    raise_pivot::<T, 2>(pivot_row, below, k, first);
                    first += 2;
                }
                if first < end {
                    raise_pivot::<T, 1>(pivot_row, below, k, first);
                }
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
