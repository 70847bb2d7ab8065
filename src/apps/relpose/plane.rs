//! The motions of a scene whose points lie in a plane.
//!
//! Two motions fit a plane's matches, and only noise parts their scores. The search may meet either, and wrong matches pull it
//! aside, since the plane holds it loosely. So both are taken from the plane's homography. One is ruled out only by points behind
//! a camera, or by points off the plane.

use super::homography::{Homography, Match};
use super::ransac::{RIVALS_SLACK, Ransac, are_close, merit};
use super::refine::polished;
use super::statistics::{PARALLAX, Statistics};
use crate::apps::geometry::{Motion, plus};
use crate::math::base::number::distance;

/// The plane is sought among so many inliers, so that a scene without one costs little.
const PROBES: usize = 60;
/// It must hold this share of them. With more points off it, the scores of its two motions differ clearly.
const PLANE_SHARE: f64 = 0.75;
/// So many planes through three of them are tried. Even at that share, all of them miss it only once in 700 times.
const TRIPLES: usize = 12;
/// A homography has two errors for each of a motion's, so noise alone makes their squares twice as much. More than this is relief.
const MOST_FLAT_RATIO: f64 = 3.0;
/// Errors below this are rounding, of which a homography may have more than a motion without any relief.
const ROUNDING: f64 = 1e-12;
/// A score is clearly better if it leads by so many deviations. Noise does that to one plane in 15,000.
const CLEAR_LEAD: f64 = 4.0;

/// A motion, and another that fits about as well.
pub struct Choice {
    pub motion: Motion,
    pub rival: Option<Motion>,
}

/// A motion with the error of each match.
struct Candidate {
    motion: Motion,
    errors: Vec<f64>,
}

/// Whether a match with this parallax may be a point of the plane.
fn is_held(parallax: f64, threshold: f64) -> bool {
    parallax <= PARALLAX * threshold
}

/// The best of some planes through three inliers, refitted, if it holds enough of the others.
fn main_homography(statistics: Statistics, best: &Candidate, threshold: f64) -> Option<Homography> {
    let inliers = statistics.pairs().zip(&best.errors).filter(|own| *own.1 <= threshold);
    let probes: Vec<Match> = inliers.map(|own| own.0).take(PROBES).collect();
    let held = |map: Homography| probes.iter().copied().filter(move |&own| is_held(map.parallax(own), threshold));
    // The matches are in random order, so neighbours are a fair sample.
    let tried = probes.as_chunks().0.iter().take(TRIPLES).map(|&triple| Homography::through(&best.motion, triple));
    let rough = tried.max_by_key(|&map| held(map).count())?;
    let fitted = rough.refitted(held(rough), threshold);
    (held(fitted).count() as f64 >= PLANE_SHARE * probes.len() as f64).then(|| fitted.refitted(held(fitted), threshold))
}

/// A plane that holds most of a motion's inliers.
struct Plane<'a> {
    homography: Homography,
    /// Each match's distance from where the homography puts it.
    parallaxes: Vec<f64>,
    statistics: Statistics<'a>,
    threshold: f64,
}

impl<'a> Plane<'a> {
    fn new(homography: Homography, statistics: Statistics<'a>, threshold: f64) -> Self {
        let parallaxes = statistics.pairs().map(|own| homography.parallax(own)).collect();
        Self { homography, parallaxes, statistics, threshold }
    }

    /// Of one item for each match, those of the plane's matches.
    fn held<T>(&self, items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        items.zip(&self.parallaxes).filter(|own| is_held(*own.1, self.threshold)).map(|own| own.0)
    }

    /// Fitted to all its matches. The fit is linear but for its weights, so one step is enough.
    fn refitted(&self) -> Self {
        let homography = self.homography.refitted(self.held(self.statistics.pairs()), self.threshold);
        Self::new(homography, self.statistics, self.threshold)
    }

    /// The plane's two motions, first the one that is nearer to a known one.
    fn motions(&self, known: &Candidate) -> [Motion; 2] {
        let ahead = self.held(self.statistics.pairs()).map(|(a, _)| a).fold([0.0; 3], plus);
        let gap = |motion: &Motion| distance(motion.rotation.as_flattened(), known.motion.rotation.as_flattened());
        let mut motions = self.homography.motions(ahead);
        motions.sort_by(|a, b| gap(a).total_cmp(&gap(b)));
        motions
    }

