//! From a start in each lane to the nearest solution, by damped least squares on the arm itself.
//!
//! A step minimises `|J step - errors|² + damping² |step|²`. With a damping as small as the errors, that is Newton's method at a
//! regular solution, and still converges at a singular one, onto a family, or to the joints that come nearest to a pose out of reach.

use super::chain::{Angles, Chain};
use crate::apps::geometry::{Motion, Turn, are_within, cross, dot, length, minus, plus, scaled, transposed};
use crate::math::base::number::{Lanes, Mask, compiled};
use crate::math::linalg::lanes::angle::cos_and_sin;
use crate::math::linalg::matrix::inner;

/// Errors are shares of the arm's size, and radians. Below `EXACT` no step can help; above `SOLVED` a solution is approximate.
pub const EXACT: f64 = 3e-15;
pub const SOLVED: f64 = 1e-12;
/// The condition from which a solution is singular.
const SINGULAR: f64 = 1e6;
/// Less damping would let rounding errors push a point along its family.
const LEAST_DAMPING: f64 = 1e-9;
/// A step is idle unless it lowers the least error so far to this share.
const PROGRESS: f64 = 0.8;
/// The square of a cautious damping starts as this share of the error.
const FIRST_CAUTION: f64 = 1e-2;
/// That share changes by these factors, after a step that lowered the error and after one that did not.
const CAUTION_AFTER_SUCCESS: f64 = 0.25;
const CAUTION_AFTER_FAILURE: f64 = 64.0;
/// An approximate solution is located to this multiple of the root of its error.
const RADIUS_PER_ROOT: f64 = 3.0;
/// An exact one is located to this multiple of its error times its condition.
const RADIUS_PER_ERROR: f64 = 100.0;
/// A solution of high multiplicity is located only to about this, in radians.
const SINGULAR_RADIUS: f64 = 1e-2;

/// The kind of steps that a descent takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Steps {
    /// They may raise the error on their way: in the curved valley near a singularity, steps that must lower it only crawl.
    Bold,
    /// Bold steps, but only as many as a good start takes to a regular solution.
    Brief,
    /// Bold steps, but so many that they get along a long, curved valley, as where an arm nearly has a family.
    Patient,
    /// Levenberg-Marquardt's, which never raise the error, and so stay near their start.
    Cautious,
}

impl Steps {
    /// The most steps, and the most idle ones in a row. Convergence to a multiple solution is linear, and takes dozens.
    fn limits(self) -> (usize, f64) {
        match self {
            Self::Brief => (4, 4.0),
            Self::Bold => (60, 7.0),
            Self::Cautious => (80, 10.0),
            Self::Patient => (300, 60.0),
        }
    }
}

/// Where a descent should take the tool, and by which steps.
#[derive(Clone, Copy)]
pub struct Descent<'a> {
    pub chain: &'a Chain,
    pub target: &'a Motion,
    pub steps: Steps,
    /// The error at which it stops.
    pub goal: f64,
    /// The joints that must not move.
    pub is_held: [bool; 6],
}

/// Where a descent ended.
#[derive(Clone, Copy, Debug)]
pub struct Landing {
    pub angles: Angles,
    /// The root of the sum of the squares of the errors in position and in rotation.
    pub error: f64,
    pub position_error: f64,
    pub rotation_error: f64,
    /// About the norm of the Jacobian's inverse.
    pub condition: f64,
    /// The unit direction in which the tool moves least.
    pub weakest: Angles,
}

impl Landing {
    /// The Jacobian is singular, too, where the error has a minimum that is not zero.
    pub fn is_singular(&self) -> bool {
        self.condition >= SINGULAR || self.error > SOLVED
    }

    /// Whether two landings are the same solution. An approximate one is located only to the root of its error.
    pub fn is_same(&self, other: &Self) -> bool {
        let radius = |own: &Self| {
            if own.error > SOLVED {
                RADIUS_PER_ROOT * own.error.sqrt()
            } else {
                RADIUS_PER_ERROR * own.error.max(EXACT) * own.condition.min(SINGULAR)
            }
        };
        let least = if self.is_singular() && other.is_singular() { SINGULAR_RADIUS } else { 0.0 };
        are_within(&self.angles, &other.angles, radius(self).max(radius(other)).max(least))
    }
}

