//! From essential matrices to poses that put the points in front of both cameras, ranked on all the matches.

use super::RelativePose;
use super::essential::{essential_of, in_front};
use crate::apps::geometry::{Motion, Vector, dot, times, unit};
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
    /// Whether the list may be short, since the roots of its sample could not all be verified.
    pub incomplete: bool,
}

impl Pose {
    pub(super) fn new(motion: &Motion, matches: impl Iterator<Item = (Vector, Vector)>) -> Self {
        let essential = essential_of(motion);
        let error = matches.map(|(a, b)| dot(b, times(essential, a)).abs()).sum();
        Self { rotation: motion.rotation, translation: motion.shift, essential, error }
    }
}

/// The bearings of both cameras as unit vectors.
pub fn directions(first: &[Vector], second: &[Vector]) -> Result<[Vec<Vector>; 2]> {
    ensure_length(second.len(), first.len(), "the second camera's list")?;
    let of_camera = |bearings: &[Vector], camera: &str| {
        ensure_finite(bearings.as_flattened(), &format!("coordinate of the {camera} camera"))?;
        let zero = bearings.iter().position(|bearing| largest(bearing) == 0.0);
        ensure!(
            zero.is_none(),
            InvalidArgument,
            "the {camera} camera's bearing at index {} is zero",
            zero.unwrap_or(0)
        );
        Ok(bearings.iter().map(|bearing| unit(bearing.map(|entry| entry / largest(bearing)))).collect())
    };
    Ok([of_camera(first, "first")?, of_camera(second, "second")?])
}

impl RelativePose {
    /// The poses that fit five or more matched bearings. For normalised image coordinates a bearing is `[x, y, 1]`. All
    /// matches are taken to be right: with outliers, use [`RelativePose::estimate`].
    pub fn poses(&mut self, first: &[Vector], second: &[Vector]) -> Result<Poses> {
        let [first, second] = directions(first, second)?;
        ensure!(first.len() >= 5, InvalidArgument, "a pose needs five matches, but there are {}", first.len());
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
            let pose = |motion| Pose::new(&motion, first.iter().copied().zip(second.iter().copied()));
            let matrices = essentials[k][..found[k].max(0) as usize].iter();
            let mut poses: Vec<_> =
                matrices.filter_map(|matrix| in_front(matrix, &firsts[k], &seconds[k])).map(pose).collect();
            poses.sort_by(|a, b| a.error.total_cmp(&b.error));
            poses
        };
        let lists = (0..found.len()).map(|k| (k, poses_of(k))).filter(|list| !list.1.is_empty());
        let best = lists.min_by(|a, b| a.1[0].error.total_cmp(&b.1[0].error));
        let incomplete = best.as_ref().map_or(!self.short.is_empty(), |best| self.short.contains(&best.0));
        // To the caller this was one problem.
        self.short = if incomplete { vec![0] } else { Vec::new() };
        Ok(Poses { poses: best.unwrap_or_default().1, degenerate: found.iter().all(|&count| count < 0), incomplete })
    }
}
