//! From raw matches to a verdict: the threshold, the search, the last refinement, and the tests of what was found.

use super::evidence::{Evidence, noise};
use super::matches::Loss;
use super::ransac::Ransac;
use super::refine::refine;
use crate::apps::geometry::Motion;

/// The thresholds that are tried where none is given, as shares of the points' spread: about 1.5 and 8 pixels in 1000 across.
const FIRST_THRESHOLDS: [f64; 2] = [4e-3, 2e-2];
/// An estimated threshold is this many deviations of the noise. It stays between these shares of the spread.
const DEVIATIONS: f64 = 3.0;
const THRESHOLD_RANGE: [f64; 2] = [1e-9, 0.1];
/// The noise is measured on errors up to this many thresholds, so many times over. The search is repeated if the threshold has
/// changed by more than that factor.
const WIDER: f64 = 2.0;
const MEASUREMENTS: usize = 4;
const MOST_SEARCHES: usize = 3;
/// From so many inliers on, their noise is known well enough to narrow a threshold that is too generous. Fewer may fit better than
/// their noise by chance, but seldom by this factor.
const ENOUGH_FOR_NOISE: usize = 30;
const LUCKY_FIT: f64 = 100.0;
/// The last refinement: its steps, its scale in deviations of the noise, and its cut in thresholds.
const LAST_STEPS: usize = 30;
const LAST_SCALE: f64 = 2.0;
const LAST_CUT: f64 = 2.0;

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
    pub threshold: f64,
    /// Of each match, if there is a motion.
    pub errors: Vec<f64>,
}

fn errors_of(ransac: &Ransac, motion: &Motion, threshold: f64) -> Vec<f64> {
    let mut errors = Vec::new();
    ransac.matches.errors(motion, threshold, &mut errors);
    errors
}

fn polished(ransac: &Ransac, motion: Motion, threshold: f64) -> Motion {
    let cut = LAST_CUT * threshold;
    let scale = noise(&errors_of(ransac, &motion, threshold), cut).map_or(threshold, |noise| LAST_SCALE * noise);
    refine(ransac.matches, motion, [Loss { scale: scale.max(f64::EPSILON), cut }; LAST_STEPS])
}

/// The threshold, or less where the noise is clearly less.
fn narrowed(evidence: Evidence, errors: &[f64], threshold: f64) -> f64 {
    let is_noise_known = errors.iter().filter(|&&error| error <= threshold).count() >= ENOUGH_FOR_NOISE;
    let deviations = if is_noise_known { DEVIATIONS } else { DEVIATIONS * LUCKY_FIT };
    let measured = noise(errors, threshold).map_or(threshold, |noise| deviations * noise);
    measured.max(THRESHOLD_RANGE[0] * evidence.spread()).min(threshold)
}

/// The best motion under a threshold, if it has real support.
fn supported(ransac: &mut Ransac, evidence: Evidence, threshold: f64, known: Option<Motion>) -> Option<Motion> {
    let best = ransac.search(threshold, known)?;
    let has_support = |motion: &Motion| {
        let errors = errors_of(ransac, motion, threshold);
        evidence.supports(motion, &errors, threshold)
            || evidence.supports(motion, &errors, narrowed(evidence, &errors, threshold))
    };
    [polished(ransac, best, threshold), best].into_iter().find(has_support)
}

/// Searches and measures the noise in turn, until the threshold suits it.
fn with_own_threshold(ransac: &mut Ransac, evidence: Evidence) -> Option<(Motion, f64)> {
    let spread = evidence.spread();
    let mut tried = FIRST_THRESHOLDS.map(|share| share * spread).into_iter();
    let (mut motion, mut threshold) =
        tried.find_map(|threshold| Some((supported(ransac, evidence, threshold, None)?, threshold)))?;
    for _ in 0..MOST_SEARCHES {
        let (errors, mut suited) = (errors_of(ransac, &motion, threshold), threshold);
        for _ in 0..MEASUREMENTS {
            let measured = noise(&errors, WIDER * suited).map_or(suited, |noise| DEVIATIONS * noise);
            suited = measured.clamp(THRESHOLD_RANGE[0] * spread, THRESHOLD_RANGE[1] * spread);
        }
        let Some(better) = supported(ransac, evidence, suited, Some(motion)) else { break };
        let is_settled = (suited / threshold).max(threshold / suited) <= WIDER;
        (motion, threshold) = (better, suited);
        if is_settled {
            break;
        }
    }
    Some((motion, threshold))
}

fn judge(ransac: &Ransac, evidence: Evidence, motion: Motion, threshold: f64) -> Finding {
    let errors = errors_of(ransac, &motion, threshold);
    let narrow = narrowed(evidence, &errors, threshold);
    let rotation = evidence.fit_rotation(motion.rotation, &errors, narrow);
    if evidence.shows_translation(&motion, rotation, &errors, narrow) {
        return Finding { verdict: Verdict::Found, motion: Some(motion), threshold, errors };
    }
    let errors = evidence.errors_of(rotation);
    // Too few matches may show neither.
    if !evidence.supports_rotation(&errors, threshold) {
        return Finding { verdict: Verdict::NoSupport, motion: None, threshold, errors: Vec::new() };
    }
    Finding { verdict: Verdict::NoTranslation, motion: Some(Motion { rotation, shift: [0.0; 3] }), threshold, errors }
}

/// There must be more than five matches. A threshold of zero is estimated.
pub fn find(ransac: &mut Ransac, threshold: f64) -> Finding {
    let evidence = Evidence { first: ransac.bearings[0], second: ransac.bearings[1] };
    let found = match threshold {
        0.0 => with_own_threshold(ransac, evidence),
        _ => supported(ransac, evidence, threshold, None).map(|motion| (motion, threshold)),
    };
    if let Some((motion, threshold)) = found {
        return judge(ransac, evidence, motion, threshold);
    }
    let threshold = if threshold == 0.0 { FIRST_THRESHOLDS[0] * evidence.spread() } else { threshold };
    match evidence.find_rotation(threshold, &mut ransac.random) {
        Some(rotation) => {
            let motion = Some(Motion { rotation, shift: [0.0; 3] });
            Finding { verdict: Verdict::NoTranslation, motion, threshold, errors: evidence.errors_of(rotation) }
        }
        None => {
            let verdict = if ransac.degenerate == ransac.samples { Verdict::Degenerate } else { Verdict::NoSupport };
            Finding { verdict, motion: None, threshold, errors: Vec::new() }
        }
    }
}
