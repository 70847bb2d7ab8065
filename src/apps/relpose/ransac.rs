//! The search for the motion that most matches fit: random samples of five, and a local optimisation of the best of each round.

use super::essential::in_front;
use super::matches::{Loss, Matches};
use super::refine::refine;
use crate::apps::geometry::{Motion, Vector};
use crate::base::number::distance;
use crate::base::random::Random;
use std::array::from_fn;

/// Samples that are solved together.
const ROUND: usize = 32;
/// A sample of inliers may still be too noisy, so there are at least so many, and so many times as many as chance alone asks for.
const FEWEST_SAMPLES: usize = 64;
const ALLOWANCE_FOR_NOISE: f64 = 1.2;
/// Of each round so many motions are optimised, if they have this share of the best score that a sample has had.
const OPTIMISED: usize = 3;
const PROMISING_SHARE: f64 = 0.6;
/// One that is this close to the best motion, in radians, would only be optimised to that again.
const SAME_ROTATION: f64 = 3e-3;
const SAME_TRANSLATION: f64 = 3e-2;
/// A rival's translation differs by more than this, and its score is short by less than this times the root of the best.
const OTHER_TRANSLATION: f64 = 0.15;
const RIVALS_SLACK: f64 = 0.3;
/// The cuts of the steps of that optimisation, in thresholds. The wide ones gather the inliers that a noisy sample misses.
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
    /// The optimised motions of the last search, with their scores.
    pub optimised: Vec<(f64, Motion)>,
}

#[derive(Clone, Copy)]
struct Scored {
    motion: Motion,
    score: f64,
    inliers: usize,
}

fn are_close(a: &Motion, b: &Motion) -> bool {
    distance(a.rotation.as_flattened(), b.rotation.as_flattened()) <= SAME_ROTATION
        && distance(&a.shift, &b.shift) <= SAME_TRANSLATION
}

impl Ransac<'_> {
    fn sample(&mut self) -> [usize; 5] {
        let (mut chosen, mut count) = ([0; 5], 0);
        while count < 5 {
            chosen[count] = self.random.below(self.bearings[0].len());
            count += usize::from(!chosen[..count].contains(&chosen[count]));
        }
        chosen
    }

    /// The motions of one round that score above `rival`, the best first.
    fn round(&mut self, threshold: f64, rival: f64) -> Vec<(f64, Motion)> {
        let samples: [_; ROUND] = from_fn(|_| self.sample());
        let [first, second] = self.bearings.map(|bearings| samples.map(|sample| sample.map(|k| bearings[k])));
        let (mut essentials, mut found) = (vec![[[0.0; 9]; 10]; ROUND], [0; ROUND]);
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
        let mut errors = Vec::new();
        self.matches.errors(&motion, threshold, &mut errors);
        errors.retain(|&error| error <= threshold);
        Scored {
            motion,
            score: errors.iter().map(|error| 1.0 - (error / threshold).powi(2)).sum(),
            inliers: errors.len(),
        }
    }

    /// The samples after which one of inliers alone has been drawn, but for the risk.
    fn samples_needed(&self, inliers: usize) -> f64 {
        let count = self.bearings[0].len();
        let chance: f64 = (0..5).map(|k| inliers.saturating_sub(k) as f64 / (count - k) as f64).product();
        if chance > 0.0 { ALLOWANCE_FOR_NOISE * self.risk.ln() / (-chance).ln_1p() } else { f64::INFINITY }
    }

    /// The motion with the best score, if a sample or `known` gives any.
    pub fn search(&mut self, threshold: f64, known: Option<Motion>) -> Option<Motion> {
        let (mut best, mut best_of_samples) = (known.map(|motion| self.scored(motion, threshold)), 0.0f64);
        self.optimised.clear();
        let (mut drawn, mut needed) = (0, f64::INFINITY);
        while drawn < self.most_samples && (drawn < FEWEST_SAMPLES || (drawn as f64) < needed) {
            for (score, motion) in self.round(threshold, PROMISING_SHARE * best_of_samples) {
                best_of_samples = best_of_samples.max(score);
                if best.is_some_and(|best| score < best.score && are_close(&motion, &best.motion)) {
                    continue;
                }
                let optimised =
                    refine(self.matches, motion, LOCAL_CUTS.map(|cut| Loss { scale: threshold, cut: cut * threshold }));
                let [plain, optimised] = [motion, optimised].map(|motion| self.scored(motion, threshold));
                let own = if optimised.score >= plain.score { optimised } else { plain };
                self.optimised.push((own.score, own.motion));
                if best.is_none_or(|best| own.score > best.score) {
                    best = Some(own);
                }
            }
            drawn += ROUND;
            needed = if self.degenerate == self.samples {
                0.0
            } else {
                self.samples_needed(best.map_or(0, |best| best.inliers))
            };
        }
        best.map(|best| best.motion)
    }

    /// A clearly different motion that the matches fit about as well, as those of a plane do.
    pub fn rival(&self, best: &Motion, threshold: f64) -> Option<Motion> {
        let score = self.scored(*best, threshold).score;
        let is_rival = |own: &&(f64, Motion)| {
            own.0 >= score - RIVALS_SLACK * score.sqrt() && distance(&own.1.shift, &best.shift) > OTHER_TRANSLATION
        };
        self.optimised.iter().filter(is_rival).max_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1)
    }
}
