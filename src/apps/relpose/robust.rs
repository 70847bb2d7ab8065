//! From raw matches to a verdict: the threshold, the search, the last refinement, and the tests of what was found.

use super::plane::{Choice, choose_on_plane};
use super::ransac::Ransac;
use super::refine::polished;
use super::statistics::{Statistics, noise};
use crate::apps::geometry::{Motion, Rotation};

/// The thresholds that are tried where none is given, as shares of the points' spread: about 1.5 and 8 pixels in 1000 across.
const FIRST_THRESHOLDS: [f64; 2] = [4e-3, 2e-2];
/// An estimated threshold is this many deviations of the noise.
const DEVIATIONS: f64 = 3.0;
/// It stays between these shares of the spread.
const LEAST_THRESHOLD: f64 = 1e-9;
const MOST_THRESHOLD: f64 = 0.1;
/// The noise is measured on errors up to this many thresholds. The search is repeated if the threshold then changes by more
/// than this factor.
const WIDER: f64 = 2.0;
/// Each measurement changes the errors that the next one sees, so there are several.
const MEASUREMENTS: usize = 4;
const MOST_SEARCHES: usize = 3;
/// From so many inliers on, their noise is known well enough to narrow a threshold that is too generous.
const ENOUGH_FOR_NOISE: usize = 30;
/// Fewer inliers may fit better than their noise by chance, but seldom by this factor.
const LUCKY_FIT: f64 = 100.0;

/// What a set of matches shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A motion that has more inliers than chance would give.
    Found,
    /// No motion has.
    NoSupport,
    /// A rotation alone explains the matches, so they show no direction of translation.
    NoTranslation,
    /// The matches are repeated or collinear.
    Degenerate,
}

pub struct Finding {
    pub verdict: Verdict,
    /// Without a translation, its shift is zero.
    pub motion: Option<Motion>,
    /// Another motion that fits about as well.
    pub rival: Option<Motion>,
    pub threshold: f64,
    /// The error of each match. It is empty if there is no motion.
    pub errors: Vec<f64>,
}

impl Finding {
    fn without_motion(verdict: Verdict, threshold: f64) -> Self {
        Self { verdict, motion: None, rival: None, threshold, errors: Vec::new() }
    }

    fn of_rotation(rotation: Rotation, threshold: f64, errors: Vec<f64>) -> Self {
        Self {
            verdict: Verdict::NoTranslation,
            motion: Some(Motion::rotating(rotation)),
            rival: None,
            threshold,
            errors,
        }
    }
}

/// The threshold, or less where the noise is clearly less.
fn narrowed(statistics: Statistics, errors: &[f64], threshold: f64) -> f64 {
    let is_noise_known = errors.iter().filter(|&&error| error <= threshold).count() >= ENOUGH_FOR_NOISE;
    let deviations = if is_noise_known { DEVIATIONS } else { DEVIATIONS * LUCKY_FIT };
    let measured = noise(errors, threshold).map_or(threshold, |noise| deviations * noise);
    measured.max(LEAST_THRESHOLD * statistics.spread).min(threshold)
}

/// The best motion under a threshold, if it has real support.
fn supported(ransac: &mut Ransac, statistics: Statistics, threshold: f64, known: Option<Motion>) -> Option<Motion> {
    let best = ransac.search(threshold, known)?;
    let has_support = |motion: &Motion| {
        let errors = ransac.matches.errors(motion, threshold);
        statistics.supports(motion, &errors, threshold)
            || statistics.supports(motion, &errors, narrowed(statistics, &errors, threshold))
    };
    [polished(ransac.matches, best, threshold), best].into_iter().find(has_support)
}

/// The threshold that suits the noise of some errors, found by iteration from a given one.
fn suited_threshold(errors: &[f64], mut threshold: f64, spread: f64) -> f64 {
    for _ in 0..MEASUREMENTS {
        let measured = noise(errors, WIDER * threshold).map_or(threshold, |noise| DEVIATIONS * noise);
        threshold = measured.clamp(LEAST_THRESHOLD * spread, MOST_THRESHOLD * spread);
    }
    threshold
}

/// Searches and measures the noise in turn, until the threshold suits it. Returns the motion and that threshold.
fn with_own_threshold(ransac: &mut Ransac, statistics: Statistics) -> Option<(Motion, f64)> {
    let mut tried = FIRST_THRESHOLDS.map(|share| share * statistics.spread).into_iter();
    let (mut motion, mut threshold) =
        tried.find_map(|threshold| Some((supported(ransac, statistics, threshold, None)?, threshold)))?;
    for _ in 0..MOST_SEARCHES {
        let suited = suited_threshold(&ransac.matches.errors(&motion, threshold), threshold, statistics.spread);
        let Some(better) = supported(ransac, statistics, suited, Some(motion)) else { break };
        let is_settled = (suited / threshold).max(threshold / suited) <= WIDER;
        motion = better;
        threshold = suited;
        if is_settled {
            break;
        }
    }
    Some((motion, threshold))
}

/// Decides whether a supported motion has a translation, or a rotation alone explains its matches.
fn judge(ransac: &Ransac, statistics: Statistics, motion: Motion, threshold: f64) -> Finding {
    let errors = ransac.matches.errors(&motion, threshold);
    let narrow = narrowed(statistics, &errors, threshold);
    let rotation = statistics.fit_rotation(motion.rotation, &errors, narrow);
    let rotation_errors = statistics.errors_of(rotation);
    if statistics.shows_parallax(&motion, &rotation_errors, &errors, narrow) {
        let Choice { motion, rival } = choose_on_plane(ransac, statistics, motion, narrow)
            .unwrap_or_else(|| Choice { motion, rival: ransac.rival(&motion, threshold) });
        let errors = ransac.matches.errors(&motion, threshold);
        return Finding { verdict: Verdict::Found, motion: Some(motion), rival, threshold, errors };
    }
    // Too few matches may show neither.
    if !statistics.supports_rotation(&rotation_errors, threshold) {
        return Finding::without_motion(Verdict::NoSupport, threshold);
    }
    Finding::of_rotation(rotation, threshold, rotation_errors)
}

/// There must be more than five matches. A threshold of zero is estimated.
pub fn find(ransac: &mut Ransac, threshold: f64) -> Finding {
    let statistics = Statistics::new(ransac.bearings);
    let found = match threshold {
        0.0 => with_own_threshold(ransac, statistics),
        _ => supported(ransac, statistics, threshold, None).map(|motion| (motion, threshold)),
    };
    if let Some((motion, threshold)) = found {
        return judge(ransac, statistics, motion, threshold);
    }
    let threshold = if threshold == 0.0 { FIRST_THRESHOLDS[0] * statistics.spread } else { threshold };
    if let Some(rotation) = statistics.find_rotation(threshold, &mut ransac.random) {
        return Finding::of_rotation(rotation, threshold, statistics.errors_of(rotation));
    }
    let verdict = if ransac.is_degenerate() { Verdict::Degenerate } else { Verdict::NoSupport };
    Finding::without_motion(verdict, threshold)
}
