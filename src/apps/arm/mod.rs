//! Inverse kinematics of any arm with six revolute joints (Raghavan and Roth; Manocha and Canny).
//!
//! The arm and its pose form a closed loop. [`elimination`] turns that into an eigenproblem in one joint, whose real
//! eigenvalues start Newton's method on the arm itself. Special geometry makes the matrix singular for some ways of
//! cutting the loop, or gives many solutions one eigenvalue. So an arm tries every cut, on itself and on slightly bent
//! copies of itself that are in general position, and keeps them in the order in which they solved random poses.

mod chain;
mod elimination;

use super::descent::{Landing, descend, project};
use super::geometry::{Motion, angle_gap, cofactors, degrees, dot, nearest_rotation, wrapped};
use crate::base::error::{Result, ensure, ensure_finite};
use crate::base::number::{compare_points, distance};
use crate::base::random::Random;
use chain::Chain;
use elimination::{Cut, Elimination};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

/// A matrix whose entries are this close to a rotation's is one, rounded. Four digits leave errors of 5e-5.
const ROUNDED_ROTATION: f64 = 5e-4;
/// How far the copies are bent, in radians and in shares of the arm's length.
const BENDS: [f64; 3] = [0.0, 1e-7, 1e-5];
/// Random poses on which each cut is tried, and the correct digits of its starts that need no better cut.
const TRIAL_POSES: usize = 3;
const GOOD_DIGITS: f64 = 9.0;
/// Cuts that one solve may go through.
const MOST_ATTEMPTS: usize = 8;
/// A start is sound if Newton's method moves it by less than this plus a multiple of the bend, each times the condition.
const SOUND_START: f64 = 1e-6;
const SOUND_PER_BEND: f64 = 30.0;
/// Past this condition of its matrices, a cut may have lost solutions.
const WORST_CONDITION: f64 = 1e10;
/// Joints that agree this well, in radians, are the same.
const SAME_JOINT: f64 = 1e-5;
/// The search of last resort: its random starts, and its steps from known solutions in radians.
const RANDOM_STARTS: usize = 64;
const TWIN_STEPS: [f64; 2] = [0.05, 1.0];
const MOST_SOLUTIONS: usize = 16;
/// A joint this far past its limit, in degrees, is at it.
const LIMIT_ROUNDING: f64 = 1e-7;

/// One row of a standard Denavit-Hartenberg table: turn by the joint angle plus `theta` about z, move `d` along z and `a`
/// along x, and turn by `alpha` about x. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    a: f64,
    alpha: f64,
    d: f64,
    theta: f64,
    limits: Option<[f64; 2]>,
}

impl Link {
    /// A link whose joint turns freely.
    pub fn new(a: f64, alpha: f64, d: f64, theta: f64) -> Self {
        Self { a, alpha, d, theta, limits: None }
    }

    /// Limits the joint angle, in degrees.
    pub fn limits(self, lower: f64, upper: f64) -> Self {
        Self { limits: Some([lower, upper]), ..self }
    }

    /// The angle in degrees: of its values within the limits, the nearest to zero.
    fn within_limits(&self, angle: f64) -> Option<f64> {
        let (angle, Some([lower, upper])) = (degrees(angle), self.limits) else { return Some(degrees(angle)) };
        let (fewest, most) =
            (((lower - LIMIT_ROUNDING - angle) / 360.0).ceil(), ((upper + LIMIT_ROUNDING - angle) / 360.0).floor());
        (fewest <= most).then(|| (angle + 360.0 * 0f64.clamp(fewest, most)).clamp(lower, upper))
    }
}

/// One way for the arm to reach a pose.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArmSolution {
    /// The joint angles in degrees: within their limits, and otherwise above -180 and up to 180.
    pub joints: [f64; 6],
    /// Whether the arm is singular here. The solution may then be one of a continuous family.
    pub singular: bool,
}

/// A solver for one arm. Use one on each thread.
pub struct Arm {
    links: [Link; 6],
    chain: Chain,
    elimination: Elimination,
    cuts: Vec<Cut>,
    /// False for an arm with fewer than six freedoms, which no cut solves soundly.
    is_regular: bool,
}

impl std::fmt::Debug for Arm {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Arm").field("links", &self.links).finish_non_exhaustive()
    }
}

fn add(found: &mut Vec<Landing<6>>, landing: Landing<6>) {
    if !found.iter().any(|known| known.is_same(&landing)) {
        found.push(landing);
    }
}

