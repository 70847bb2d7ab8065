//! Five-point problems in vector lanes. One that fails the checks is tried again in other coordinates on the null space,
//! and last through LAPACK.

use crate::apps::geometry::{Vector, dot};
use crate::base::error::{Result, ensure};
use crate::base::number::{Lanes, compiled, largest, norm};
use crate::base::random::Random;
use crate::linalg::lanes::reflector::{make_reflector, reflect};
use crate::linalg::lanes::{InstructionSet, LaneTask};
use crate::plan::prepared::{Plan, Prepared};
use crate::solve::lanes::LaneSolver;
use crate::solve::options::{Method, SolveOptions};
use crate::solve::solver::Solver;
use std::array::from_fn;

/// The epipolar equations are dependent when a pivot is below this times the square of the field of view. Data rounded
/// to six digits still shows it.
const DEPENDENT: f64 = 3e-6;
/// Collinear points make two pivots small, which chance does far more seldom.
const TWICE_DEPENDENT: f64 = 3e-4;
/// There is no translation when the cosines between bearings agree this well in both cameras, relative to the field of
/// view: about a hundredth of a pixel.
const NO_PARALLAX: f64 = 1e-5;
/// Coordinates on the null space that are tried in the lanes.
const CHARTS: usize = 3;
/// Problems that are taken together, so that their retries fill lanes.
const SHARE: usize = 256;
/// The count of a problem that is still open.
const OPEN: i32 = -2;

type Inputs<'a> = [&'a [[Vector; 5]]; 2];

pub struct Outputs<'a> {
    pub essentials: &'a mut [[[f64; 9]; 10]],
    pub found: &'a mut [i32],
}

pub trait FivePoint: Send {
    fn solve(&mut self, plan: &Prepared, inputs: Inputs, outputs: Outputs);
}

/// A unit vector that reflects the null space's basis into a position which no motion prefers.
type Chart = [f64; 4];

/// The basis A, B, C, D of the null space, and whether the matches are in general position.
#[inline(always)]
fn null_space<L: Lanes>(inputs: Inputs, problems: &[usize], chart: &Chart) -> ([[L; 9]; 4], L::Mask) {
    let mut bearings = [[[L::zero(); 3]; 5]; 2];
    for (camera, input) in bearings.iter_mut().zip(inputs) {
        for (k, bearing) in camera.iter_mut().enumerate() {
            for j in 0..3 {
                bearing[j] = L::from_fn(|lane| input[problems[lane.min(problems.len() - 1)]][k][j]);
            }
            let shrink = largest(bearing).inverse();
            *bearing = [bearing[0] * shrink, bearing[1] * shrink, bearing[2] * shrink];
            let scale = dot(*bearing, *bearing).root().inverse();
            *bearing = [bearing[0] * scale, bearing[1] * scale, bearing[2] * scale];
        }
    }
    let ([first, second], mut field, mut parallax) = (bearings, L::zero(), L::zero());
    let mut equations = [[L::zero(); 9]; 5];
    for k in 0..5 {
        for other in 0..k {
            let (before, after) = (dot(first[k], first[other]), dot(second[k], second[other]));
            (field, parallax) =
                (field.larger(L::one() - before.magnitude()), parallax.larger((before - after).magnitude()));
        }
        for at in 0..9 {
            equations[k][at] = second[k][at / 3] * first[k][at % 3];
        }
    }
    let (mut is_general, mut scales) = ((field * L::splat(NO_PARALLAX)).below(parallax), [L::zero(); 5]);
    let mut small_pivots = L::zero();
    for k in 0..5 {
        let (own, later) = equations.split_at_mut(k + 1);
        let pivot;
        (scales[k], pivot) = make_reflector(&mut own[k][k..]);
        is_general =
            is_general & (field * L::splat(DEPENDENT) + L::splat(64.0 * f64::EPSILON)).below(pivot.magnitude());
        small_pivots = small_pivots + L::count(pivot.magnitude().below(field * L::splat(TWICE_DEPENDENT)));
        for equation in later {
            reflect(&own[k][k..], scales[k], &mut equation[k..]);
        }
    }
    let mut basis = [[L::zero(); 9]; 4];
    for (j, matrix) in basis.iter_mut().enumerate() {
        for i in 0..4 {
            matrix[5 + i] = L::splat(f64::from(i == j) - 2.0 * chart[i] * chart[j]);
        }
    }
    for k in (0..5).rev() {
        for matrix in &mut basis {
            reflect(&equations[k][k..], scales[k], &mut matrix[k..]);
        }
    }
    (basis, is_general & small_pivots.at_most(L::one()))
}

#[inline(always)]
fn essential<L: Lanes>(basis: &[[L; 9]; 4], x: [L; 3]) -> [L; 9] {
    let (scale, mut matrix) = ((L::one() + dot(x, x)).root().inverse(), basis[3]);
    for (k, entry) in matrix.iter_mut().enumerate() {
        *entry = (*entry + dot(x, [basis[0][k], basis[1][k], basis[2][k]])) * scale;
    }
    matrix
}