    /// Whether more matches off the plane fit a motion than chance would give.
    fn has_support_beyond(&self, candidate: &Candidate) -> bool {
        self.statistics.shows_parallax(&candidate.motion, &self.parallaxes, &candidate.errors, self.threshold)
    }

    /// Whether the plane's matches obey the homography as well as their noise under a motion allows.
    fn is_flat(&self, candidate: &Candidate) -> bool {
        let mut of_plane = 0.0;
        let mut of_motion = 0.0;
        for (own, error) in self.held(self.statistics.pairs().zip(&candidate.errors)).filter(|own| own.1.is_finite()) {
            of_plane += self.homography.error(own).powi(2);
            of_motion += error.max(ROUNDING).powi(2);
        }
        of_plane <= MOST_FLAT_RATIO * of_motion
    }

    /// The number of the plane's matches that fit a motion, with their points in front of both cameras.
    fn explained_by(&self, candidate: &Candidate) -> f64 {
        self.held(candidate.errors.iter()).filter(|&&error| is_held(error, self.threshold)).count() as f64
    }

    /// By how many deviations one motion's score leads another's, match by match.
    fn lead(&self, one: &Candidate, other: &Candidate) -> f64 {
        let pairs = one.errors.iter().zip(&other.errors);
        let leads = pairs.map(|(&one, &other)| merit(one, self.threshold) - merit(other, self.threshold));
        let (sum, squares) = leads.fold((0.0, 0.0), |(sum, squares), lead| (sum + lead, squares + lead * lead));
        // The deviation is at least one match's merit, or rounding would decide between the motions of exact matches.
        sum / f64::max(squares, 1.0).sqrt()
    }

    /// Whether a motion explains about as many of the plane's matches as another.
    fn keeps_up(&self, one: &Candidate, other: &Candidate) -> bool {
        let explained = self.explained_by(other);
        self.explained_by(one) >= explained - RIVALS_SLACK * explained.sqrt()
    }

    /// The better of two motions, with the other as its rival unless that is ruled out.
    fn rank(&self, one: Candidate, other: Candidate) -> Choice {
        let lead = self.lead(&one, &other);
        let is_clear = lead.abs() > CLEAR_LEAD;
        // A lead that may be noise counts for less than a point behind a camera.
        let surplus = self.explained_by(&one) - self.explained_by(&other);
        let advantage = if is_clear || surplus == 0.0 { lead } else { surplus };
        let (first, second) = if advantage >= 0.0 { (one, other) } else { (other, one) };
        let is_rival = !is_clear && self.keeps_up(&second, &first) && !are_close(&first.motion, &second.motion);
        Choice { motion: first.motion, rival: is_rival.then_some(second.motion) }
    }
}

/// The choice between a plane's two motions, if the search's best motion rests on a plane alone. The threshold must suit the noise.
pub fn choose_on_plane(ransac: &Ransac, statistics: Statistics, best: Motion, threshold: f64) -> Option<Choice> {
    let candidate = |motion| Candidate { motion, errors: ransac.matches.errors(&motion, threshold) };
    let best = candidate(best);
    let plane = Plane::new(main_homography(statistics, &best, threshold)?, statistics, threshold);
    if plane.has_support_beyond(&best) {
        return None;
    }
    let plane = plane.refitted();
    let [near, far] = plane.motions(&best).map(candidate);
    let refined_far = candidate(polished(ransac.matches, ransac.optimise(far.motion, threshold).motion, threshold));
    let is_flat = plane.is_flat(&best);
    // A deep scene with little parallax passes for a plane with relief, but refining its second motion leads back to the first.
    let gap_to = |other: &Candidate| distance(&refined_far.motion.shift, &other.motion.shift);
    if !is_flat && gap_to(&best) <= gap_to(&far) {
        return None;
    }
    if plane.has_support_beyond(&refined_far) {
        return Some(Choice { motion: refined_far.motion, rival: None });
    }
    // Relief biases the homography, but not the epipolar errors. Without it, the homography fixes the motions better.
    let is_homography_better = is_flat && plane.keeps_up(&near, &best);
    Some(if is_homography_better { plane.rank(near, far) } else { plane.rank(best, refined_far) })
}