/// The tool's errors in position and attitude at some angles, and their derivatives.
struct LeastSquares<L> {
    /// The Jacobian's column for each joint, and last the errors.
    columns: [[L; 6]; 7],
    /// The factor R of those columns, stacked with the damping times the identity. Its diagonal holds the reciprocals.
    triangle: [[L; 7]; 6],
}

impl<L: Lanes> LeastSquares<L> {
    /// Fills in the columns, and returns the error.
    #[inline(always)]
    fn evaluate(&mut self, descent: &Descent, angles: &[L; 6]) -> L {
        let mut frame = Motion::IDENTITY.splat::<L>();
        for k in 0..6 {
            let (cos, sin) = cos_and_sin(angles[k]);
            let origin = frame.shift;
            let axis = if descent.is_held[k] { [L::zero(); 3] } else { frame.z_axis() };
            self.columns[k] = [origin[0], origin[1], origin[2], axis[0], axis[1], axis[2]];
            frame = frame.turned(Turn { cos, sin }) * descent.chain.links[k].splat();
        }
        for column in &mut self.columns[..6] {
            let origin = [column[0], column[1], column[2]];
            let axis = [column[3], column[4], column[5]];
            [column[0], column[1], column[2]] = cross(axis, minus(frame.shift, origin));
        }
        let target = descent.target.splat::<L>();
        let own = transposed(frame.rotation);
        let wanted = transposed(target.rotation);
        let half = L::splat(0.5);
        // The rotation between the two attitudes, as its axis times the sine of its angle, and as the cosine.
        let sine =
            scaled(plus(plus(cross(wanted[0], own[0]), cross(wanted[1], own[1])), cross(wanted[2], own[2])), half);
        let cosine = (dot(wanted[0], own[0]) + dot(wanted[1], own[1]) + dot(wanted[2], own[2]) - L::one()) * half;
        // The sine alone would vanish at an error of half a turn too, so past a quarter turn the cosine adds to it.
        let beyond = (-cosine).larger(L::zero());
        let mut turn = sine;
        if L::zero().below(beyond).any() {
            turn = scaled(sine, L::one() + beyond / length(sine).larger(L::splat(f64::EPSILON)));
        }
        let [x, y, z] = minus(frame.shift, target.shift);
        self.columns[6] = [x, y, z, turn[0], turn[1], turn[2]];
        inner(&self.columns[6], &self.columns[6]).root().larger(beyond)
    }

    /// Fills in the triangle, and spoils the columns. Each reflector mixes the six rows with one row of the damping.
    #[inline(always)]
    fn factor(&mut self, damping: L, is_held: [bool; 6]) {
        for k in 0..6 {
            if is_held[k] {
                self.triangle[k] = [L::zero(); 7];
                continue;
            }
            let own = self.columns[k];
            let norm = inner(&own, &own).plus_product(damping, damping).root();
            let scale = (norm * (norm + damping)).inverse();
            self.triangle[k][k] = (norm + damping) * scale;
            for j in k + 1..7 {
                let product = inner(&own, &self.columns[j]);
                self.triangle[k][j] = product * self.triangle[k][k];
                for i in 0..6 {
                    self.columns[j][i] = self.columns[j][i].minus_product(product * scale, own[i]);
                }
            }
        }
    }

    /// The damped least-squares step, by back substitution in the triangle.
    #[inline(always)]
    fn step(&self) -> [L; 6] {
        let mut step = [L::zero(); 6];
        for k in (0..6).rev() {
            let mut sum = self.triangle[k][6];
            for j in (k + 1..6).rev() {
                sum = sum.minus_product(self.triangle[k][j], step[j]);
            }
            step[k] = sum * self.triangle[k][k];
        }
        step
    }

    /// The length of the longest column of the triangle's inverse, and its direction.
    #[inline(always)]
    fn weakest(&self) -> (L, [L; 6]) {
        let triangle = &self.triangle;
        let mut most = L::zero();
        let mut weakest = [L::zero(); 6];
        for j in 0..6 {
            let mut column = [L::zero(); 6];
            column[j] = triangle[j][j];
            for k in (0..j).rev() {
                column[k] = -inner(&triangle[k][k + 1..=j], &column[k + 1..=j]) * triangle[k][k];
            }
            let squared = inner(&column, &column);
            for k in 0..6 {
                weakest[k] = L::blend(most.below(squared), column[k], weakest[k]);
            }
            most = most.larger(squared);
        }
        let condition = most.root();
        let scale = condition.larger(L::splat(f64::MIN_POSITIVE)).inverse();
        for entry in &mut weakest {
            *entry = *entry * scale;
        }
        (condition, weakest)
    }
}

