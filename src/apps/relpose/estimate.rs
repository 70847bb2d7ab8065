//! The motion between two cameras from raw matches, wrong ones included.

use super::RelativePose;
use super::kernel::{Outputs, Retries};
use super::pose::{Pose, directions};
use super::ransac::Ransac;
use super::robust::{Verdict, find};
use crate::apps::geometry::Vector;
use crate::math::base::error::{Result, ensure};
use crate::math::base::random::Random;

/// A wider threshold is no noise in radians. It is most likely in pixels.
const WIDEST_THRESHOLD: f64 = 0.3;

/// The options of [`RelativePose::estimate`].
#[derive(Clone, Debug, PartialEq)]
pub struct EstimateOptions {
    threshold: f64,
    seed: u64,
    confidence: f64,
    most_samples: usize,
}

impl Default for EstimateOptions {
    fn default() -> Self {
        Self { threshold: 0.0, seed: 0, confidence: 0.9999, most_samples: 100_000 }
    }
}

impl EstimateOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// An inlier's largest error in radians, which is about pixels over the focal length. Zero, the default, estimates it.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// The seed of the samples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The search stops when it has drawn a sample of inliers with this probability. The default is 0.9999.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// A search stops after about so many samples in any case. The default is 100,000.
    pub fn most_samples(self, most_samples: usize) -> Self {
        Self { most_samples, ..self }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let Self { threshold, confidence, .. } = *self;
        ensure!(
            (0.0..=WIDEST_THRESHOLD).contains(&threshold),
            InvalidArgument,
            "the threshold {threshold} is not between 0 and {WIDEST_THRESHOLD} radians; divide pixels by the focal length"
        );
        ensure!(
            confidence > 0.0 && confidence < 1.0,
            InvalidArgument,
            "the confidence {confidence} is not between 0 and 1"
        );
        ensure!(self.most_samples > 0, InvalidArgument, "the number of samples must be at least 1");
        Ok(())
    }
}

/// The result of [`RelativePose::estimate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// What the matches show.
    pub verdict: Verdict,
    /// The pose, if one was found. Its `error` is summed over the inliers.
    pub pose: Option<Pose>,
    /// A different pose that fits about as well. The points of a plane often fit two, and then both are given.
    pub rival: Option<Pose>,
    /// The rotation of the pose, or the one that explains matches which show no translation.
    pub rotation: Option<[[f64; 3]; 3]>,
    /// For each match, whether it fits that pose or rotation.
    pub inliers: Vec<bool>,
    /// The threshold that was given or estimated, in radians.
    pub threshold: f64,
    /// The samples of five that were solved.
    pub samples: usize,
}

impl RelativePose {
    /// The pose that most of the matched bearings fit, by RANSAC and a refinement of its Sampson errors. For normalised image
    /// coordinates a bearing is `[x, y, 1]`. Five matches fit any motion, so it takes at least six to find one.
    pub fn estimate(&mut self, first: &[Vector], second: &[Vector], options: &EstimateOptions) -> Result<Estimate> {
        options.validate()?;
        let given = directions(first, second)?;
        let count = first.len();
        let threshold = options.threshold;
        let mut inliers = vec![false; count];
        if count <= 5 {
            return Ok(Estimate {
                verdict: Verdict::NoSupport,
                pose: None,
                rival: None,
                rotation: None,
                inliers,
                threshold,
                samples: 0,
            });
        }
        // A score is given up on the strength of its first matches, so those must be a fair sample.
        let mut order: Vec<usize> = (0..count).collect();
        let mut random = Random::new(options.seed);
        random.shuffle(&mut order);
        let [first, second] = given.each_ref().map(|bearings| order.iter().map(|&k| bearings[k]).collect::<Vec<_>>());
        self.matches.load(&first, &second);
        let mut solver = |inputs: [&[[Vector; 5]]; 2], essentials: &mut [[[f64; 9]; 10]], found: &mut [i32]| {
            let outputs = Outputs { essentials, found, short: &mut Vec::new() };
            self.kernel.solve(inputs, outputs, Retries::RealPassOnly);
        };
        let mut ransac = Ransac {
            bearings: [&first, &second],
            matches: self.matches.as_ref(),
            solver: &mut solver,
            random,
            risk: 1.0 - options.confidence,
            most_samples: options.most_samples,
            samples: 0,
            degenerate: 0,
            optimised: Vec::new(),
        };
        let finding = find(&mut ransac, threshold);
        for (&k, &error) in order.iter().zip(&finding.errors) {
            inliers[k] = error <= finding.threshold;
        }
        let fitted = (0..count).filter(|&k| inliers[k]).map(|k| (given[0][k], given[1][k]));
        let motion = finding.motion.filter(|_| finding.verdict == Verdict::Found);
        Ok(Estimate {
            verdict: finding.verdict,
            pose: motion.map(|motion| Pose::new(&motion, fitted.clone())),
            rival: finding.rival.map(|motion| Pose::new(&motion, fitted)),
            rotation: finding.motion.map(|motion| motion.rotation),
            inliers,
            threshold: finding.threshold,
            samples: ransac.samples,
        })
    }
}
