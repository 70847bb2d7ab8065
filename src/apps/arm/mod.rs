//! Inverse kinematics of any arm with six revolute joints.
//!
//! The arm and its pose form a closed loop. A [`closed_form`], or else the eigenvalues of an [`elimination`], propose its solutions,
//! and a [`descent`] on the arm itself verifies each. The [`selection`] then applies the limits, and lists each [`family`] once.

mod chain;
mod closed_form;
mod coaxial;
mod cut;
mod descent;
mod elimination;
mod family;
mod kernels;
mod preference;
pub mod robot;
mod search;
mod selection;
mod strategy;
mod urdf;

use super::geometry::{Motion, length, rotation_of};
use crate::math::base::error::{Result, ensure, ensure_finite, ensure_length};
use crate::math::base::number::{compare_points, largest, norm};
use crate::math::linalg::lanes::InstructionSet;
use chain::Chain;
use cut::CutLoop;
use descent::Landing;
use elimination::Proposal;
use kernels::{Kernels, new_kernels};
use num_complex::Complex64;
use preference::Preference;
use robot::{AngleUnit, Convention, Link, Robot};
use search::{PoseSearch, margin};
use std::array::from_fn;
use strategy::Strategy;

/// Tolerances are shares of the arm's size, and radians. This one allows for the rounding errors of a pose in doubles.
const LEAST_TOLERANCE: f64 = 1e-9;
/// If no solution reaches a pose within its own rounding, one may miss it by this much.
const LAST_TOLERANCE: f64 = 1e-6;
/// The error of a rounded pose is at most so many times that of its worst entry.
const ERRORS_PER_ROUNDING: f64 = 6.0;
/// A larger tolerance would blur the solutions into each other.
const MOST_TOLERANCE: f64 = 1e-2;
/// A quaternion whose length is this close to one is rounded.
const ROUNDED_QUATERNION: f64 = 1e-2;
/// So many radians from zero, an angle still has the digits that the least tolerance needs.
const FARTHEST_NEAR: f64 = 1e5;
/// No arm with six revolute joints has more isolated solutions.
const MOST_SOLUTIONS: usize = 16;
/// The number of poses whose eigenproblems are solved together, which fills the widest lanes.
const TOGETHER: usize = 8;

/// The pose `[rotation | position]` of a position and a unit quaternion, which is given as `[x, y, z, w]`.
pub fn pose_from_quaternion(position: [f64; 3], quaternion: [f64; 4]) -> Result<[[f64; 4]; 3]> {
    ensure_finite(&position, "coordinate of the position")?;
    ensure_finite(&quaternion, "entry of the quaternion")?;
    let [x, y, z, w] = quaternion;
    let length = norm(&quaternion);
    ensure!(
        (length - 1.0).abs() <= ROUNDED_QUATERNION,
        InvalidArgument,
        "the quaternion's length is {length:.4}, and must be 1"
    );
    Ok(Motion { rotation: rotation_of(w, [x, y, z]), shift: position }.matrix())
}

/// One way for the arm to reach a pose.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArmSolution {
    /// The joint angles, in degrees unless the robot is in radians. Each is its value within the limits that is nearest to zero, or
    /// to the angle that it should be near.
    pub joints: [f64; 6],
    /// Whether the arm is singular here. The solution may then stand for a continuous family.
    pub singular: bool,
    /// The distance of the tool from the position that was asked for.
    pub position_error: f64,
    /// The angle between the tool's attitude and the one that was asked for.
    pub rotation_error: f64,
}

/// A solver for one arm. Use one on each thread.
pub struct Arm {
    unit: AngleUnit,
    /// The lower and the upper limit of each joint, in that unit.
    limits: [[f64; 2]; 6],
    chain: Chain,
    kernels: Box<dyn Kernels>,
    strategy: Strategy,
    /// The tolerance that the caller has set, as a share of the arm's size.
    tolerance: Option<f64>,
}

impl std::fmt::Debug for Arm {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Arm").field("limits", &self.limits).finish_non_exhaustive()
    }
}

/// One pose to solve.
struct PoseRequest {
    target: Motion,
    /// The error that a solution may have.
    tolerance: f64,
    /// The error that it may have if there is otherwise none.
    last_tolerance: f64,
    near: Option<[f64; 6]>,
}

impl Arm {
    /// Prepares the solver for a standard Denavit-Hartenberg table in degrees. Lengths may be in any unit, which is then that of the poses.
    pub fn new(links: &[Link; 6]) -> Result<Self> {
        Self::from_robot(&Robot::from_table(links, Convention::Standard, AngleUnit::Degrees)?)
    }

