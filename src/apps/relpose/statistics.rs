//! What the matches really show: how noisy they are, and whether a motion and its translation have more support than chance gives.
//!
//! Each test bounds the expected number of motions, of all that samples could give, that would have so much support if the matches
//! were random (Moisan and Stival). The support is real if that number is below one.

use super::essential::essential_of;
use super::matches::FREEDOMS;
use crate::apps::geometry::{
    Motion, Rotation, Vector, cofactors, cross, determinant, dot, length, minus, moved, plus, scaled, small_rotation,
    times, transposed, unit,
};
use crate::math::base::random::Random;
use rustc_hash::FxHashSet;
use std::f64::consts::{FRAC_2_PI, SQRT_2};

/// The deviation of a normal error over its median size.
const DEVIATION_PER_MEDIAN: f64 = 1.4826;
/// Of matches that are spread evenly, this share fits an epipolar line for each unit of the threshold over their spread.
const CHANCE_PER_WIDTH: f64 = 1.2;
/// Each match is also paired with so many others, to see the chance where the points are crowded.
const WRONG_PAIRINGS: usize = 3;
/// A match shows parallax if it is this many thresholds from where a rotation alone, or a plane, would put it.
pub const PARALLAX: f64 = 3.0;
/// A rotation is fitted to at most so many matches, in so many steps.
const FITTED_MATCHES: usize = 128;
const FITTING_STEPS: usize = 6;
/// Where no motion has support, a rotation is sought among so many samples of two matches.
const ROTATION_SAMPLES: usize = 200;

/// The smallest sample of matches that determines a model, and the most models that it gives.
struct MinimalSample {
    matches: usize,
    models: usize,
}

const MOTION_SAMPLE: MinimalSample = MinimalSample { matches: FREEDOMS, models: 10 };
const ROTATION_SAMPLE: MinimalSample = MinimalSample { matches: 2, models: 1 };

/// The unit bearings of all matches, in random order, and the tests on them.
#[derive(Clone, Copy)]
pub struct Statistics<'a> {
    first: &'a [Vector],
    second: &'a [Vector],
    /// The root mean square of the bearings' distances from their mean, in the camera where that is less.
    pub spread: f64,
}

fn spread_of(bearings: &[Vector]) -> f64 {
    let count = bearings.len() as f64;
    let mean = scaled(bearings.iter().copied().fold([0.0; 3], plus), 1.0 / count);
    let squares: f64 = bearings.iter().map(|&own| dot(minus(own, mean), minus(own, mean))).sum();
    (squares / count).sqrt()
}

fn log_binomial(count: usize, chosen: usize) -> f64 {
    (0..chosen.min(count - chosen)).map(|k| ((count - k) as f64 / (k + 1) as f64).ln()).sum()
}

/// The deviation of the errors that are below `cut`, if more of them are than a motion can fit exactly.
pub fn noise(errors: &[f64], cut: f64) -> Option<f64> {
    let mut small: Vec<f64> = errors.iter().copied().filter(|&error| error <= cut).collect();
    let count = small.len();
    if count <= FREEDOMS {
        return None;
    }
    // The smallest errors are those that the fit has removed, so the median is taken of the others.
    let free = count - FREEDOMS;
    let median = *small.select_nth_unstable_by(FREEDOMS + free / 2, f64::total_cmp).1;
    Some(DEVIATION_PER_MEDIAN * median * (count as f64 / free as f64).sqrt())
}

