//! Five-point problems in vector lanes. One that fails the checks is tried again in other coordinates on the null space,
//! and last through LAPACK.

use super::null_space::{Chart, NullBasis, Quintuples, essential, null_space};
use crate::math::base::error::{Result, ensure};
use crate::math::base::number::{Lanes, compiled, norm};
use crate::math::base::random::Random;
use crate::math::linalg::lanes::{InstructionSet, LaneTask};
use crate::plan::prepared::{Plan, Prepared};
use crate::plan::template::kernel::Kernel;
use crate::solve::answer::options::{Method, SolveOptions};
use crate::solve::routes::lanes::{FullPass, Pass, RealPass, Roots, Spectra};
use crate::solve::solver::Solver;
use crate::solve::verify::newton::NewtonLimits;
use std::array::from_fn;

/// The number of charts, or coordinates on the null space, that are tried.
const CHARTS: usize = 3;
/// Each pass with its chart. Another chart cures most failures, and the full pass the nearly double roots.
const ATTEMPTS: [(Pass, usize); 6] =
    [(Pass::Real, 0), (Pass::Real, 1), (Pass::Real, 2), (Pass::Full, 0), (Pass::Full, 1), (Pass::Full, 2)];
const ROOTS: usize = 10;
const DEGENERATE: i32 = super::RelativePose::DEGENERATE;
/// So many problems are taken together, so that their retries fill lanes.
const SHARE: usize = 2048;
/// So few problems are solved faster one by one.
const MOST_SINGLES: usize = 2;
/// The count that marks a problem which no attempt has settled yet.
const OPEN: i32 = -2;

pub struct Outputs<'a> {
    pub essentials: &'a mut [[[f64; 9]; 10]],
    /// The number of matrices of each problem, or [`DEGENERATE`].
    pub found: &'a mut [i32],
    /// Gets the problems whose lists may be short.
    pub short: &'a mut Vec<usize>,
}

/// What is tried on a problem that fails.
#[derive(Clone, Copy, PartialEq)]
pub enum Retries {
    /// Every chart in both passes, and then LAPACK.
    All,
    /// For RANSAC, where another sample is cheaper than the slow passes. A problem that fails gets no solutions.
    RealPassOnly,
}

/// The solver on one instruction set, behind an interface that names no lanes.
pub trait FivePoint: Send {
    fn solve(&mut self, plan: &Prepared, inputs: Quintuples, outputs: Outputs, retries: Retries);
}

/// What all the problems of one attempt share.
#[derive(Clone, Copy)]
struct ChartJob<'a> {
    plan: &'a Prepared,
    kernel: &'a Kernel,
    inputs: Quintuples<'a>,
    chart: &'a Chart,
}

/// Problems in the lanes of `L`, whose roots are followed in those of `V`.
struct LaneSolver<L: Lanes, V: Lanes> {
    slots: Vec<L>,
    spectra: Spectra<L>,
    real: RealPass<L, V>,
    full: FullPass<L>,
}

/// Appends the real roots of the problems that passed to their outputs.
fn store<L: Lanes, R: Lanes>(
    roots: &Roots<R>,
    basis: &NullBasis<L>,
    passed: L::Mask,
    problems: &[usize],
    outputs: &mut Outputs,
) {
    compiled!(R, {
        let passed = L::count(passed).repeated();
        for (slot, x) in roots.slots.iter().zip(roots.points.chunks_exact(3)) {
            let is_answer = R::blend(slot.found & slot.real, passed, R::zero());
            let matrix = essential(basis, [x[0].re, x[1].re, x[2].re]);
            for lane in 0..R::WIDTH {
                if let Some(&problem) = problems.get(lane % L::WIDTH).filter(|_| is_answer.lane(lane) > 0.0) {
                    let out = &mut outputs.essentials[problem][outputs.found[problem] as usize];
                    for k in 0..9 {
                        out[k] = matrix[k].lane(lane);
                    }
                    outputs.found[problem] += 1;
                }
            }
        }
    })
}

impl<L: Lanes, V: Lanes> LaneSolver<L, V> {
    fn new() -> Self {
        let mut spectra = Spectra::default();
        // The basis is scaled already.
        spectra.scales.factors = vec![L::one(); 3];
        // No residual of an essential matrix is reported.
        let limits = NewtonLimits { measures: false, ..NewtonLimits::ISOLATED };
        Self { slots: Vec::new(), spectra, real: RealPass::new(limits), full: FullPass::new() }
    }