    /// Prepares the solver for a robot. It fails, and lists the joints, unless six revolute ones are left unlocked.
    pub fn from_robot(robot: &Robot) -> Result<Self> {
        Self::with_instruction_set(robot, InstructionSet::best())
    }

    /// As [`Arm::from_robot`], on given vector instructions.
    pub fn with_instruction_set(robot: &Robot, set: InstructionSet) -> Result<Self> {
        set.ensure_available()?;
        let chain = Chain::new(robot.frames()?)?;
        let mut kernels = new_kernels(set);
        let limits: Vec<_> = robot.free_joints().map(|joint| joint.limits).collect();
        let strategy = Strategy::choose(kernels.as_mut(), &chain);
        Ok(Self { unit: robot.unit, limits: from_fn(|k| limits[k]), chain, kernels, strategy, tolerance: None })
    }

    /// The length of the arm from its first axis to the tool, link by link. Tolerances in attitude are those in position over this.
    pub fn size(&self) -> f64 {
        self.chain.unit
    }

    /// Accepts every solution that misses the pose by at most this distance. Zero restores the default, which follows from how the
    /// pose is rounded.
    pub fn set_tolerance(&mut self, distance: f64) -> Result<()> {
        let most = MOST_TOLERANCE * self.size();
        ensure!(
            (0.0..=most).contains(&distance),
            InvalidArgument,
            "the tolerance {distance} is not between 0 and {most:.3e}, a hundredth of the arm's size"
        );
        self.tolerance = (distance > 0.0).then(|| LEAST_TOLERANCE.max(distance / self.size()));
        Ok(())
    }

    /// Checks the input for one pose, and derives its tolerances from how the pose is rounded.
    fn request(&self, pose: &[[f64; 4]; 3], near: Option<&[f64; 6]>) -> Result<PoseRequest> {
        let (motion, mut rounding) = Motion::nearest(pose)?;
        if let Some(near) = near {
            ensure_finite(near, "angle to be near")?;
            let farthest = self.unit.of_radians(FARTHEST_NEAR);
            ensure!(
                largest(near) <= farthest,
                InvalidArgument,
                "an angle to be near is past the limit of {farthest:.0}"
            );
        }
        let is_single_precision = pose.as_flattened().iter().all(|&entry| f64::from(entry as f32) == entry);
        if is_single_precision {
            rounding = rounding.max(f64::from(f32::EPSILON) / 2.0 * (length(motion.shift) / self.size()).max(1.0));
        }
        let from_rounding = (ERRORS_PER_ROUNDING * rounding).clamp(LEAST_TOLERANCE, MOST_TOLERANCE);
        Ok(PoseRequest {
            target: self.chain.target(&motion),
            tolerance: self.tolerance.unwrap_or(from_rounding),
            last_tolerance: self.tolerance.unwrap_or(from_rounding.max(LAST_TOLERANCE)),
            near: near.copied(),
        })
    }

    /// What the first cut proposes for each valid request. It is empty unless the arm is solved by eigenvalues.
    fn propose(&mut self, requests: &[Result<PoseRequest>]) -> Vec<Proposal> {
        let Strategy::Eigenvalues { first, .. } = &self.strategy else { return Vec::new() };
        let cut_loop = |request: &PoseRequest| CutLoop {
            cut: first,
            links: self.chain.closed_by(&request.target),
            margin: margin(request.last_tolerance + first.bend),
        };
        let loops: Vec<CutLoop> = requests.iter().flatten().map(cut_loop).collect();
        cut::propose(self.kernels.as_mut(), &loops)
    }

    /// Searches by the arm's strategy, and selects from what is found.
    fn landings(
        &mut self,
        request: &PoseRequest,
        proposal: Option<&Proposal>,
        preference: &Preference,
    ) -> Vec<Landing> {
        let PoseRequest { target, tolerance, last_tolerance, .. } = *request;
        if !self.chain.may_reach(&target, last_tolerance) {
            return Vec::new();
        }
        let mut search = PoseSearch {
            kernels: self.kernels.as_mut(),
            chain: &self.chain,
            target,
            goal: tolerance,
            tolerance: last_tolerance,
            found: Vec::with_capacity(MOST_SOLUTIONS),
        };
        match &self.strategy {
            Strategy::ClosedForm(form) => search.by_closed_form(form),
            Strategy::Eigenvalues { first, reserves } => {
                if let Some(proposal) = proposal
                    && !search.by_cut(first, proposal)
                {
                    search.by_reserves(reserves, proposal);
                }
            }
            Strategy::Random => search.at_random(),
        }
        if request.near.is_some() {
            selection::add_reference(&mut search, preference, tolerance);
        }
        let chosen = selection::select(&search, preference, tolerance);
        if chosen.is_empty() && last_tolerance > tolerance {
            return selection::select(&search, preference, last_tolerance);
        }
        chosen
    }

