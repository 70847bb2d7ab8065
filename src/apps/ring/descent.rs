//! Refines the flap angles on a ring's own equations, which have no half-angle poles. Newton's method serves at regular
//! solutions, and Levenberg-Marquardt's damping at singular ones and along families.

use crate::apps::geometry::angle_gap;
use crate::math::base::number::{largest, norm};
use crate::math::linalg::lu;
use crate::math::linalg::matrix::inner;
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
/// That share changes by these factors, after a step that lowered the residual and after one that did not.
const DAMPING_AFTER_SUCCESS: f64 = 0.25;
const DAMPING_AFTER_FAILURE: f64 = 16.0;
/// A damped step is idle unless it lowers the residual to this share.
const PROGRESS: f64 = 0.8;
/// Below this residual an idle step shows that only rounding errors are left.
const ROUNDING_FLOOR: f64 = SOLVED / 100.0;
/// Two solutions that are this close, in radians, are the same however well they are conditioned.
const LEAST_RADIUS: f64 = 1e3 * SOLVED;
/// The longest Newton step that is trusted, in radians.
const LONGEST_STEP: f64 = 0.5;

/// The number of flaps, and so of equations.
const N: usize = 3;

/// The equations at a point.
#[derive(Clone, Copy)]
pub struct Linearised {
    pub values: [f64; N],
    /// Row by row.
    pub jacobian: [[f64; N]; N],
}

impl Linearised {
    fn residual(&self) -> f64 {
        norm(&self.values)
    }
}

/// A solution that a descent has reached.
#[derive(Clone, Copy, Debug)]
pub struct FlapRoot {
    pub angles: [f64; N],
    /// The largest entry of the Jacobian's inverse.
    pub condition: f64,
    /// The direction in which the equations change least.
    pub weakest: [f64; N],
}

impl FlapRoot {
    pub fn is_singular(&self) -> bool {
        self.condition * SINGULAR >= 1.0
    }

    /// Whether two roots are the same solution. A singular one is located only to a root of the residual.
    pub fn is_same(&self, other: &Self) -> bool {
        let radius = if self.is_singular() && other.is_singular() {
            SINGULAR.sqrt()
        } else {
            (SOLVED * self.condition.max(other.condition)).clamp(LEAST_RADIUS, SINGULAR.sqrt())
        };
        angle_gap(&self.angles, &other.angles) <= radius
    }
}

/// Solves for each of the right sides, which come one after another.
pub fn solve<const M: usize>(matrix: &[[f64; N]; N], sides: [[f64; N]; M]) -> [[f64; N]; M] {
    // Room for the matrix and an identity.
    let mut room = [0.0; 2 * N * N];
    let width = N + M;
    let system = &mut room[..N * width];
    for (i, row) in system.chunks_exact_mut(width).enumerate() {
        row[..N].copy_from_slice(&matrix[i]);
        for k in 0..M {
            row[N + k] = sides[k][i];
        }
    }
    lu::factor(system, N, width);
    from_fn(|k| {
        let mut x: [f64; N] = from_fn(|i| system[i * width + N + k]);
        lu::solve(system, width, 0, &mut x);
        x
    })
}

/// Solves `(JᵀJ + damping I) step = Jᵀ values`.
fn damped_step(Linearised { values, jacobian }: &Linearised, damping: f64) -> [f64; N] {
    let columns: [[f64; N]; N] = from_fn(|j| from_fn(|i| jacobian[i][j]));
    let normal = from_fn(|i| from_fn(|j| inner(&columns[i], &columns[j]) + if i == j { damping } else { 0.0 }));
    solve(&normal, [columns.map(|column| inner(&column, values))])[0]
}