/// Takes each lane to the point of least error that it comes by, and leaves `at` evaluated there. Returns that error.
#[inline(always)]
fn minimise<L: Lanes>(descent: &Descent, angles: &mut [L; 6], at: &mut LeastSquares<L>) -> L {
    let mut best = *angles;
    let mut least = L::splat(f64::MAX);
    let mut steps = 0;
    let mut open = L::everywhere(true);
    let mut idle = L::zero();
    let mut caution = L::splat(FIRST_CAUTION);
    let (most_steps, most_idle) = descent.steps.limits();
    loop {
        let error = at.evaluate(descent, angles);
        // A lane that has stopped, or gone back, is at its best point.
        let is_best = error.at_most(least) | !open;
        idle = L::blend(error.below(least * L::splat(PROGRESS)), L::zero(), idle + L::one());
        least = L::blend(is_best, error, least);
        let patience = L::blend(least.at_most(L::splat(SOLVED)), L::one(), L::splat(most_idle));
        open = open & L::splat(descent.goal).below(least) & idle.below(patience) & L::everywhere(steps < most_steps);
        if !(open | !is_best).any() {
            return least;
        }
        let mut goes_on = open;
        let mut damping = error;
        if descent.steps == Steps::Cautious {
            caution = caution * L::blend(is_best, L::splat(CAUTION_AFTER_SUCCESS), L::splat(CAUTION_AFTER_FAILURE));
            goes_on = open & is_best;
            damping = (caution * error).root();
        }
        at.factor(damping.larger(L::splat(LEAST_DAMPING)), descent.is_held);
        for (k, step) in at.step().into_iter().enumerate() {
            best[k] = L::blend(is_best, angles[k], best[k]);
            angles[k] = L::blend(goes_on, angles[k] - step, best[k]);
        }
        steps += 1;
    }
}

#[inline(always)]
fn room<L: Lanes>() -> LeastSquares<L> {
    LeastSquares { columns: [[L::zero(); 6]; 7], triangle: [[L::zero(); 7]; 6] }
}

/// One start at a time. These run on plain doubles: with AVX2 the compiler gives them an instruction that Valgrind 3.19 lacks.
impl Descent<'_> {
    pub fn land(&self, start: Angles) -> Landing {
        let mut landings = Vec::with_capacity(1);
        descend::<f64>(self, &[start], &mut landings);
        landings[0]
    }

    /// Only the angles of the landing, if it reaches the goal.
    pub fn correct(&self, mut angles: Angles) -> Option<Angles> {
        (minimise(self, &mut angles, &mut room()) <= self.goal).then_some(angles)
    }
}

/// Appends the landing of each start. There is at most one for each lane.
pub fn descend<L: Lanes>(descent: &Descent, starts: &[Angles], landings: &mut Vec<Landing>) {
    compiled!(L, {
        let mut angles = [L::zero(); 6];
        let mut at = room();
        for (k, angle) in angles.iter_mut().enumerate() {
            // Spare lanes repeat the last start.
            *angle = L::from_fn(|lane| starts[lane.min(starts.len() - 1)][k]);
        }
        let error = minimise(descent, &mut angles, &mut at);
        let [x, y, z, roll, pitch, yaw] = at.columns[6];
        let position = length([x, y, z]);
        let rotation = length([roll, pitch, yaw]);
        at.factor(L::splat(LEAST_DAMPING), descent.is_held);
        let (condition, weakest) = at.weakest();
        for lane in 0..starts.len() {
            landings.push(Landing {
                angles: std::array::from_fn(|k| angles[k].lane(lane)),
                // A start that is not finite gives NaN.
                error: error.lane(lane).min(f64::MAX),
                position_error: position.lane(lane),
                rotation_error: rotation.lane(lane),
                condition: condition.lane(lane),
                weakest: std::array::from_fn(|k| weakest[k].lane(lane)),
            });
        }
    })
}
