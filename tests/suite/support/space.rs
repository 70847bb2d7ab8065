//! Vectors and rotations, for planting scenes, rings and arms.

use super::random::Random;
use std::array::from_fn;

pub type Vector = [f64; 3];
pub type Matrix = [Vector; 3];

pub fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

pub fn scaled(a: Vector, factor: f64) -> Vector {
    a.map(|entry| entry * factor)
}

pub fn plus(a: Vector, b: Vector) -> Vector {
    from_fn(|k| a[k] + b[k])
}

pub fn from_to(a: Vector, b: Vector) -> Vector {
    plus(b, scaled(a, -1.0))
}

pub fn unit(a: Vector) -> Vector {
    scaled(a, dot(a, a).sqrt().recip())
}

pub fn direction(random: &mut Random) -> Vector {
    unit(from_fn(|_| random.normal()))
}

/// Rodrigues's formula.
pub fn rotation(axis: Vector, angle: f64) -> Matrix {
    let skew = |i: usize, j: usize| cross(axis, from_fn(|k| f64::from(k == j)))[i];
    from_fn(|i| {
        from_fn(|j| {
            f64::from(i == j) * angle.cos() + skew(i, j) * angle.sin() + axis[i] * axis[j] * (1.0 - angle.cos())
        })
    })
}

/// The largest difference between matching entries.
pub fn gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, |most, next| if next > most || next.is_nan() { next } else { most })
}

/// The largest difference between matching angles, in degrees.
pub fn angle_gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs()).fold(0.0, f64::max)
}