struct Stage<L: Lanes> {
    solver: LaneSolver<L>,
    slots: Vec<L>,
}

impl<L: Lanes> Stage<L> {
    fn new() -> Self {
        let mut solver = LaneSolver::default();
        // The basis is orthonormal, so the unknowns need no scaling.
        solver.spectra.scales.factors = vec![L::one(); 3];
        Self { solver, slots: Vec::new() }
    }

    /// Settles those of the problems, one for each lane, that are degenerate or pass the checks.
    fn solve(&mut self, plan: &Prepared, inputs: Inputs, problems: &[usize], chart: &Chart, outputs: &mut Outputs) {
        let Some(kernel) = &plan.kernel else { return };
        let (basis, is_general) = compiled!(L, { null_space::<L>(inputs, problems, chart) });
        plan.blueprint.family.program.evaluate(
            basis.as_flattened(),
            &mut self.slots,
            &mut self.solver.spectra.coefficients,
        );
        let passed = self.solver.run((&plan.model, kernel), 10, true);
        compiled!(L, {
            let status = L::blend(
                is_general,
                L::blend(passed, L::zero(), L::splat(OPEN.into())),
                L::splat(super::RelativePose::DEGENERATE.into()),
            );
            for (lane, &problem) in problems.iter().enumerate() {
                outputs.found[problem] = status.lane(lane) as i32;
            }
            for (slot, x) in self.solver.roots.slots.iter().zip(self.solver.roots.points.chunks_exact(3)) {
                let (is_answer, matrix) = (
                    L::count(slot.found & slot.real & passed & is_general),
                    essential(&basis, [x[0].re, x[1].re, x[2].re]),
                );
                for (lane, &problem) in problems.iter().enumerate().filter(|job| is_answer.lane(job.0) > 0.0) {
                    outputs.essentials[problem][outputs.found[problem] as usize] = from_fn(|k| matrix[k].lane(lane));
                    outputs.found[problem] += 1;
                }
            }
        })
    }
}

struct Stages<Wide: Lanes, Single: Lanes> {
    wide: Stage<Wide>,
    single: Stage<Single>,
    charts: [Chart; CHARTS],
    open: Vec<usize>,
    lapack: Solver,
}

impl<Wide: Lanes, Single: Lanes> Stages<Wide, Single> {
    /// The last resort keeps the fullest list of verified roots that any chart gives. If none is complete and none has a
    /// real root, the problem is as good as degenerate.
    fn through_lapack(&mut self, inputs: Inputs, problem: usize, outputs: &mut Outputs) {
        outputs.found[problem] = super::RelativePose::DEGENERATE;
        for chart in &self.charts {
            let (basis, _) = null_space::<f64>(inputs, &[problem], chart);
            let Ok(solution) = self.lapack.solve(basis.as_flattened()) else { return };
            let count = solution.roots().len().min(10) as i32;
            if solution.is_complete() || count > outputs.found[problem].max(0) {
                let matrices = solution.roots().map(|root| essential(&basis, from_fn(|k| root.x[k].re)));
                outputs.essentials[problem].iter_mut().zip(matrices).for_each(|(out, matrix)| *out = matrix);
                outputs.found[problem] = count;
            }
            if solution.is_complete() {
                return;
            }
        }
    }
}

impl<Wide: Lanes, Single: Lanes> FivePoint for Stages<Wide, Single> {
    fn solve(&mut self, plan: &Prepared, inputs: Inputs, mut outputs: Outputs) {
        for start in (0..inputs[0].len()).step_by(SHARE) {
            self.open.extend(start..inputs[0].len().min(start + SHARE));
            for chart in &self.charts {
                for problems in self.open.chunks(Wide::WIDTH) {
                    match problems {
                        [_] => self.single.solve(plan, inputs, problems, chart, &mut outputs),
                        _ => self.wide.solve(plan, inputs, problems, chart, &mut outputs),
                    }
                }
                self.open.retain(|&problem| outputs.found[problem] == OPEN);
            }
            while let Some(problem) = self.open.pop() {
                self.through_lapack(inputs, problem, &mut outputs);
            }
        }
    }
}

pub fn new_kernel(set: InstructionSet, plan: &Plan) -> Result<Box<dyn FivePoint>> {
    struct Create(Solver);
    impl LaneTask for Create {
        type Output = Box<dyn FivePoint>;
        fn run<Wide: Lanes, Single: Lanes>(self) -> Self::Output {
            let mut random = Random::new(0);
            let charts =
                from_fn(|_| from_fn(|_| random.weight())).map(|chart: Chart| chart.map(|entry| entry / norm(&chart)));
            Box::new(Stages {
                wide: Stage::<Wide>::new(),
                single: Stage::<Single>::new(),
                charts,
                open: Vec::new(),
                lapack: self.0,
            })
        }
    }
    ensure!(
        plan.0.kernel.as_ref().is_some_and(|kernel| kernel.order == 10),
        NoMatrix,
        "the planner found no template for the ten cubics"
    );
    Ok(set.dispatch(Create(Solver::new(plan, &SolveOptions::new().real_only(true).method(Method::Square))?)))
}
