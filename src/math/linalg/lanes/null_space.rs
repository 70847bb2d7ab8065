//! An orthonormal basis of the null space of a small matrix of full rank.

use super::reflector::{make_reflector, reflect};
use crate::math::base::number::{Field, Lanes, Number, compiled};

/// Takes the matrix row by row, and overwrites it. Writes the basis, one vector after another, and returns the ratio of the
/// smallest pivot to the largest. The unit vector `turn` reflects the basis into a position that no special data prefer.
/// `scales` is room for one number for each row.
pub fn null_space<T: Number>(matrix: &mut [T], scales: &mut [T], turn: &[f64], basis: &mut [T]) -> T::Real {
    let rows = scales.len();
    let columns = scales.len() + turn.len();
    compiled!(T::Real, {
        let mut least = T::Real::splat(f64::MAX);
        let mut most = T::Real::zero();
        // The conjugates of the rows are the columns of the adjoint, and each becomes its reflector.
        if T::COMPLEX {
            for entry in matrix.iter_mut() {
                *entry = entry.conjugate();
            }
        }
        for k in 0..rows {
            let (own, later) = matrix[k * columns..].split_at_mut(columns);
            let (scale, pivot) = make_reflector(&mut own[k..]);
            for row in later.chunks_exact_mut(columns) {
                reflect(&own[k..], scale, &mut row[k..]);
            }
            scales[k] = T::from_real(scale);
            least = least.smaller(pivot.abs1());
            most = most.larger(pivot.abs1());
        }
        for (j, vector) in basis.chunks_exact_mut(columns).enumerate() {
            vector[..rows].fill(T::zero());
            for (i, entry) in vector[rows..].iter_mut().enumerate() {
                *entry = T::from_real(T::Real::splat(f64::from(i == j) - 2.0 * turn[i] * turn[j]));
            }
        }
        for (k, row) in matrix.chunks_exact(columns).enumerate().rev() {
            for vector in basis.chunks_exact_mut(columns) {
                reflect(&row[k..], scales[k].re(), &mut vector[k..]);
            }
        }
        least / most
    })
}