impl<'a> Statistics<'a> {
    pub fn new([first, second]: [&'a [Vector]; 2]) -> Self {
        Self { first, second, spread: spread_of(first).min(spread_of(second)) }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (Vector, Vector)> + Clone {
        self.first.iter().copied().zip(self.second.iter().copied())
    }

    /// The number of inliers. A point that stands in several of the matches counts once.
    fn distinct(&self, errors: &[f64], threshold: f64) -> usize {
        let count = |bearings: &[Vector]| {
            let inliers = bearings.iter().zip(errors).filter(|own| *own.1 <= threshold);
            inliers.map(|own| own.0.map(f64::to_bits)).collect::<FxHashSet<_>>().len()
        };
        count(self.first).min(count(self.second))
    }

    /// The probability that a wrong match is an inlier of a motion.
    fn chance(&self, motion: &Motion, threshold: f64) -> f64 {
        let essential = essential_of(motion);
        let count = self.first.len();
        let fits = |a: Vector, b: Vector| {
            let line = times(essential, a);
            let back = times(transposed(essential), b);
            dot(b, line).powi(2) <= threshold * threshold * (dot(line, line) + dot(back, back))
        };
        let wrong = (1..=WRONG_PAIRINGS).flat_map(|shift| (0..count).map(move |k| (k, (k + shift) % count)));
        let fitting = wrong.filter(|&(i, j)| fits(self.first[i], self.second[j])).count();
        // Among few matches, one such fit says little.
        let seen = fitting.saturating_sub(1) as f64 / (WRONG_PAIRINGS * count) as f64;
        seen.max(CHANCE_PER_WIDTH * threshold / self.spread)
    }

    /// Whether so many inliers are more than chance gives to any of the models of all minimal samples.
    fn is_significant(&self, inliers: usize, chance: f64, sample: MinimalSample) -> bool {
        if inliers <= sample.matches {
            return false;
        }
        let count = self.first.len();
        let further = inliers - sample.matches;
        let log_models = (sample.models as f64).ln() + log_binomial(count, sample.matches);
        log_models + log_binomial(count - sample.matches, further) + further as f64 * chance.ln() < 0.0
    }

    /// Whether a motion with these errors has real support.
    pub fn supports(&self, motion: &Motion, errors: &[f64], threshold: f64) -> bool {
        self.is_significant(self.distinct(errors, threshold), self.chance(motion, threshold), MOTION_SAMPLE)
    }

    /// The same for a rotation alone, which a wrong match must fit in two directions.
    pub fn supports_rotation(&self, errors: &[f64], threshold: f64) -> bool {
        let width = PARALLAX * threshold;
        self.is_significant(self.distinct(errors, width), (width / self.spread).powi(2), ROTATION_SAMPLE)
    }

    /// The errors of a rotation alone, on the scale of Sampson's.
    pub fn errors_of(&self, rotation: Rotation) -> Vec<f64> {
        self.pairs().map(|(a, b)| length(minus(times(rotation, a), b)) / SQRT_2).collect()
    }

    /// The rotation that best fits the inliers of a motion by itself, under Cauchy's loss.
    pub fn fit_rotation(&self, mut rotation: Rotation, errors: &[f64], threshold: f64) -> Rotation {
        let inliers = self.pairs().zip(errors).filter(|own| *own.1 <= threshold).map(|own| own.0).take(FITTED_MATCHES);
        for _ in 0..FITTING_STEPS {
            // The normal equations `matrix turn = pull` of a Gauss-Newton step.
            let mut matrix = [[0.0; 3]; 3];
            let mut pull = [0.0; 3];
            for (turned, b) in inliers.clone().map(|(a, b)| (times(rotation, a), b)) {
                let weight = 1.0 / (1.0 + (length(minus(turned, b)) / (PARALLAX * threshold)).powi(2));
                pull = moved(pull, weight, cross(turned, b));
                for i in 0..3 {
                    matrix[i] = moved(matrix[i], -weight * turned[i], turned);
                    matrix[i][i] += weight;
                }
            }
            let turn = scaled(times(cofactors(matrix), pull), determinant(matrix).recip());
            if length(turn).is_finite() {
                rotation = (Motion::rotating(small_rotation(turn)) * Motion::rotating(rotation)).rotation;
            }
        }
        rotation
    }

    /// Whether the matches that a rotation alone or a plane does not explain fit a motion more often than by chance. `distances` are
    /// from where that would put them. The translation of a camera that only turned is noise, or is taken from two wrong matches.
    pub fn shows_parallax(&self, motion: &Motion, distances: &[f64], errors: &[f64], threshold: f64) -> bool {
        let least_chance = self.chance(motion, threshold);
        // The matches that show parallax, the inliers among them, and the inliers that chance would give.
        let mut moving = 0.0f64;
        let mut inliers = 0.0f64;
        let mut expected = 0.0;
        for (&distance, &error) in
            distances.iter().zip(errors).filter(|&(&distance, _)| distance > PARALLAX * threshold)
        {
            moving += 1.0;
            inliers += f64::from(error <= threshold);
            // It fits if it has moved in about the direction of its epipolar line.
            expected += least_chance.max(FRAC_2_PI * (threshold / distance).asin());
        }
        // Chernoff's bound, for each pair of them that could have given the translation.
        let free = inliers - 2.0;
        free > expected && (moving * moving / 2.0).ln() + free - expected - free * (free / expected).ln() < 0.0
    }

    /// A rotation that has real support by itself.
    pub fn find_rotation(&self, threshold: f64, random: &mut Random) -> Option<Rotation> {
        let frame = |a: Vector, b: Vector| [a, unit(cross(a, b)), cross(a, unit(cross(a, b)))];
        let mut sample = || {
            let i = random.below(self.first.len());
            let j = random.below(self.first.len());
            let from = frame(self.first[i], self.first[j]);
            let to = frame(self.second[i], self.second[j]);
            transposed(to).map(|row| times(transposed(from), row))
        };
        let inliers = |rotation: &Rotation| {
            self.errors_of(*rotation).iter().filter(|&&error| error <= PARALLAX * threshold).count()
        };
        let rough = (0..ROTATION_SAMPLES).map(|_| sample()).max_by_key(inliers)?;
        let rotation = self.fit_rotation(rough, &self.errors_of(rough), PARALLAX * threshold);
        self.supports_rotation(&self.errors_of(rotation), threshold).then_some(rotation)
    }
}
