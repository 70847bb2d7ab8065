//! From an essential matrix to the motion that puts its points in front of both cameras, and back.

use crate::apps::geometry::{
    Motion, Rotation, Vector, cofactors, cross, dot, length, moved, nearest_rotation, scaled, times, transposed, unit,
};
use std::array::from_fn;

/// `[t]× matrix`.
fn cross_with(t: Vector, matrix: Rotation) -> Rotation {
    transposed(transposed(matrix).map(|column| cross(t, column)))
}

pub fn essential_of(motion: &Motion) -> Rotation {
    cross_with(motion.shift, motion.rotation)
}

/// Of the four motions of an essential matrix of norm one, the one with all five points in front of both cameras.
pub fn in_front(essential: &[f64; 9], first: &[Vector; 5], second: &[Vector; 5]) -> Option<Motion> {
    // Scaled to two singular values of one, E = [t]× R gives cof E = t (Rᵀ t)ᵀ, and R = cof E - [t]× E (Horn).
    let e: Rotation = from_fn(|i| from_fn(|j| essential[3 * i + j] * std::f64::consts::SQRT_2));
    let cofactors = cofactors(e);
    // Each column of the cofactors is a multiple of t, and the longest is the most accurate.
    let axis = unit(transposed(cofactors).into_iter().max_by(|a, b| length(*a).total_cmp(&length(*b)))?);
    let twist = cross_with(axis, e);
    let rotations = [1.0, -1.0].map(|sign| nearest_rotation(from_fn(|i| moved(cofactors[i], sign, twist[i]))));
    let sees_all = |&Motion { rotation, shift: t }: &Motion| {
        first.iter().zip(second).all(|(&a, &b)| {
            // The depths in `depth' b = depth R a + t`, up to a positive factor.
            let turned = times(rotation, a);
            let normal = cross(turned, b);
            dot(cross(b, t), normal) > 0.0 && dot(cross(turned, t), normal) > 0.0
        })
    };
    rotations
        .into_iter()
        .flat_map(|rotation| [1.0, -1.0].map(|sign| Motion { rotation, shift: scaled(axis, sign) }))
        .find(sees_all)
}
