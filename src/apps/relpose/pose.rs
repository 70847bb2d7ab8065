//! From essential matrices to poses that put the points in front of both cameras, ranked on all the matches.

use super::RelativePose;
use super::essential::{essential_of, in_front};
use crate::apps::geometry::{Motion, Vector, dot, times, unit};
use crate::math::base::error::{Result, ensure, ensure_finite, ensure_length, error};
use crate::math::base::number::largest;
use crate::math::base::random::Random;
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
        if let Some(index) = bearings.iter().position(|bearing| largest(bearing) == 0.0) {
            return Err(error!(InvalidArgument, "the {camera} camera's bearing at index {index} is zero"));
        }
        // Dividing by the largest entry first keeps the length from overflowing.
        Ok(bearings.iter().map(|bearing| unit(bearing.map(|entry| entry / largest(bearing)))).collect())
    };
    Ok([of_camera(first, "first")?, of_camera(second, "second")?])
}

/// Samples of five matches, as the bearings of each camera. The first is the first five, which may be all.
fn draw_samples(first: &[Vector], second: &[Vector]) -> [Vec<[Vector; 5]>; 2] {
    let count = if first.len() == 5 { 1 } else { SAMPLES };
    let mut order: Vec<usize> = (0..first.len()).collect();
    let mut random = Random::new(0);
    let mut firsts = Vec::with_capacity(count);
    let mut seconds = Vec::with_capacity(count);
    for _ in 0..count {
        firsts.push(from_fn(|k| first[order[k]]));
        seconds.push(from_fn(|k| second[order[k]]));
        // Five steps of a Fisher-Yates shuffle bring the next sample to the front.
        for k in 0..5 {
            order.swap(k, k + random.below(first.len() - k));
        }
    }
    [firsts, seconds]
}

impl RelativePose {
    /// The poses that fit five or more matched bearings. For normalised image coordinates a bearing is `[x, y, 1]`. All
    /// matches are taken to be right: with outliers, use [`RelativePose::estimate`].
    pub fn poses(&mut self, first: &[Vector], second: &[Vector]) -> Result<Poses> {
        let [first, second] = directions(first, second)?;
        ensure!(first.len() >= 5, InvalidArgument, "a pose needs five matches, but there are {}", first.len());
        let [firsts, seconds] = draw_samples(&first, &second);
        let mut essentials = vec![[[0.0; 9]; 10]; firsts.len()];
        let mut found = vec![0; firsts.len()];
        self.essentials(&firsts, &seconds, &mut essentials, &mut found)?;
        let poses_of = |k: usize| {
            let pose = |motion| Pose::new(&motion, first.iter().copied().zip(second.iter().copied()));
            let matrices = essentials[k][..found[k].max(0) as usize].iter();
            let mut poses: Vec<_> =
                matrices.filter_map(|matrix| in_front(matrix, &firsts[k], &seconds[k])).map(pose).collect();
            poses.sort_by(|a, b| a.error.total_cmp(&b.error));
            poses
        };
        let lists = (0..found.len()).map(|sample| (sample, poses_of(sample))).filter(|(_, poses)| !poses.is_empty());
        let (poses, incomplete) = match lists.min_by(|(_, a), (_, b)| a[0].error.total_cmp(&b[0].error)) {
            Some((sample, poses)) => (poses, self.short.contains(&sample)),
            None => (Vec::new(), !self.short.is_empty()),
        };
        // To the caller this was one problem.
        self.short = if incomplete { vec![0] } else { Vec::new() };
        Ok(Poses { poses, degenerate: found.iter().all(|&count| count < 0), incomplete })
    }
}
