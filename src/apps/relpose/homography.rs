//! The map between two views of a plane: its fit to matches, and the two motions that give it.
//!
//! The points of the plane `m·X = 1` move to `R X + t = (R + t mᵀ) X`. So their bearings obey `b ∥ H a` with `H = R + t mᵀ`.

use super::refine::solve_normal_equations;
use crate::apps::geometry::{
    Motion, Vector, cofactors, cross, determinant, dot, frame_along, length, minus, moved, scaled, times, transposed,
    unit,
};
use std::array::from_fn;
use std::f64::consts::SQRT_2;

/// The unit bearings of a point in the two cameras.
pub type Match = (Vector, Vector);

/// The unknowns of a fit are the entries of the matrix.
const ENTRIES: usize = 9;
/// Jacobi's method converges quadratically, so this many sweeps give all digits of a matrix of order three.
const JACOBI_SWEEPS: usize = 6;

/// `H`, row by row, up to a positive factor.
#[derive(Clone, Copy)]
pub struct Homography([Vector; 3]);

impl Homography {
    /// That of the plane through the points of three matches, under a motion that they fit.
    pub fn through(motion: &Motion, matches: [Match; 3]) -> Self {
        // A point's inverse depth is `m·a`, and it solves `b × (R a + t / depth) = 0`.
        let inverse_depths = matches.map(|(a, b)| {
            let across = cross(b, motion.shift);
            dot(cross(times(motion.rotation, a), b), across) / dot(across, across)
        });
        let rays = matches.map(|(a, _)| a);
        let plane = scaled(times(transposed(cofactors(rays)), inverse_depths), determinant(rays).recip());
        Self(from_fn(|i| moved(motion.rotation[i], motion.shift[i], plane)))
    }

    /// How far a match is from the plane's image, roughly on the scale of Sampson's error. It is cheaper than `error`.
    pub fn parallax(&self, (a, b): Match) -> f64 {
        length(minus(unit(times(self.0, a)), b)) / SQRT_2
    }

    /// Two vectors `e` across `b`, for which the errors `e·H a` are independent and as noisy as the bearings.
    fn error_axes(&self, (a, b): Match) -> [Vector; 2] {
        let image = times(self.0, a);
        let back = transposed(self.0);
        // The noise of b enters such an error by `|H a| e`, and that of a by `Hᵀ e`.
        let covariance = |e: Vector, f: Vector| dot(image, image) * dot(e, f) + dot(times(back, e), times(back, f));
        let normalised = |e: Vector| scaled(e, covariance(e, e).sqrt().recip());
        let [across, up, _] = transposed(frame_along(b));
        let across = normalised(across);
        [across, normalised(moved(up, -covariance(up, across), across))]
    }

    /// Sampson's error: the least angle, to first order, by which the two bearings must move to obey the map.
    pub fn error(&self, own: Match) -> f64 {
        let [across, up] = self.error_axes(own).map(|axis| dot(axis, times(self.0, own.0)));
        (across * across + up * up).sqrt()
    }

    /// After one Gauss-Newton step on the errors of some matches, under Cauchy's loss of a given scale.
    pub fn refitted(&self, matches: impl Iterator<Item = Match>, scale: f64) -> Self {
        let mut rows = [[0.0; ENTRIES + 1]; ENTRIES];
        for (a, b) in matches {
            let axes = self.error_axes((a, b));
            let errors = axes.map(|axis| dot(axis, times(self.0, a)));
            let weight = 1.0 / (1.0 + (errors[0].powi(2) + errors[1].powi(2)) / (scale * scale));
            for (axis, error) in axes.into_iter().zip(errors) {
                let row: [f64; ENTRIES + 1] = from_fn(|k| if k < ENTRIES { axis[k / 3] * a[k % 3] } else { error });
                for i in 0..ENTRIES {
                    for j in i..=ENTRIES {
                        rows[i][j] += weight * row[i] * row[j];
                    }
                }
            }
        }
        // Shrinking H would shrink every error, so a step along H itself is penalised.
        let entries = self.0.as_flattened();
        let penalty: f64 = (0..ENTRIES).map(|k| rows[k][k]).sum();
        for i in 0..ENTRIES {
            for j in i..ENTRIES {
                rows[i][j] += penalty * entries[i] * entries[j];
            }
        }
        let change = solve_normal_equations(rows);
        Self(from_fn(|i| from_fn(|j| self.0[i][j] + change[3 * i + j])))
    }

    /// The singular values with their right vectors, the largest first, by Jacobi's one-sided method.
    fn stretches(&self) -> [(f64, Vector); 3] {
        let mut axes = Motion::IDENTITY.rotation;
        for _ in 0..JACOBI_SWEEPS {
            for (i, j) in [(0, 1), (0, 2), (1, 2)] {
                let [p, q] = [axes[i], axes[j]].map(|axis| times(self.0, axis));
                let (sine, cosine) = ((2.0 * dot(p, q)).atan2(dot(p, p) - dot(q, q)) / 2.0).sin_cos();
                (axes[i], axes[j]) =
                    (moved(scaled(axes[i], cosine), sine, axes[j]), moved(scaled(axes[j], cosine), -sine, axes[i]));
            }
        }
        let mut stretches = axes.map(|axis| (length(times(self.0, axis)), axis));
        stretches.sort_by(|a, b| b.0.total_cmp(&a.0));
        stretches
    }

    /// The two motions that give the map, each with a plane that the first camera sees in the direction `ahead`.
    ///
    /// Across `m`, H acts as R does, and so keeps all lengths. Just two planes of directions keep theirs, once the middle
    /// singular value is one. They merge where the camera travels along `m`.
    pub fn motions(&self, ahead: Vector) -> [Motion; 2] {
        let [(most, longest), (middle, kept), (least, shortest)] = self.stretches();
        let map = self.0.map(|row| scaled(row, middle.recip()));
        let gain = (most * most - middle * middle).sqrt();
        let loss = (middle * middle - least * least).sqrt();
        [loss, -loss].map(|loss| {
            let normal = unit(moved(scaled(longest, gain), loss, shortest));
            let normal = scaled(normal, dot(normal, ahead).signum());
            let from = [kept, cross(normal, kept), normal];
            let [x, y] = [from[0], from[1]].map(|axis| times(map, axis));
            let to = [x, y, cross(x, y)];
            let rotation = transposed(to).map(|row| times(transposed(from), row));
            Motion { rotation, shift: unit(minus(times(map, normal), to[2])) }
        })
    }
}