    /// The solutions of one request, in the caller's units and in their final order.
    fn answer(&mut self, request: &PoseRequest, proposal: Option<&Proposal>) -> Vec<ArmSolution> {
        let Self { unit, limits, .. } = *self;
        let reference = request.near.unwrap_or_default().map(|angle| unit.radians(angle));
        let preference = Preference { limits: limits.map(|ends| ends.map(|end| unit.radians(end))), reference };
        let mut landings = self.landings(request, proposal, &preference);
        if request.near.is_some() {
            let distance = |landing: &Landing| preference.cost(&landing.angles).distance;
            landings.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        }
        landings.truncate(MOST_SOLUTIONS);
        let solution = |landing: &Landing| ArmSolution {
            joints: from_fn(|k| unit.of_radians(landing.angles[k]).clamp(limits[k][0], limits[k][1])),
            singular: landing.is_singular(),
            position_error: landing.position_error * self.size(),
            rotation_error: unit.of_radians(landing.rotation_error),
        };
        let mut solutions: Vec<ArmSolution> = landings.iter().map(solution).collect();
        if request.near.is_none() {
            solutions.sort_by(|a, b| compare_points(&a.joints.map(Complex64::from), &b.joints.map(Complex64::from)));
        }
        solutions
    }

    /// Hands over the answer or the error of each pose in turn. `near` is empty, or has joints for each pose.
    pub(crate) fn solve_each(
        &mut self,
        poses: &[[[f64; 4]; 3]],
        near: &[[f64; 6]],
        mut take: impl FnMut(Result<Vec<ArmSolution>>),
    ) {
        for start in (0..poses.len()).step_by(TOGETHER) {
            let together = start..poses.len().min(start + TOGETHER);
            let requests: Vec<_> = together.map(|k| self.request(&poses[k], near.get(k))).collect();
            let proposals = self.propose(&requests);
            let mut proposals = proposals.iter();
            for request in requests {
                take(request.map(|request| self.answer(&request, proposals.next())));
            }
        }
    }

    fn solve_one(&mut self, pose: &[[f64; 4]; 3], near: &[[f64; 6]]) -> Result<Vec<ArmSolution>> {
        let mut answer = Ok(Vec::new());
        self.solve_each(&[*pose], near, |own| answer = own);
        answer
    }

    /// Every real solution for a pose `[rotation | position]`, given row by row; none if it is out of reach. A continuous family is
    /// listed once, by its member nearest to zero.
    pub fn solve(&mut self, pose: &[[f64; 4]; 3]) -> Result<Vec<ArmSolution>> {
        self.solve_one(pose, &[])
    }

    /// As [`Arm::solve`], with the solution nearest to given joints first. A family is listed by its member nearest to those.
    pub fn solve_near(&mut self, pose: &[[f64; 4]; 3], near: &[f64; 6]) -> Result<Vec<ArmSolution>> {
        self.solve_one(pose, &[*near])
    }

    /// Solves many poses, in vector lanes. Each gets its own answer or error.
    pub fn solve_batch(&mut self, poses: &[[[f64; 4]; 3]]) -> Vec<Result<Vec<ArmSolution>>> {
        let mut answers = Vec::with_capacity(poses.len());
        self.solve_each(poses, &[], |answer| answers.push(answer));
        answers
    }

    /// As [`Arm::solve_batch`], with joints to be near for each pose.
    pub fn solve_batch_near(
        &mut self,
        poses: &[[[f64; 4]; 3]],
        near: &[[f64; 6]],
    ) -> Result<Vec<Result<Vec<ArmSolution>>>> {
        ensure_length(near.len(), poses.len(), "the list of joints to be near")?;
        let mut answers = Vec::with_capacity(poses.len());
        self.solve_each(poses, near, |answer| answers.push(answer));
        Ok(answers)
    }

    /// The pose at the given joint angles.
    pub fn forward(&self, joints: &[f64; 6]) -> [[f64; 4]; 3] {
        self.chain.pose(&self.chain.forward(&joints.map(|angle| self.unit.radians(angle)))).matrix()
    }
}
