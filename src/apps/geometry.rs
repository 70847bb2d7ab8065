//! Vectors and rigid motions in space. What is generic also runs in vector lanes, so it is inlined and uses no closure.

use crate::math::base::error::{Result, ensure, ensure_finite};
use crate::math::base::number::{Field, Lanes, distance};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

pub type Vector<T = f64> = [T; 3];
/// Row by row.
pub type Rotation<T = f64> = [Vector<T>; 3];

/// A matrix whose entries are this close to a rotation's is one, rounded. Four digits leave errors of 5e-5.
const ROUNDED_ROTATION: f64 = 5e-4;

#[inline(always)]
pub fn dot<T: Field>(a: Vector<T>, b: Vector<T>) -> T {
    (a[0] * b[0]).plus_product(a[1], b[1]).plus_product(a[2], b[2])
}

#[inline(always)]
pub fn cross<T: Field>(a: Vector<T>, b: Vector<T>) -> Vector<T> {
    [
        (a[1] * b[2]).minus_product(a[2], b[1]),
        (a[2] * b[0]).minus_product(a[0], b[2]),
        (a[0] * b[1]).minus_product(a[1], b[0]),
    ]
}

/// `a + factor * b`.
#[inline(always)]
pub fn moved<T: Field>(a: Vector<T>, factor: T, b: Vector<T>) -> Vector<T> {
    [a[0].plus_product(factor, b[0]), a[1].plus_product(factor, b[1]), a[2].plus_product(factor, b[2])]
}

#[inline(always)]
pub fn plus<T: Field>(a: Vector<T>, b: Vector<T>) -> Vector<T> {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
pub fn minus<T: Field>(a: Vector<T>, b: Vector<T>) -> Vector<T> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub fn scaled<T: Field>(a: Vector<T>, factor: T) -> Vector<T> {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

#[inline(always)]
pub fn length<L: Lanes>(a: Vector<L>) -> L {
    dot(a, a).root()
}

#[inline(always)]
pub fn unit<L: Lanes>(a: Vector<L>) -> Vector<L> {
    scaled(a, length(a).inverse())
}

#[inline(always)]
pub fn transposed<T: Copy>([a, b, c]: Rotation<T>) -> Rotation<T> {
    [[a[0], b[0], c[0]], [a[1], b[1], c[1]], [a[2], b[2], c[2]]]
}

#[inline(always)]
pub fn times<T: Field>(matrix: Rotation<T>, vector: Vector<T>) -> Vector<T> {
    [dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)]
}

/// The same vector in every lane.
#[inline(always)]
pub fn splat<L: Lanes>(a: Vector) -> Vector<L> {
    [L::splat(a[0]), L::splat(a[1]), L::splat(a[2])]
}

#[inline(always)]
pub fn splat_matrix<L: Lanes>(matrix: &Rotation) -> Rotation<L> {
    [splat(matrix[0]), splat(matrix[1]), splat(matrix[2])]
}

/// The matrix of cofactors: the determinant times the transposed inverse.
pub fn cofactors(matrix: Rotation) -> Rotation {
    from_fn(|i| cross(matrix[(i + 1) % 3], matrix[(i + 2) % 3]))
}

pub fn determinant(matrix: Rotation) -> f64 {
    dot(matrix[0], cross(matrix[1], matrix[2]))
}

/// A rotation that takes the z axis to a unit vector.
pub fn frame_along(z: Vector) -> Rotation {
    let x = unit(cross(if z[1].abs() < 0.5 { [0.0, 1.0, 0.0] } else { [0.0, 0.0, 1.0] }, z));
    transposed([x, cross(z, x), z])
}

/// The rotation of a quaternion `w + x i + y j + z k` of any length.
pub fn rotation_of(w: f64, [x, y, z]: Vector) -> Rotation {
    let scale = 2.0 / (w * w + x * x + y * y + z * z);
    let halves = [
        [-y * y - z * z, x * y - w * z, x * z + w * y],
        [x * y + w * z, -x * x - z * z, y * z - w * x],
        [x * z - w * y, y * z + w * x, -x * x - y * y],
    ];
    from_fn(|i| moved(Motion::IDENTITY.rotation[i], scale, halves[i]))
}

/// The rotation about a short vector by its length, to second order. It is exactly orthogonal at any length.
pub fn small_rotation(turn: Vector) -> Rotation {
    rotation_of(2.0, turn)
}

/// The rotation nearest to a matrix that is close to one, by Newton's iteration for the polar factor.
pub fn nearest_rotation(mut matrix: Rotation) -> Rotation {
    /// The iteration converges quadratically: from two digits to all in three steps.
    const STEPS: usize = 4;
    for _ in 0..STEPS {
        // The mean of the matrix and its transposed inverse.
        let cofactors = cofactors(matrix);
        let scale = determinant(matrix).recip();
        let next: Rotation = from_fn(|i| scaled(moved(matrix[i], scale, cofactors[i]), 0.5));
        let change = distance(next.as_flattened(), matrix.as_flattened());
        matrix = next;
        if change * change <= f64::EPSILON {
            break;
        }
    }
    matrix
}

/// The same angle in `(-π, π]`.
pub fn wrapped(angle: f64) -> f64 {
    let within = angle - TAU * (angle * (1.0 / TAU)).rounded();
    if within <= -PI { within + TAU } else { within }
}

/// The largest difference between matching angles.
pub fn angle_gap(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| wrapped(a - b).abs()).fold(0.0, f64::max)
}

