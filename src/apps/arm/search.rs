//! Finds the solutions for one pose. A closed form or eigenvalues propose starts, and descents on the arm itself verify them.

use super::chain::{Angles, Chain, Loop};
use super::closed_form::{BRANCHES, Branch, ClosedForm, FreeJoint};
use super::cut::{Cut, CutLoop, propose};
use super::descent::{Descent, EXACT, Landing, SOLVED, Steps};
use super::elimination::Proposal;
use super::kernels::Kernels;
use crate::apps::curve::along;
use crate::apps::geometry::{Motion, Turn, are_within};
use crate::math::base::random::Random;
use std::array::from_fn;
use std::f64::consts::PI;

/// A pose that misses a double solution by `e` leaves its starts off by about so many times the root of `e`.
const MARGIN_PER_ROOT: f64 = 10.0;
/// A bold descent that came within this multiple of the tolerance goes on with caution.
const PROMISING: f64 = 100.0;
/// Where a closed form leaves a joint free, it is tried at each of these angles, and opposite them.
const FREE_ANGLES: [f64; 4] = [0.3, 2.7, 5.0, 4.2];
/// A branch that falls short by no more than this at its best angle may have a solution between two of them.
const BETWEEN_SAMPLES: f64 = 0.1;
/// A start is sound if it is off by less than this plus a multiple of the bend, each times the condition.
const SOUND_START: f64 = 1e-7;
const SOUND_PER_BEND: f64 = 30.0;
/// An eigenvalue that real solutions share may become a pair off the axis, by this multiple of the root of its error.
const SPLIT_PER_ROOT: f64 = 100.0;
/// If a solution's condition is above this, the cut may have lost another one next to it.
const WORST_SOLUTION: f64 = 1e5;
/// A start would lead to a known regular solution if it is within this distance over that solution's condition.
const BASIN: f64 = 0.1;
/// A start would lead to a known singular solution if it is within this distance, in radians.
const SINGULAR_BASIN: f64 = 1e-3;
/// A cut has proposed a solution if one of its starts is within this distance over the solution's condition.
const AGREEMENT: f64 = 3.0;
/// A brief descent is continued if its error times its squared condition is at most this. One that creeps towards a
/// double solution leaves that product at about one.
const SURE_TO_CONVERGE: f64 = 0.5;
/// So many descents run together, before the remaining starts are compared again with the known solutions.
const TOGETHER: usize = 8;
/// The starts of so many reserves are followed to the end, as singular solutions need. The others only add regular
/// ones.
const THOROUGH_RESERVES: usize = 2;
/// The number of random starts that look for a family, or check that a pose is out of reach.
const FEW_STARTS: usize = 8;
/// The number of random starts in the last resort.
const MANY_STARTS: usize = 48;
/// A regular solution of at least this condition may have a twin nearby.
const TWIN_CONDITION: f64 = 1e3;
/// The twin is sought from these distances along the solution's weakest direction, in radians.
const TWIN_STEPS: [f64; 4] = [0.05, -0.05, 1.0, -1.0];

/// How far from real a start may be, if solutions with errors up to `tolerance` are wanted.
pub fn margin(tolerance: f64) -> f64 {
    MARGIN_PER_ROOT * tolerance.sqrt()
}

fn random_starts(count: usize) -> impl Iterator<Item = Angles> {
    let mut random = Random::new(count as u64);
    (0..count).map(move |_| from_fn(|_| PI * random.uniform()))
}

/// The solutions of one pose that are known so far, and the means to find more.
pub struct PoseSearch<'a> {
    pub kernels: &'a mut dyn Kernels,
    pub chain: &'a Chain,
    pub target: Motion,
    /// The search goes on trying until some solution has at most this error.
    pub goal: f64,
    /// The largest error with which a solution is kept.
    pub tolerance: f64,
    pub found: Vec<Landing>,
}

