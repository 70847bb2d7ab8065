//! Refines the flap angles on a ring's own equations, which have no half-angle poles. Newton's method serves at regular
//! solutions, and Levenberg-Marquardt's damping at singular ones and along families.

use crate::apps::geometry::angle_gap;
use crate::base::number::{largest, norm};
use crate::linalg::lanes::lu;
use crate::linalg::matrix::inner;
use std::array::from_fn;

/// The equations are scaled to size one. Below `EXACT` no step can help; below `SOLVED` a point counts as a solution.
const EXACT: f64 = 1e-15;
const SOLVED: f64 = 1e-12;
/// A Jacobian whose inverse has entries past the reciprocal of this is singular.
const SINGULAR: f64 = 1e-6;
/// Convergence to a multiple solution is linear, so it may take this many steps.
const MOST_STEPS: usize = 60;
/// A descent that has not lowered the residual much in this many steps is at a minimum that is no solution.
const MOST_IDLE_STEPS: usize = 12;
/// The damping starts as this share of the residual.
const FIRST_DAMPING: f64 = 1e-2;
/// The longest Newton step that is trusted, in radians.
const LONGEST_STEP: f64 = 0.5;

/// The flaps, and so the equations.
const N: usize = 3;

/// The values of the equations and their Jacobian, row by row.
pub type Linearised = ([f64; N], [[f64; N]; N]);

#[derive(Clone, Copy, Debug)]
pub struct Landing {
    pub angles: [f64; N],
    /// The largest entry of the Jacobian's inverse.
    pub condition: f64,
    /// The direction in which the equations change least.
    pub weakest: [f64; N],
}

impl Landing {
    pub fn is_singular(&self) -> bool {
        self.condition * SINGULAR >= 1.0
    }

    /// Whether two landings are the same solution. A singular one is located only to a root of the residual.
    pub fn is_same(&self, other: &Self) -> bool {
        let radius = (SOLVED * self.condition.max(other.condition)).clamp(1e3 * SOLVED, SINGULAR.sqrt());
        angle_gap(&self.angles, &other.angles)
            <= if self.is_singular() && other.is_singular() { SINGULAR.sqrt() } else { radius }
    }
}

/// Solves for each of the right sides, which come one after another.
pub fn solve<const M: usize>(matrix: &[[f64; N]; N], sides: [[f64; N]; M]) -> [[f64; N]; M] {
    // Room for the matrix and an identity.
    let (mut room, width) = ([0.0; 2 * N * N], N + M);
    let system = &mut room[..N * width];
    for (i, row) in system.chunks_exact_mut(width).enumerate() {
        row[..N].copy_from_slice(&matrix[i]);
        (0..M).for_each(|k| row[N + k] = sides[k][i]);
    }
    lu::factor(system, N, width);
    from_fn(|k| {
        let mut x: [f64; N] = from_fn(|i| system[i * width + N + k]);
        lu::solve(system, width, 0, &mut x);
        x
    })
}

fn damped_step((values, jacobian): &Linearised, damping: f64) -> [f64; N] {
    let columns: [[f64; N]; N] = from_fn(|j| from_fn(|i| jacobian[i][j]));
    let normal = from_fn(|i| from_fn(|j| inner(&columns[i], &columns[j]) + if i == j { damping } else { 0.0 }));
    solve(&normal, [columns.map(|column| inner(&column, values))])[0]
}

/// The solution that a start leads to, if any. Newton's method goes first, and may raise the residual on its way: in
/// the curved valley near a singularity, steps that must lower it only crawl.
pub fn descend(equations: impl Fn(&[f64; N]) -> Linearised, start: [f64; N]) -> Option<Landing> {
    let (mut angles, mut best) = (start, None::<([f64; N], Linearised)>);
    for step in 0..MOST_STEPS {
        let at = equations(&angles);
        let (residual, least) = (norm(&at.0), best.map_or(f64::INFINITY, |best| norm(&best.1.0)));
        if residual < least {
            best = Some((angles, at));
        }
        let is_idle = !(0.0..least / 2.0).contains(&residual);
        if residual <= EXACT || (is_idle && (least <= SOLVED || step >= MOST_IDLE_STEPS)) {
            break;
        }
        let change = solve(&at.1, [at.0])[0];
        let share = (LONGEST_STEP / largest(&change)).min(1.0);
        angles = from_fn(|k| angles[k] - share * change[k]);
    }
    let (angles, at) = best?;
    landing(angles, &at).or_else(|| project(equations, angles))
}

/// The nearest point of a family of solutions, along which Newton's method would wander.
pub fn project(equations: impl Fn(&[f64; N]) -> Linearised, angles: [f64; N]) -> Option<Landing> {
    let (angles, at) = minimise(equations, angles, EXACT);
    landing(angles, &at)
}

/// Lowers the residual to a goal, or to its nearest minimum, by Levenberg-Marquardt.
pub fn minimise(
    equations: impl Fn(&[f64; N]) -> Linearised,
    mut angles: [f64; N],
    goal: f64,
) -> ([f64; N], Linearised) {
    let (mut at, mut idle, mut share) = (equations(&angles), 0, FIRST_DAMPING);
    for _ in 0..MOST_STEPS {
        let residual = norm(&at.0);
        if residual <= goal || idle == MOST_IDLE_STEPS || (idle > 0 && residual <= SOLVED / 100.0) {
            break;
        }
        let change = damped_step(&at, (share * residual).max(f64::EPSILON));
        let next = from_fn(|k| angles[k] - change[k]);
        let there = equations(&next);
        idle = if norm(&there.0) < 0.8 * residual { 0 } else { idle + 1 };
        (share, angles, at) =
            if norm(&there.0) < residual { (share / 4.0, next, there) } else { (share * 16.0, angles, at) };
    }
    (angles, at)
}

fn landing(angles: [f64; N], at: &Linearised) -> Option<Landing> {
    if norm(&at.0) > SOLVED || norm(&at.0).is_nan() {
        return None;
    }
    // The shift keeps the inverse finite where the Jacobian is exactly singular.
    let shifted = from_fn(|i| from_fn(|j| at.1[i][j] + SOLVED * (1 + (i * N + j) * 7 % 5) as f64));
    let inverse: [[f64; N]; N] = solve(&shifted, from_fn(|k| from_fn(|i| f64::from(i == k))));
    let worst = inverse.into_iter().max_by(|a, b| largest(a).total_cmp(&largest(b)))?;
    let condition = largest(inverse.as_flattened());
    Some(Landing {
        angles,
        condition: if condition.is_nan() { f64::INFINITY } else { condition },
        weakest: worst.map(|entry| entry / norm(&worst)),
    })
}

/// Whether the solutions go on from a singular one, along its weakest direction.
pub fn is_on_family(equations: impl Fn(&[f64; N]) -> Linearised, landing: &Landing) -> bool {
    /// Far above the error of an isolated singular solution, and short enough for a small closed family.
    const STEP: f64 = 2e-3;
    let goes_on = |sign: f64| {
        let next = project(&equations, from_fn(|k| landing.angles[k] + sign * STEP * landing.weakest[k]));
        next.is_some_and(|next| next.is_singular() && angle_gap(&next.angles, &landing.angles) > STEP / 4.0)
    };
    landing.is_singular() && (goes_on(1.0) || goes_on(-1.0))
}
