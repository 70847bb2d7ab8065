//! Householder reflectors `I - scale * v vᴴ`, which take a vector to a multiple of its first axis.

use crate::math::base::number::{Field, Lanes, Number};

/// Turns `v` from a vector into its reflector. Returns the reflector's scale, which is 0 for a zero vector, and what the
/// vector's first entry becomes.
#[inline(always)]
pub fn make_reflector<T: Number>(v: &mut [T]) -> (T::Real, T) {
    let zero = T::Real::zero();
    let mut squared = zero;
    for entry in v.iter() {
        squared = squared + entry.squared_modulus();
    }
    let length = squared.root();
    // The first entry moves away from zero, so that nothing cancels.
    let (head, size) = if T::COMPLEX {
        let size = v[0].squared_modulus().root();
        (T::select(zero.below(size), v[0].scaled(length / size), T::from_real(length)), size)
    } else {
        (T::from_real(length.times_sign(v[0].re())), v[0].abs1())
    };
    v[0] = v[0] + head;
    let scale = squared.plus_product(length, size).inverse();
    (T::Real::blend(T::Real::splat(f64::MIN_POSITIVE).below(squared), scale, zero), -head)
}

/// Reflects `N` columns, which are given row by row.
#[inline(always)]
pub fn reflect_strip<T: Number, const N: usize>(v: &[T], scale: T::Real, rows: &mut [[T; N]]) {
    let mut sums = [T::zero(); N];
    for (row, v) in rows.iter().zip(v) {
        for j in 0..N {
            sums[j] = sums[j].plus_product(v.conjugate(), row[j]);
        }
    }
    for sum in &mut sums {
        *sum = sum.scaled(scale);
    }
    for (row, &v) in rows.iter_mut().zip(v) {
        for j in 0..N {
            row[j] = row[j].minus_product(sums[j], v);
        }
    }
}