impl PoseSearch<'_> {
    pub fn descent(&self, steps: Steps, goal: f64) -> Descent<'_> {
        Descent { chain: self.chain, target: &self.target, steps, goal, is_held: [false; 6] }
    }

    /// Keeps a landing that is within the tolerance. Of two at one solution, it keeps the better.
    pub fn add(&mut self, landing: Landing) {
        if landing.error > self.tolerance {
            return;
        }
        match self.found.iter_mut().find(|known| known.is_same(&landing)) {
            Some(known) if known.error > SOLVED && landing.error < known.error => *known = landing,
            Some(_) => {}
            None => self.found.push(landing),
        }
    }

    /// Adds the solutions that some starts lead to, and returns the landing of each.
    fn follow(&mut self, starts: &[Angles], steps: Steps) -> Vec<Landing> {
        let mut landings = Vec::with_capacity(starts.len());
        self.kernels.descend(&self.descent(steps, EXACT), starts, &mut landings);
        let is_promising = |landing: &&Landing| landing.error > SOLVED && landing.error <= PROMISING * self.tolerance;
        let promising: Vec<Angles> = landings.iter().filter(is_promising).map(|landing| landing.angles).collect();
        let mut nearest = Vec::new();
        self.kernels.descend(&self.descent(Steps::Cautious, EXACT), &promising, &mut nearest);
        for &landing in landings.iter().filter(|landing| landing.error <= SOLVED).chain(&nearest) {
            self.add(landing);
        }
        landings
    }

    /// Whether a start would lead to a known solution.
    fn is_known(&self, start: &Angles) -> bool {
        let basin = |known: &Landing| if known.is_singular() { SINGULAR_BASIN } else { BASIN / known.condition };
        self.found.iter().any(|known| are_within(&known.angles, start, basin(known)))
    }

    /// Follows the starts that may lead to something new.
    fn explore(&mut self, starts: impl IntoIterator<Item = Angles>, steps: Steps) {
        let mut starts = starts.into_iter();
        loop {
            let waiting: Vec<Angles> = starts.by_ref().filter(|start| !self.is_known(start)).take(TOGETHER).collect();
            if waiting.is_empty() {
                return;
            }
            self.follow(&waiting, steps);
        }
    }

    /// As [`Self::explore`], for many starts of which most are poor, or lead slowly to known singular solutions. A few
    /// steps sort those out.
    fn sift(&mut self, starts: impl Iterator<Item = Angles>) {
        let starts: Vec<Angles> = starts.filter(|start| !self.is_known(start)).collect();
        let mut landings = Vec::with_capacity(starts.len());
        self.kernels.descend(&self.descent(Steps::Brief, EXACT), &starts, &mut landings);
        // Newton's method is sure to converge where the error is small beside the square of the least singular value.
        landings.retain(|landing| landing.error * landing.condition * landing.condition <= SURE_TO_CONVERGE);
        self.explore(landings.iter().map(|landing| landing.angles), Steps::Bold);
    }

    /// Eigenvalues that are all complex verify nothing, so a few descents check that the tool stays far from the pose.
    fn seems_within_reach(&mut self) -> bool {
        let starts: Vec<Angles> = random_starts(FEW_STARTS).collect();
        self.follow(&starts, Steps::Bold).iter().any(|landing| landing.error <= margin(self.tolerance))
    }

    /// Starts along the weakest direction of each nearly singular solution, where it has its twin.
    fn look_for_twins(&mut self) {
        let may_have_twin = |known: &&Landing| !known.is_singular() && known.condition >= TWIN_CONDITION;
        let twins = |known: &Landing| TWIN_STEPS.map(|step| along(&known.angles, step, &known.weakest));
        let starts: Vec<Angles> = self.found.iter().filter(may_have_twin).flat_map(twins).collect();
        self.explore(starts, Steps::Bold);
    }

    /// Searches from random starts alone, which cannot show that all solutions are found.
    pub fn at_random(&mut self) {
        self.explore(random_starts(MANY_STARTS), Steps::Bold);
        self.look_for_twins();
        self.insist(random_starts(2 * MANY_STARTS));
    }

    /// Takes far more steps, if no solution so far has met the goal. It is for a pose that seems to be within reach.
    fn insist(&mut self, starts: impl Iterator<Item = Angles>) {
        if self.misses_goal() {
            let starts: Vec<Angles> = self.found.iter().map(|known| known.angles).chain(starts).collect();
            self.follow(&starts, Steps::Patient);
        }
        if self.misses_goal() {
            self.explore(random_starts(MANY_STARTS), Steps::Patient);
        }
    }

    fn misses_goal(&self) -> bool {
        self.found.iter().all(|known| known.error > self.goal)
    }

    /// Tries other values of the joints that a closed form leaves free, since the later joints may have a solution for
    /// only some of them.
    fn sample_free_joints(&mut self, form: &ClosedForm, links: &Loop) {
        let loose = margin(self.tolerance);
        let mut starts = Vec::new();
        let mut nearest = [Branch { shortfall: f64::INFINITY, ..Branch::default() }; BRANCHES];
        for (sin, cos) in FREE_ANGLES.map(f64::sin_cos) {
            let branches = self.kernels.branches(form, links, FreeJoint { loose, turn: Turn { cos, sin } });
            for (branch, best) in branches.into_iter().zip(&mut nearest).filter(|own| own.0.amplitude <= loose) {
                if branch.shortfall <= loose {
                    starts.push(branch.angles);
                }
                if branch.shortfall < best.shortfall {
                    *best = branch;
                }
            }
        }
        for best in nearest {
            if best.shortfall > loose && best.shortfall <= BETWEEN_SAMPLES {
                starts.push(best.angles);
            }
        }
        self.explore(starts, Steps::Bold);
    }

    /// Follows each branch of the closed form that has a real solution, or nearly has one.
    pub fn by_closed_form(&mut self, form: &ClosedForm) {
        let links = self.chain.closed_by(&self.target);
        let margin = margin(self.tolerance);
        let branches = self.kernels.branches(form, &links, FreeJoint::NONE);
        let starts: Vec<Angles> = branches.iter().filter(|own| own.shortfall <= margin).map(|own| own.angles).collect();
        self.follow(&starts, Steps::Bold);
        let is_free = |own: &Branch| own.amplitude <= if own.shortfall > 0.0 { margin } else { self.tolerance };
        let has_free_joint = branches.iter().any(is_free);
        if has_free_joint {
            self.sample_free_joints(form, &links);
        }
        if has_free_joint || !starts.is_empty() {
            self.insist(starts.into_iter());
        }
    }

    /// Adds what a cut proposes, in the arm's angles. Returns whether those are all the solutions.
    pub fn by_cut(&mut self, cut: &Cut, proposal: &Proposal) -> bool {
        if !proposal.is_regular() {
            return false;
        }
        let landings = self.follow(&proposal.real, Steps::Bold);
        let split = SPLIT_PER_ROOT * (f64::EPSILON * proposal.condition).sqrt() + margin(cut.bend);
        // Real solutions come and go in pairs.
        let is_odd = landings.len() % 2 == 1;
        let may_have_split = proposal.least_imaginary <= split;
        if is_odd || may_have_split || (landings.is_empty() && self.seems_within_reach()) {
            return false;
        }
        for (k, (landing, start)) in landings.iter().zip(&proposal.real).enumerate() {
            // Two eigenvalues that lead to one solution hide another, and a bend can hide a nearly singular one.
            let is_shared = landings[..k].iter().any(|other| other.is_same(landing));
            let is_delicate =
                landing.condition > WORST_SOLUTION || cut.bend * landing.condition * landing.condition > 1.0;
            let is_accurate =
                are_within(&landing.angles, start, (SOUND_START + SOUND_PER_BEND * cut.bend) * landing.condition);
            if landing.is_singular() || is_shared || is_delicate || !is_accurate {
                return false;
            }
        }
        self.explore(proposal.nearly_real.iter().copied(), Steps::Bold);
        self.found.len() == landings.len()
    }

    fn propose(&mut self, cuts: &[Cut]) -> Vec<Proposal> {
        let links = self.chain.closed_by(&self.target);
        let loops: Vec<CutLoop> =
            cuts.iter().map(|cut| CutLoop { cut, links, margin: margin(self.tolerance + cut.bend) }).collect();
        propose(self.kernels, &loops)
    }

    /// Regular solutions come in pairs, so one is missing if all are regular and their number is odd.
    fn lacks_one(&self) -> bool {
        self.found.len() % 2 == 1 && self.regular().count() == self.found.len()
    }

    fn regular(&self) -> impl Iterator<Item = &Landing> {
        self.found.iter().filter(|known| !known.is_singular())
    }

    /// For a pose that the first cut did not settle. Two other cuts settle it if each of them proposes every regular solution.
    pub fn by_reserves(&mut self, cuts: &[Cut], first: &Proposal) {
        let (thorough, others) = cuts.split_at(THOROUGH_RESERVES);
        let mut proposals = self.propose(thorough);
        self.explore(proposals.iter().flat_map(Proposal::starts), Steps::Bold);
        // A family makes the pencil singular.
        if !first.is_regular() {
            self.explore(random_starts(FEW_STARTS), Steps::Bold);
        }
        let is_proposed = |known: &Landing, by: &Proposal| {
            by.real.iter().any(|start| are_within(&known.angles, start, AGREEMENT / known.condition))
        };
        let do_agree = self.regular().all(|known| proposals.iter().all(|proposal| is_proposed(known, proposal)));
        if !do_agree || self.found.is_empty() || self.lacks_one() {
            proposals.extend(self.propose(others));
            self.sift(proposals[THOROUGH_RESERVES..].iter().flat_map(|own| own.real.iter().copied()));
        }
        if self.regular().count() % 2 == 1 {
            self.look_for_twins();
        }
        if self.lacks_one() {
            self.explore(proposals.iter().flat_map(Proposal::starts), Steps::Bold);
            self.at_random();
        }
        self.insist(proposals.iter().flat_map(Proposal::starts));
    }
}
