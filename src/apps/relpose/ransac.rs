//! The search for the motion that most matches fit: random samples of five, and a local optimisation of the best of each round.

use super::essential::in_front;
use super::matches::{Loss, Matches};
use super::refine::refine;
use crate::apps::geometry::{Motion, Vector};
use crate::math::base::number::distance;
use crate::math::base::random::Random;
use std::array::from_fn;

/// Samples that are solved together.
const ROUND: usize = 32;
/// A sample of inliers may still be too noisy, so a search draws at least so many.
const FEWEST_SAMPLES: usize = 64;
/// For the same reason it draws so many times the samples that the risk alone asks for.
const ALLOWANCE_FOR_NOISE: f64 = 1.2;
/// Of each round so many motions are optimised, if they have this share of the best score that a sample has had.
const OPTIMISED: usize = 3;
const PROMISING_SHARE: f64 = 0.6;
/// One that is this close to the best motion, in radians, would only be optimised to that again.
const SAME_ROTATION: f64 = 3e-3;
const SAME_TRANSLATION: f64 = 3e-2;
/// A rival's translation differs from the best motion's by more than this.
const OTHER_TRANSLATION: f64 = 0.15;
/// Its score is short of the best by at most this times the root of the best.
pub const RIVALS_SLACK: f64 = 0.3;
/// The cut of the loss in each step of the local optimisation, in thresholds. The wide ones gather the inliers that a
/// noisy sample misses.
const LOCAL_CUTS: [f64; 8] = [4.0, 4.0, 3.0, 3.0, 2.0, 2.0, 1.5, 1.5];

/// Writes the essential matrices of each sample, and their number, which is negative for a degenerate one.
pub type SampleSolver<'a> = dyn FnMut([&[[Vector; 5]]; 2], &mut [[[f64; 9]; 10]], &mut [i32]) + 'a;

pub struct Ransac<'a> {
    /// Unit bearings, in the order of `matches`.
    pub bearings: [&'a [Vector]; 2],
    pub matches: &'a dyn Matches,
    pub solver: &'a mut SampleSolver<'a>,
    pub random: Random,
    /// The chance of missing a motion with as many inliers as the best.
    pub risk: f64,
    pub most_samples: usize,
    /// The samples so far, and those of them that were degenerate.
    pub samples: usize,
    pub degenerate: usize,
    /// The optimised motions of the last search.
    pub optimised: Vec<Scored>,
}

#[derive(Clone, Copy)]
pub struct Scored {
    pub motion: Motion,
    /// The sum of `1 - (error / threshold)²` over the inliers.
    score: f64,
    inliers: usize,
}

/// What a match with this error adds to a score.
pub fn merit(error: f64, threshold: f64) -> f64 {
    (1.0 - (error / threshold).powi(2)).max(0.0)
}

pub fn are_close(a: &Motion, b: &Motion) -> bool {
    distance(a.rotation.as_flattened(), b.rotation.as_flattened()) <= SAME_ROTATION
        && distance(&a.shift, &b.shift) <= SAME_TRANSLATION
}

impl Ransac<'_> {
    /// Whether every sample so far was degenerate.
    pub fn is_degenerate(&self) -> bool {
        self.degenerate == self.samples
    }

    /// Five different matches.
    fn sample(&mut self) -> [usize; 5] {
        let mut chosen = [0; 5];
        let mut count = 0;
        while count < 5 {
            chosen[count] = self.random.below(self.bearings[0].len());
            if !chosen[..count].contains(&chosen[count]) {
                count += 1;
            }
        }
        chosen
    }

    /// The best few motions of one round that score above `rival`, each after its score, the best first.
    fn round(&mut self, threshold: f64, rival: f64) -> Vec<(f64, Motion)> {
        let samples: [_; ROUND] = from_fn(|_| self.sample());
        let [first, second] = self.bearings.map(|bearings| samples.map(|sample| sample.map(|k| bearings[k])));
        let mut essentials = vec![[[0.0; 9]; 10]; ROUND];
        let mut found = [0; ROUND];
        (self.solver)([&first, &second], &mut essentials, &mut found);
        self.samples += ROUND;
        self.degenerate += found.iter().filter(|&&count| count < 0).count();
        let mut scored = Vec::new();
        for k in 0..ROUND {
            for essential in &essentials[k][..found[k].max(0) as usize] {
                let score = self.matches.score(bytemuck::cast_ref(essential), threshold, rival);
                if score > rival {
                    scored.push((score, essential, k));
                }
            }
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        let motions = scored
            .into_iter()
            .filter_map(|(score, essential, k)| Some((score, in_front(essential, &first[k], &second[k])?)));
        motions.take(OPTIMISED).collect()
    }

    fn scored(&self, motion: Motion, threshold: f64) -> Scored {
        let mut errors = self.matches.errors(&motion, threshold);
        errors.retain(|&error| error <= threshold);
        Scored { motion, score: errors.iter().map(|&error| merit(error, threshold)).sum(), inliers: errors.len() }
    }

    /// The motion after the local optimisation, or as it is if that lowers its score.
    pub fn optimise(&self, motion: Motion, threshold: f64) -> Scored {
        let losses = LOCAL_CUTS.map(|cut| Loss { scale: threshold, cut: cut * threshold });
        let refined = self.scored(refine(self.matches, motion, losses), threshold);
        let plain = self.scored(motion, threshold);
        if refined.score >= plain.score { refined } else { plain }
    }

    /// The number of samples among which, but for the risk, one consists of inliers alone.
    fn samples_needed(&self, inliers: usize) -> f64 {
        let count = self.bearings[0].len();
        let chance: f64 = (0..5).map(|k| inliers.saturating_sub(k) as f64 / (count - k) as f64).product();
        if chance > 0.0 { ALLOWANCE_FOR_NOISE * self.risk.ln() / (-chance).ln_1p() } else { f64::INFINITY }
    }

    /// The motion with the best score, if a sample or `known` gives any.
    pub fn search(&mut self, threshold: f64, known: Option<Motion>) -> Option<Motion> {
        let mut best = known.map(|motion| self.scored(motion, threshold));
        let mut best_of_samples = 0.0f64;
        let mut drawn = 0;
        let mut needed = f64::INFINITY;
        self.optimised.clear();
        while drawn < self.most_samples && (drawn < FEWEST_SAMPLES || (drawn as f64) < needed) {
            for (score, motion) in self.round(threshold, PROMISING_SHARE * best_of_samples) {
                best_of_samples = best_of_samples.max(score);
                if best.is_some_and(|best| score < best.score && are_close(&motion, &best.motion)) {
                    continue;
                }
                let own = self.optimise(motion, threshold);
                self.optimised.push(own);
                if best.is_none_or(|best| own.score > best.score) {
                    best = Some(own);
                }
            }
            drawn += ROUND;
            needed = if self.is_degenerate() { 0.0 } else { self.samples_needed(best.map_or(0, |best| best.inliers)) };
        }
        best.map(|best| best.motion)
    }

    /// A clearly different motion that the last search met, and that the matches fit about as well.
    pub fn rival(&self, best: &Motion, threshold: f64) -> Option<Motion> {
        let score = self.scored(*best, threshold).score;
        let is_rival = |own: &&Scored| {
            own.score >= score - RIVALS_SLACK * score.sqrt()
                && distance(&own.motion.shift, &best.shift) > OTHER_TRANSLATION
        };
        self.optimised.iter().filter(is_rival).max_by(|a, b| a.score.total_cmp(&b.score)).map(|own| own.motion)
    }
}