    /// Settles those of the problems, one for each lane, that are degenerate or pass the checks.
    fn solve(&mut self, job: ChartJob, pass: Pass, problems: &[usize], outputs: &mut Outputs) {
        let (basis, is_general) = compiled!(L, { null_space::<L>(job.inputs, problems, job.chart) });
        let plan = (&job.plan.model, job.kernel);
        let spectra = &mut self.spectra;
        job.plan.coefficients.tape.evaluate(basis.as_flattened(), &mut self.slots, &mut spectra.coefficients);
        let passed = match pass {
            Pass::Real => self.real.run(plan, spectra),
            Pass::Full => self.full.run(plan, spectra, true),
        };
        let passed = compiled!(L, {
            let status = L::blend(passed, L::zero(), L::splat(OPEN.into()));
            let status = L::blend(is_general, status, L::splat(DEGENERATE.into()));
            for (lane, &problem) in problems.iter().enumerate() {
                outputs.found[problem] = status.lane(lane) as i32;
            }
            passed & is_general
        });
        match pass {
            Pass::Real => store(&self.real.roots, &basis, passed, problems, outputs),
            Pass::Full => store(&self.full.roots, &basis, passed, problems, outputs),
        }
    }
}

struct Cascade<Wide: Lanes, Twin: Lanes, Single: Lanes> {
    wide: LaneSolver<Wide, Twin>,
    single: LaneSolver<Single, Wide>,
    charts: [Chart; CHARTS],
    /// The problems that are not settled yet.
    open: Vec<usize>,
    lapack: Solver,
}

impl<Wide: Lanes, Twin: Lanes, Single: Lanes> Cascade<Wide, Twin, Single> {
    /// Runs one pass on the open problems, and leaves open those that fail it.
    fn attempt(&mut self, job: ChartJob, pass: Pass, outputs: &mut Outputs) {
        for problems in self.open.chunks(Wide::WIDTH) {
            if problems.len() > MOST_SINGLES {
                self.wide.solve(job, pass, problems, outputs);
                continue;
            }
            for problem in problems.chunks(1) {
                self.single.solve(job, pass, problem, outputs);
            }
        }
        self.open.retain(|&problem| outputs.found[problem] == OPEN);
    }

    /// The last resort keeps the fullest list of verified roots that any chart gives. If none is complete and none has a
    /// real root, the problem is as good as degenerate. Returns whether the list is complete.
    fn through_lapack(&mut self, inputs: Quintuples, problem: usize, outputs: &mut Outputs) -> bool {
        outputs.found[problem] = DEGENERATE;
        for chart in &self.charts {
            let (basis, _) = null_space::<f64>(inputs, &[problem], chart);
            let Ok(solution) = self.lapack.solve(basis.as_flattened()) else { return false };
            let count = solution.roots().len().min(ROOTS) as i32;
            if solution.is_complete() || count > outputs.found[problem].max(0) {
                let matrices = solution.roots().map(|root| essential(&basis, from_fn(|k| root.x[k].re)));
                for (out, matrix) in outputs.essentials[problem].iter_mut().zip(matrices) {
                    *out = matrix;
                }
                outputs.found[problem] = count;
            }
            if solution.is_complete() {
                return true;
            }
        }
        false
    }
}

impl<Wide: Lanes, Twin: Lanes, Single: Lanes> FivePoint for Cascade<Wide, Twin, Single> {
    fn solve(&mut self, plan: &Prepared, inputs: Quintuples, mut outputs: Outputs, retries: Retries) {
        let Some(kernel) = &plan.kernel else { return };
        let attempts = if retries == Retries::RealPassOnly { &ATTEMPTS[..CHARTS] } else { &ATTEMPTS };
        for start in (0..inputs[0].len()).step_by(SHARE) {
            self.open.extend(start..inputs[0].len().min(start + SHARE));
            for &(pass, chart) in attempts {
                if self.open.is_empty() {
                    break;
                }
                let chart = self.charts[chart];
                self.attempt(ChartJob { plan, kernel, inputs, chart: &chart }, pass, &mut outputs);
            }
            while let Some(problem) = self.open.pop() {
                outputs.found[problem] = 0;
                if retries == Retries::RealPassOnly || !self.through_lapack(inputs, problem, &mut outputs) {
                    outputs.short.push(problem);
                }
            }
        }
    }
}

pub fn new_kernel(set: InstructionSet, plan: &Plan) -> Result<Box<dyn FivePoint>> {
    struct NewFivePoint(Solver);
    impl LaneTask for NewFivePoint {
        type Output = Box<dyn FivePoint>;
        fn run<Wide: Lanes, Twin: Lanes, Single: Lanes>(self) -> Self::Output {
            let mut random = Random::new(0);
            let charts =
                from_fn(|_| from_fn(|_| random.weight())).map(|chart: Chart| chart.map(|entry| entry / norm(&chart)));
            Box::new(Cascade {
                wide: LaneSolver::<Wide, Twin>::new(),
                single: LaneSolver::<Single, Wide>::new(),
                charts,
                open: Vec::new(),
                lapack: self.0,
            })
        }
    }
    ensure!(
        plan.0.kernel.as_ref().is_some_and(|kernel| kernel.order == ROOTS),
        NoMatrix,
        "the planner found no template for the ten cubics"
    );
    Ok(set.dispatch(NewFivePoint(Solver::new(plan, &SolveOptions::new().real_only(true).method(Method::Square))?)))
}