/// Whether matching angles differ by at most `gap`, apart from whole turns.
pub fn are_within(a: &[f64], b: &[f64], gap: f64) -> bool {
    a.iter().zip(b).all(|(a, b)| wrapped(a - b).abs() <= gap)
}

/// As [`wrapped`], with a half turn always as +π although rounding may put it on either side.
pub fn principal(angle: f64) -> f64 {
    const HALF_TURN_ROUNDING: f64 = 1e-11;
    let angle = wrapped(angle);
    if angle.abs() > PI - HALF_TURN_ROUNDING { PI } else { angle + 0.0 }
}

pub fn degrees(angle: f64) -> f64 {
    principal(angle).to_degrees()
}

/// Three angles whose values determine a function `a + b cos θ + c sin θ`.
pub fn sample_angles(offset: f64) -> [f64; 3] {
    [offset, offset + PI / 2.0, offset + PI]
}

/// Turns the values of `a + b cos θ + c sin θ` at [`sample_angles`] into the coefficients of `1, t, t²` in `1 + t²` times
/// it, with `θ = offset + 2 atan t`. It works along one axis of a table, on which neighbours are `stride` apart.
#[inline(always)]
pub fn to_half_angles<T: Field>(samples: &mut [T], stride: usize) {
    for block in samples.chunks_exact_mut(3 * stride) {
        for k in 0..stride {
            block[stride + k] = block[stride + k] + block[stride + k] - block[k] - block[2 * stride + k];
        }
    }
}

/// As [`to_half_angles`], but gives the coefficients `a, b, c` themselves, from samples at an offset of zero.
#[inline(always)]
pub fn to_waves<L: Lanes>(samples: &mut [L], stride: usize) {
    for block in samples.chunks_exact_mut(3 * stride) {
        for k in 0..stride {
            let (zero, quarter) = (block[k], block[stride + k]);
            let mean = (zero + block[2 * stride + k]) * L::splat(0.5);
            block[k] = mean;
            block[stride + k] = zero - mean;
            block[2 * stride + k] = quarter - mean;
        }
    }
}

/// A turn about z.
#[derive(Clone, Copy, Debug)]
pub struct Turn<L = f64> {
    pub cos: L,
    pub sin: L,
}

impl<L: Lanes> Turn<L> {
    /// The turns by the [`sample_angles`] at an offset of zero.
    #[inline(always)]
    pub fn samples() -> [Self; 3] {
        let (zero, one) = (L::zero(), L::one());
        [Self { cos: one, sin: zero }, Self { cos: zero, sin: one }, Self { cos: -one, sin: zero }]
    }