impl Arm {
    /// Prepares the solver for an arm. Lengths may be in any unit, which is then that of the poses.
    pub fn new(links: &[Link; 6]) -> Result<Self> {
        for (link, number) in links.iter().zip(1..) {
            ensure_finite(&[link.a, link.alpha, link.d, link.theta], "value")
                .map_err(|error| error.within(format!("link {number}")))?;
            let is_interval = link
                .limits
                .is_none_or(|[lower, upper]| lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY);
            ensure!(is_interval, InvalidArgument, "link {number}: the joint limits are no interval");
        }
        let mut arm = Self {
            links: *links,
            chain: Chain::new(links)?,
            elimination: Elimination::new()?,
            cuts: Vec::new(),
            is_regular: false,
        };
        let mut random = Random::new(0);
        // The trials take the best-conditioned of several times as many poses.
        let condition = |joints: &[f64; 6]| {
            let target = arm.chain.forward(joints);
            descend(|joints| arm.chain.equations(&target, joints), *joints)
                .map_or(u64::MAX, |landing| landing.condition as u64)
        };
        let mut planted: Vec<[f64; 6]> = (0..4 * TRIAL_POSES).map(|_| from_fn(|_| PI * random.uniform())).collect();
        planted.sort_by_cached_key(condition);
        planted.truncate(TRIAL_POSES);
        let mut ranked = Vec::new();
        for (bend, way) in BENDS.into_iter().flat_map(|bend| (0..12).map(move |way| (bend, way))) {
            let cut = Cut::new(way, bend, &mut random);
            // Once one cut is good, the others are only reserves for poses that are special for it.
            let poses =
                if ranked.iter().any(|&(digits, _)| digits >= GOOD_DIGITS) { &planted[..0] } else { &planted[..] };
            let digits: f64 = poses.iter().map_while(|joints| arm.trial(&cut, joints)).sum();
            ranked.push((digits / TRIAL_POSES as f64 + bend, cut));
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        arm.is_regular = ranked[0].0 >= 1.0;
        // The reserves take each bend in turn, since a special pose can spoil all cuts of one.
        let mut bends = BENDS.into_iter().rev().cycle();
        while arm.cuts.len() < MOST_ATTEMPTS {
            let bend = if arm.cuts.is_empty() { None } else { bends.next() };
            arm.cuts.push(ranked.remove(ranked.iter().position(|entry| Some(entry.1.bend) == bend).unwrap_or(0)).1);
        }
        Ok(arm)
    }

    /// Adds the solutions that one cut gives. If it was sound, returns the error of its starts, seen or estimated.
    fn attempt(&mut self, cut: &Cut, target: &Motion, found: &mut Vec<Landing<6>>) -> Option<f64> {
        let (starts, condition) = self.elimination.starts(&self.chain.closed_by(target), cut)?;
        let (mut own, mut worst, mut is_sound) = (Vec::new(), 0.0f64, condition <= WORST_CONDITION);
        for start in starts {
            let Some(landing) = descend(|joints| self.chain.equations(target, joints), start.joints) else {
                is_sound &= !start.is_real;
                continue;
            };
            // Two real eigenvalues that lead to one solution hide another, and a bend can hide a nearly singular one.
            is_sound &= !(start.is_real && own.iter().any(|known| landing.is_same(known)));
            is_sound &= cut.bend * landing.condition * landing.condition < 1.0 && !landing.is_singular();
            if start.is_real {
                worst = worst.max(angle_gap(&landing.angles, &start.joints) / landing.condition);
                own.push(landing);
            }
            add(found, landing);
        }
        let is_accurate = worst <= SOUND_START + SOUND_PER_BEND * cut.bend;
        // Real solutions come and go in pairs.
        (is_sound && is_accurate && own.len() % 2 == 0).then_some(worst + SOUND_START * condition / WORST_CONDITION)
    }

    /// The correct digits of a cut's starts on a planted pose, if it is sound and finds the planted solution.
    fn trial(&mut self, cut: &Cut, joints: &[f64; 6]) -> Option<f64> {
        let mut found = Vec::new();
        let error = self.attempt(cut, &self.chain.forward(joints), &mut found)?;
        found
            .iter()
            .any(|landing| angle_gap(&landing.angles, joints) <= SAME_JOINT)
            .then(|| -error.max(f64::EPSILON).log10())
    }

    /// For a pose on which no cut was sound: starts at random, and along the weakest direction of each solution, where a
    /// nearly singular one has its twin.
    fn search(&self, target: &Motion, found: &mut Vec<Landing<6>>) {
        let (equations, mut random) = (|joints: &[f64; 6]| self.chain.equations(target, joints), Random::new(0));
        for _ in 0..RANDOM_STARTS {
            descend(equations, from_fn(|_| PI * random.uniform())).into_iter().for_each(|landing| add(found, landing));
        }
        for known in found.clone().into_iter().filter(|landing| !landing.is_singular()) {
            let twins = TWIN_STEPS
                .into_iter()
                .flat_map(|step| [step, -step])
                .map(|step| from_fn(|k| known.angles[k] + step * known.weakest[k]));
            twins.filter_map(|start| descend(equations, start)).for_each(|landing| add(found, landing));
        }
    }

    fn target(&self, pose: &[[f64; 4]; 3]) -> Result<Motion> {
        ensure_finite(pose.as_flattened(), "entry of the pose")?;
        let given = pose.map(|row| [row[0], row[1], row[2]]);
        let (rotation, determinant) = (nearest_rotation(given), dot(given[0], cofactors(given)[0]));
        let is_rotation = determinant > 0.0
            && rotation.as_flattened().iter().all(|entry| entry.is_finite())
            && distance(rotation.as_flattened(), given.as_flattened()) <= ROUNDED_ROTATION;
        ensure!(
            is_rotation,
            InvalidArgument,
            "the pose's matrix is no rotation: its rows must be orthonormal, and its determinant, {determinant:.4}, must be 1"
        );
        Ok(Motion { rotation, shift: pose.map(|row| row[3] / self.chain.unit) })
    }

    /// The solution in degrees, if the limits allow it. One on a family is first slid along that, towards them.
    fn limited(&self, target: &Motion, mut landing: Landing<6>) -> Option<ArmSolution> {
        const SLIDES: usize = 60;
        for _ in 0..if landing.is_singular() { SLIDES } else { 1 } {
            let joints: [Option<f64>; 6] = from_fn(|k| self.links[k].within_limits(landing.angles[k]));
            if !joints.contains(&None) {
                return Some(ArmSolution {
                    joints: joints.map(Option::unwrap_or_default),
                    singular: landing.is_singular(),
                });
            }
            let middle =
                |k: usize| self.links[k].limits.map_or(0.0, |[lower, upper]| lower.midpoint(upper).to_radians());
            let pulled = |k: usize| {
                landing.angles[k] + joints[k].map_or(wrapped(middle(k) - landing.angles[k]).clamp(-0.2, 0.2), |_| 0.0)
            };
            landing = project(|joints| self.chain.equations(target, joints), from_fn(pulled))?;
        }
        None
    }

    /// Every real solution for a pose `[rotation | position]`, given row by row; none if it is out of reach.
    pub fn solve(&mut self, pose: &[[f64; 4]; 3]) -> Result<Vec<ArmSolution>> {
        let (target, mut found) = (self.target(pose)?, Vec::new());
        if !self.chain.may_reach(&target) {
            return Ok(Vec::new());
        }
        // A bend can move a singular solution far from the real axis, so an empty answer takes a second cut, and a search.
        let mut sound_cuts = 0;
        for k in 0..self.cuts.len() {
            if sound_cuts == 0 || (found.is_empty() && sound_cuts == 1) {
                sound_cuts += usize::from(self.attempt(&{ self.cuts[k] }, &target, &mut found).is_some());
            }
        }
        let is_sound = sound_cuts > 0 && !(found.is_empty() && self.cuts[0].bend > 0.0);
        if !(is_sound && self.is_regular) {
            self.search(&target, &mut found);
        }
        found.sort_by_key(Landing::is_singular);
        let mut solutions: Vec<ArmSolution> = Vec::new();
        for solution in found.into_iter().filter_map(|landing| self.limited(&target, landing)) {
            // Points of one family share the joints that it does not move, and one of them is enough.
            let is_related = |known: &ArmSolution| {
                (0..6)
                    .filter(|&k| {
                        angle_gap(&[known.joints[k].to_radians()], &[solution.joints[k].to_radians()]) < SAME_JOINT
                    })
                    .count()
                    >= 4
            };
            if solutions.len() < MOST_SOLUTIONS
                && !(solution.singular && solutions.iter().any(|known| known.singular && is_related(known)))
            {
                solutions.push(solution);
            }
        }
        solutions.sort_by(|a, b| compare_points(&a.joints.map(Complex64::from), &b.joints.map(Complex64::from)));
        Ok(solutions)
    }

    /// Solves many poses. Each gets its own answer or error.
    pub fn solve_batch(&mut self, poses: &[[[f64; 4]; 3]]) -> Vec<Result<Vec<ArmSolution>>> {
        poses.iter().map(|pose| self.solve(pose)).collect()
    }

    /// The pose at the given joint angles, in degrees.
    pub fn forward(&self, joints: &[f64; 6]) -> [[f64; 4]; 3] {
        let Motion { rotation, shift } = self.chain.forward(&joints.map(f64::to_radians));
        from_fn(|i| from_fn(|j| if j < 3 { rotation[i][j] } else { shift[i] * self.chain.unit }))
    }
}
