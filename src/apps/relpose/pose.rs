//! From essential matrices to poses that put the points in front of both cameras, ranked on all the matches.

use super::RelativePose;
use crate::apps::geometry::{
    Rotation, Vector, cofactors, cross, dot, length, moved, nearest_rotation, times, transposed, unit,
};
use crate::base::error::{Result, ensure, ensure_finite, ensure_length};
use crate::base::number::largest;
use crate::base::random::Random;
use std::array::from_fn;

/// With more than five matches, this many samples of five are solved, and the one with the best pose is kept. A single
/// sample may be degenerate, or badly placed for the noise.
const SAMPLES: usize = 32;

/// A motion that takes a point `X` in the first camera's frame to `rotation X + translation` in the second's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// Row by row.
    pub rotation: [[f64; 3]; 3],
    /// Of length one, since images do not show the scale.
    pub translation: [f64; 3],
    /// The essential matrix `[translation]× rotation`, row by row.
    pub essential: [[f64; 3]; 3],
    /// The sum of `|secondᵀ E first|` over all matches as unit vectors: criterion (12) of Emiris.
    pub error: f64,
}

/// The result of [`RelativePose::poses`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Poses {
    /// The poses, least error first.
    pub poses: Vec<Pose>,
    /// Whether the matches are repeated or collinear, or show no translation. There are then no poses.
    pub degenerate: bool,
}

/// `[t]× matrix`.
fn cross_with(t: Vector, matrix: Rotation) -> Rotation {
    transposed(transposed(matrix).map(|column| cross(t, column)))
}

/// Of the four poses of an essential matrix, the one with all five points in front of both cameras.
fn in_front(essential: &[f64; 9], first: &[Vector; 5], second: &[Vector; 5]) -> Option<(Rotation, Vector)> {
    // Scaled to two singular values of one, E = [t]× R gives cof E = t (Rᵀ t)ᵀ, and R = cof E - [t]× E (Horn).
    let e: Rotation = from_fn(|i| from_fn(|j| essential[3 * i + j] * std::f64::consts::SQRT_2));
    let adjugate = cofactors(e);
    let axis = unit(transposed(adjugate).into_iter().max_by(|a, b| length(*a).total_cmp(&length(*b)))?);
    let twist = cross_with(axis, e);
    let rotations = [1.0, -1.0].map(|sign| nearest_rotation(from_fn(|i| moved(adjugate[i], sign, twist[i]))));
    let sees_all = |&(rotation, t): &(Rotation, Vector)| {
        first.iter().zip(second).all(|(&a, &b)| {
            // The depths in `depth' b = depth R a + t`, up to a positive factor.
            let (a, normal) = (times(rotation, a), cross(times(rotation, a), b));
            dot(cross(b, t), normal) > 0.0 && dot(cross(a, t), normal) > 0.0
        })
    };
    rotations
        .into_iter()
        .flat_map(|rotation| [1.0, -1.0].map(|sign| (rotation, axis.map(|entry| sign * entry))))
        .find(sees_all)
}

impl RelativePose {
    /// The poses that fit five or more matched bearings. For normalised image coordinates a bearing is `[x, y, 1]`. All
    /// matches are taken to be right: with outliers, run RANSAC over [`RelativePose::essentials`] first.
    pub fn poses(&mut self, first: &[Vector], second: &[Vector]) -> Result<Poses> {
        ensure_length(second.len(), first.len(), "the second camera's list")?;
        ensure!(first.len() >= 5, InvalidArgument, "a pose needs five matches, but there are {}", first.len());
        let directions = |bearings: &[Vector], camera: &str| {
            ensure_finite(bearings.as_flattened(), &format!("coordinate of the {camera} camera"))?;
            let zero = bearings.iter().position(|bearing| largest(bearing) == 0.0);
            ensure!(
                zero.is_none(),
                InvalidArgument,
                "the {camera} camera's bearing at index {} is zero",
                zero.unwrap_or(0)
            );
            Ok(bearings.iter().map(|bearing| unit(bearing.map(|entry| entry / largest(bearing)))).collect::<Vec<_>>())
        };
        let (first, second) = (directions(first, "first")?, directions(second, "second")?);
        let (mut order, mut random): (Vec<usize>, _) = ((0..first.len()).collect(), Random::new(0));
        let mut sample = |_| {
            let drawn = [&first, &second].map(|bearings| from_fn(|k| bearings[order[k]]));
            (0..5).for_each(|k| order.swap(k, k + random.below(first.len() - k)));
            (drawn[0], drawn[1])
        };
        let (firsts, seconds): (Vec<[Vector; 5]>, Vec<_>) =
            (0..if first.len() == 5 { 1 } else { SAMPLES }).map(&mut sample).unzip();
        let (mut essentials, mut found) = (vec![[[0.0; 9]; 10]; firsts.len()], vec![0; firsts.len()]);
        self.essentials(&firsts, &seconds, &mut essentials, &mut found)?;
        let poses_of = |k: usize| {
            let pose = |(rotation, translation)| {
                let essential = cross_with(translation, rotation);
                Pose {
                    rotation,
                    translation,
                    essential,
                    error: first.iter().zip(&second).map(|(&a, &b)| dot(b, times(essential, a)).abs()).sum(),
                }
            };
            let matrices = essentials[k][..found[k].max(0) as usize].iter();
            let mut poses: Vec<_> =
                matrices.filter_map(|matrix| in_front(matrix, &firsts[k], &seconds[k])).map(pose).collect();
            poses.sort_by(|a, b| a.error.total_cmp(&b.error));
            poses
        };
        let best = (0..found.len())
            .map(poses_of)
            .filter(|poses| !poses.is_empty())
            .min_by(|a, b| a[0].error.total_cmp(&b[0].error));
        Ok(Poses { poses: best.unwrap_or_default(), degenerate: found.iter().all(|&count| count < 0) })
    }
}