    /// Towards a point of the plane, or by nothing if that is the origin.
    #[inline(always)]
    pub fn towards(x: L, y: L) -> Self {
        let squared = (x * x).plus_product(y, y);
        let has_direction = L::splat(f64::MIN_POSITIVE).below(squared);
        let scale = squared.root().inverse();
        Self { cos: L::blend(has_direction, x * scale, L::one()), sin: L::blend(has_direction, y * scale, L::zero()) }
    }

    #[inline(always)]
    pub fn back(self) -> Self {
        Self { cos: self.cos, sin: -self.sin }
    }

    #[inline(always)]
    pub fn apply(self, [x, y, z]: Vector<L>) -> Vector<L> {
        [(x * self.cos).minus_product(y, self.sin), (x * self.sin).plus_product(y, self.cos), z]
    }
}

/// `x ↦ rotation x + shift`.
#[derive(Clone, Copy, Debug)]
pub struct Motion<L = f64> {
    pub rotation: Rotation<L>,
    pub shift: Vector<L>,
}

impl Motion {
    pub const IDENTITY: Self = Self { rotation: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], shift: [0.0; 3] };

    /// A turn about one coordinate axis.
    pub fn turn(axis: usize, angle: f64) -> Self {
        let (sine, cosine) = angle.sin_cos();
        let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
        let mut rotation = Self::IDENTITY.rotation;
        rotation[a][a] = cosine;
        rotation[a][b] = -sine;
        rotation[b][a] = sine;
        rotation[b][b] = cosine;
        Self::rotating(rotation)
    }

    /// A rotation about the origin.
    pub fn rotating(rotation: Rotation) -> Self {
        Self { rotation, shift: [0.0; 3] }
    }

    /// A translation.
    pub fn by(shift: Vector) -> Self {
        Self { shift, ..Self::IDENTITY }
    }

    /// The motion nearest to a matrix `[rotation | position]`, and by how much the entries of that rotation differ from it.
    pub fn nearest(matrix: &[[f64; 4]; 3]) -> Result<(Self, f64)> {
        ensure_finite(matrix.as_flattened(), "entry of the pose")?;
        let given = matrix.map(|row| [row[0], row[1], row[2]]);
        let rotation = nearest_rotation(given);
        let determinant = determinant(given);
        let gap = distance(rotation.as_flattened(), given.as_flattened());
        ensure!(
            determinant > 0.0
                && rotation.as_flattened().iter().all(|entry| entry.is_finite())
                && gap <= ROUNDED_ROTATION,
            InvalidArgument,
            "the pose's matrix is no rotation: its rows must be orthonormal, and its determinant, {determinant:.4}, must be 1"
        );
        Ok((Self { rotation, shift: matrix.map(|row| row[3]) }, gap))
    }

    pub fn matrix(&self) -> [[f64; 4]; 3] {
        from_fn(|i| from_fn(|j| if j < 3 { self.rotation[i][j] } else { self.shift[i] }))
    }

    #[inline(always)]
    pub fn splat<L: Lanes>(&self) -> Motion<L> {
        Motion { rotation: splat_matrix(&self.rotation), shift: splat(self.shift) }
    }
}

impl<L: Lanes> Motion<L> {
    #[inline(always)]
    pub fn apply(&self, point: Vector<L>) -> Vector<L> {
        plus(times(self.rotation, point), self.shift)
    }

    #[inline(always)]
    pub fn inverse(&self) -> Self {
        let rotation = transposed(self.rotation);
        Self { rotation, shift: scaled(times(rotation, self.shift), -L::one()) }
    }

    #[inline(always)]
    pub fn z_axis(&self) -> Vector<L> {
        transposed(self.rotation)[2]
    }

    /// The product with a turn on its right.
    #[inline(always)]
    pub fn turned(&self, turn: Turn<L>) -> Self {
        let [a, b, c] = self.rotation;
        let back = turn.back();
        Self { rotation: [back.apply(a), back.apply(b), back.apply(c)], shift: self.shift }
    }
}

impl<L: Lanes> std::ops::Mul for Motion<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let [a, b, c] = self.rotation;
        let columns = transposed(other.rotation);
        Self { rotation: [times(columns, a), times(columns, b), times(columns, c)], shift: self.apply(other.shift) }
    }
}