/// The solution that a start leads to, if any. Newton's method goes first, and may raise the residual on its way: in
/// the curved valley near a singularity, steps that must lower it only crawl.
pub fn descend(equations: impl Fn(&[f64; N]) -> Linearised, start: [f64; N]) -> Option<FlapRoot> {
    let mut angles = start;
    let mut best: Option<([f64; N], Linearised)> = None;
    for step in 0..MOST_STEPS {
        let at = equations(&angles);
        let residual = at.residual();
        let least = best.map_or(f64::INFINITY, |(_, at)| at.residual());
        if residual < least {
            best = Some((angles, at));
        }
        let is_idle = !(0.0..least / 2.0).contains(&residual);
        if residual <= EXACT || (is_idle && (least <= SOLVED || step >= MOST_IDLE_STEPS)) {
            break;
        }
        let change = solve(&at.jacobian, [at.values])[0];
        let share = (LONGEST_STEP / largest(&change)).min(1.0);
        angles = from_fn(|k| angles[k] - share * change[k]);
    }
    let (angles, at) = best?;
    as_root(angles, &at).or_else(|| project(equations, angles))
}

/// The nearest point of a family of solutions, along which Newton's method would wander.
pub fn project(equations: impl Fn(&[f64; N]) -> Linearised, angles: [f64; N]) -> Option<FlapRoot> {
    let (angles, at) = minimise(equations, angles, EXACT);
    as_root(angles, &at)
}

/// Lowers the residual to a goal, or to its nearest minimum, by Levenberg-Marquardt.
pub fn minimise(
    equations: impl Fn(&[f64; N]) -> Linearised,
    mut angles: [f64; N],
    goal: f64,
) -> ([f64; N], Linearised) {
    let mut at = equations(&angles);
    let mut idle = 0;
    let mut share = FIRST_DAMPING;
    for _ in 0..MOST_STEPS {
        let residual = at.residual();
        if residual <= goal || idle == MOST_IDLE_STEPS || (idle > 0 && residual <= ROUNDING_FLOOR) {
            break;
        }
        let change = damped_step(&at, (share * residual).max(f64::EPSILON));
        let next = from_fn(|k| angles[k] - change[k]);
        let there = equations(&next);
        idle = if there.residual() < PROGRESS * residual { 0 } else { idle + 1 };
        if there.residual() < residual {
            share *= DAMPING_AFTER_SUCCESS;
            angles = next;
            at = there;
        } else {
            share *= DAMPING_AFTER_FAILURE;
        }
    }
    (angles, at)
}

/// The point with its condition, if it solves the equations.
fn as_root(angles: [f64; N], at: &Linearised) -> Option<FlapRoot> {
    if at.residual() > SOLVED || at.residual().is_nan() {
        return None;
    }
    // A tiny shift in an irregular pattern keeps the inverse finite where the Jacobian is exactly singular.
    let shifted = from_fn(|i| from_fn(|j| at.jacobian[i][j] + SOLVED * (1 + (i * N + j) * 7 % 5) as f64));
    let inverse: [[f64; N]; N] = solve(&shifted, from_fn(|k| from_fn(|i| f64::from(i == k))));
    let worst = inverse.into_iter().max_by(|a, b| largest(a).total_cmp(&largest(b)))?;
    let condition = largest(inverse.as_flattened());
    Some(FlapRoot {
        angles,
        condition: if condition.is_nan() { f64::INFINITY } else { condition },
        weakest: worst.map(|entry| entry / norm(&worst)),
    })
}

/// Whether the solutions go on from a singular one, along its weakest direction.
pub fn is_on_family(equations: impl Fn(&[f64; N]) -> Linearised, root: &FlapRoot) -> bool {
    /// Far above the error of an isolated singular solution, and short enough for a small closed family.
    const STEP: f64 = 2e-3;
    let goes_on = |sign: f64| {
        let next = project(&equations, from_fn(|k| root.angles[k] + sign * STEP * root.weakest[k]));
        next.is_some_and(|next| next.is_singular() && angle_gap(&next.angles, &root.angles) > STEP / 4.0)
    };
    root.is_singular() && (goes_on(1.0) || goes_on(-1.0))
}
