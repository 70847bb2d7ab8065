//! Vectors and rigid motions in space.

use crate::base::number::Field;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

pub type Vector = [f64; 3];
/// Row by row.
pub type Rotation = [Vector; 3];

#[inline(always)]
pub fn dot<T: Field>(a: [T; 3], b: [T; 3]) -> T {
    (a[0] * b[0]).plus_product(a[1], b[1]).plus_product(a[2], b[2])
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// `a + factor * b`.
pub fn moved(a: Vector, factor: f64, b: Vector) -> Vector {
    from_fn(|k| a[k] + factor * b[k])
}

pub fn minus(a: Vector, b: Vector) -> Vector {
    moved(a, -1.0, b)
}

pub fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

pub fn unit(a: Vector) -> Vector {
    moved([0.0; 3], length(a).recip(), a)
}

pub fn transposed(matrix: Rotation) -> Rotation {
    from_fn(|i| from_fn(|j| matrix[j][i]))
}

pub fn times(matrix: Rotation, vector: Vector) -> Vector {
    matrix.map(|row| dot(row, vector))
}

pub fn cofactors(matrix: Rotation) -> Rotation {
    from_fn(|i| cross(matrix[(i + 1) % 3], matrix[(i + 2) % 3]))
}

/// The rotation nearest to a matrix that is close to one, by Newton's iteration for the polar factor.
pub fn nearest_rotation(mut matrix: Rotation) -> Rotation {
    /// The iteration converges quadratically: from two digits to all in three steps.
    const STEPS: usize = 4;
    for _ in 0..STEPS {
        let adjugate = cofactors(matrix);
        let determinant = dot(matrix[0], adjugate[0]);
        matrix = from_fn(|i| moved(matrix[i], determinant.recip(), adjugate[i]).map(|entry| entry / 2.0));
    }
    matrix
}

/// The same angle in `(-π, π]`.
pub fn wrapped(angle: f64) -> f64 {
    PI - (PI - angle).rem_euclid(TAU)
}

/// The largest difference between matching angles.
pub fn angle_gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| wrapped(a - b).abs()).fold(0.0, f64::max)
}

/// An angle in degrees, with a half turn always as +180 although rounding may put it on either side.
pub fn degrees(angle: f64) -> f64 {
    const HALF_TURN_ROUNDING: f64 = 1e-11;
    let angle = wrapped(angle);
    if angle < HALF_TURN_ROUNDING - PI { 180.0 } else { angle.to_degrees() + 0.0 }
}

pub fn sample_angles(offset: f64) -> [f64; 3] {
    [offset, offset + PI / 2.0, offset + PI]
}

/// Turns the values of `a + b cos θ + c sin θ` at [`sample_angles`] into the coefficients of `1, t, t²` in `1 + t²` times
/// it, with `θ = offset + 2 atan t`. It works along one axis of a table, on which neighbours are `stride` apart.
pub fn to_half_angles(samples: &mut [f64], stride: usize) {
    for block in samples.chunks_exact_mut(3 * stride) {
        for k in 0..stride {
            block[stride + k] = 2.0 * block[stride + k] - block[k] - block[2 * stride + k];
        }
    }
}

/// `x ↦ rotation x + shift`.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub rotation: Rotation,
    pub shift: Vector,
}

impl Motion {
    pub const IDENTITY: Self = Self { rotation: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], shift: [0.0; 3] };

    /// A turn about one coordinate axis.
    pub fn turn(axis: usize, angle: f64) -> Self {
        let ((sine, cosine), a, b, mut rotation) =
            (angle.sin_cos(), (axis + 1) % 3, (axis + 2) % 3, Self::IDENTITY.rotation);
        (rotation[a][a], rotation[a][b], rotation[b][a], rotation[b][b]) = (cosine, -sine, sine, cosine);
        Self { rotation, shift: [0.0; 3] }
    }

    pub fn apply(&self, point: Vector) -> Vector {
        moved(times(self.rotation, point), 1.0, self.shift)
    }

    pub fn inverse(&self) -> Self {
        let rotation = transposed(self.rotation);
        Self { rotation, shift: minus([0.0; 3], times(rotation, self.shift)) }
    }

    pub fn z_axis(&self) -> Vector {
        self.rotation.map(|row| row[2])
    }
}

impl std::ops::Mul for Motion {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let columns = transposed(other.rotation);
        Self { rotation: self.rotation.map(|row| times(columns, row)), shift: self.apply(other.shift) }
    }
}
