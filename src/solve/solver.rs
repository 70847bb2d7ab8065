//! One thread's workspace for a plan.

use super::policy::Policy;
use crate::answer::evidence::Evidence;
use crate::answer::options::{Method, SolveOptions};
use crate::answer::solution::Solution;
use crate::base::error::{Result, ensure_finite, ensure_length};
use crate::base::number::Number;
use crate::routes::instance::Instance;
use crate::routes::lanes::{Engine, Job, new_engine};
use crate::routes::square::SquareRoute;
use crate::verify::collector::{Collector, ScaledSystem};

use crate::base::residue::Residue;
use crate::linalg::lapack::{Scalar, Usage};
use crate::plan::options::PlanOptions;
use crate::plan::prepared::{Plan, Prepared};
use crate::poly::scaling::{Scales, Unknowns};
use num_complex::Complex64;

/// The routes through LAPACK, for real or for complex coefficients.
#[derive(Default)]
pub struct Workspace<T: Scalar> {
    inputs: Vec<T>,
    slots: Vec<T>,
    values: Vec<T>,
    scaled: Vec<T>,
    scales: Scales<f64>,
    pub square: SquareRoute<T>,
    pub collector: Collector<T>,
}

/// What a solve takes besides the parameters.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub plan: &'a Prepared,
    pub options: &'a SolveOptions,
    /// The exact coefficients and the caller's plan options, where the instance came as text.
    pub origin: Option<(&'a [Residue], &'a PlanOptions)>,
}

impl<T: Scalar + PartialEq> Workspace<T> {
    /// Runs the slower routes, adding to the roots in the collector.
    pub fn fall_back(
        &mut self,
        instance: &Instance<T>,
        plan: Option<&Prepared>,
        plan_options: &PlanOptions,
        options: &SolveOptions,
    ) -> Result<()> {
        Policy::new(instance, plan, (plan_options, options), &mut self.square, &mut self.collector).run()
    }

    pub fn finish(&mut self, options: &SolveOptions, out: &mut Solution) {
        let solution = &mut self.collector.solution;
        if options.method == Method::Square {
            solution.obstacle = Some("every route but the square matrix was forbidden");
        }
        solution.report.usage = self.square.lapack.usage;
        solution.finish(options);
        std::mem::swap(solution, out);
    }

    fn solve(&mut self, setting: Setting, parameters: &[Complex64], out: &mut Solution) -> Result<()> {
        let Setting { plan, options, origin } = setting;
        let (model, compiled) = (&plan.model, &plan.compiled);
        self.inputs.clear();
        self.inputs.extend(parameters.iter().map(|value| value.cast::<T>()));
        plan.tape.evaluate(&self.inputs, &mut self.slots, &mut self.values);
        ensure_finite(&self.values, "coefficient").map_err(|error| error.within("the parameters overflow"))?;
        self.scaled.clone_from(&self.values);
        model.scaler.apply(&mut self.scaled, Unknowns::Fitted(0.0), &mut self.scales);

        // The caller's solution lends its memory, so that there is only one to warm up.
        std::mem::swap(&mut self.collector.solution, out);
        self.collector.reset(model.shape.unknowns(), compiled.root_bound);
        self.square.lapack.usage = Usage::new(options.timed);
        if let Some(matrix) = plan.matrix.as_ref().filter(|matrix| matrix.order() > 0) {
            let problem = ScaledSystem { model, coefficients: &self.scaled, factors: &self.scales.factors };
            // If LAPACK fails on this matrix, the other routes remain.
            let has_real_roots =
                self.square.run(matrix, problem, &plan.angles, options, &mut self.collector).unwrap_or(false);
            let solution = &mut self.collector.solution;
            // With extra equations, the generic count bounds only the instances on which the elimination goes through.
            let is_bounded = model.shape.is_square() || solution.report.eliminated == matrix.layout.constant;
            if has_real_roots {
                solution.evidence = Evidence::RealEigenvalues;
            } else if is_bounded && solution.reaches_bound() {
                solution.evidence = Evidence::FamilyCount;
            }
        }
        if !self.collector.solution.is_complete() {
            self.collector.solution.bound = compiled.root_bound.filter(|_| model.shape.is_square());
            if options.method != Method::Square {
                let inputs: Vec<_> = parameters.iter().map(|&value| Residue::from_complex(value)).collect();
                let residues =
                    origin.map_or_else(|| compiled.family.program.residues(&inputs), |origin| origin.0.to_vec());
                let given = origin.map_or_else(PlanOptions::new, |origin| PlanOptions::new().effort(origin.1.effort));
                let plan_options = PlanOptions {
                    monitor: options.monitor.clone(),
                    ..given.seed(compiled.seed).max_columns(compiled.max_columns)
                };
                self.fall_back(
                    &Instance::new(&model.shape, &self.values, &residues),
                    Some(plan),
                    &plan_options,
                    options,
                )?;
            }
        }
        self.finish(options, out);
        Ok(())
    }
}

/// All that one thread needs.
#[derive(Default)]
pub struct Worker {
    parameters: Vec<Complex64>,
    real: Workspace<f64>,
    complex: Workspace<Complex64>,
    /// By whether they are for single instances, then by whether the coefficients are complex.
    engines: [[Option<Box<dyn Engine>>; 2]; 2],
}

impl Worker {
    /// Solves one instance through LAPACK.
    pub fn solve<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        out: &mut Solution,
    ) -> Result<()> {
        self.parameters.clear();
        self.parameters.extend(parameters.iter().map(|&value| value.into()));
        ensure_finite(&self.parameters, "parameter")?;
        if setting.plan.is_real && self.parameters.iter().all(|value| value.im == 0.0) {
            self.real.solve(setting, &self.parameters, out)
        } else {
            self.complex.solve(setting, &self.parameters, out)
        }
    }

    /// Solves instances in the lanes where they pass the checks, and leaves the others incomplete.
    pub fn solve_in_lanes<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        single: bool,
        out: &mut [Solution],
    ) {
        let Setting { plan, options, .. } = setting;
        out.iter_mut().for_each(|solution| solution.evidence = Evidence::None);
        let Some(kernel) = plan.kernel.as_ref().filter(|_| !options.candidates) else { return };
        self.parameters.clear();
        self.parameters.extend(parameters.iter().map(|&value| value.into()));
        let complex = !plan.is_real || self.parameters.iter().any(|value| value.im != 0.0);
        let engine = &mut self.engines[usize::from(single)][usize::from(complex)];
        let job = Job { plan, kernel, options, parameters: &self.parameters };
        engine.get_or_insert_with(|| new_engine(options.instruction_set, single, complex)).solve(job, out);
    }
}

/// Solves instances of a [`Plan`]. It holds the workspaces, and once they have grown an ordinary instance allocates
/// nothing. Use one solver on each thread.
pub struct Solver {
    pub(super) plan: Plan,
    pub(super) options: SolveOptions,
    pub(super) workers: Vec<Worker>,
    pub(super) solutions: Vec<Solution>,
    /// How many of them the last call gave.
    pub(super) count: usize,
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Solver").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Solver {
    /// A solver that shares the plan.
    pub fn new(plan: &Plan, options: &SolveOptions) -> Result<Self> {
        let options = options.validated(plan.variables().len())?;
        Ok(Self {
            plan: plan.clone(),
            options,
            workers: vec![Worker::default()],
            solutions: vec![Solution::default()],
            count: 0,
        })
    }

    /// The plan that it solves.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The answers of the last solve or batch; none if it failed.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions[..self.count]
    }

    /// Solves one instance, given a real or complex value for each of [`Plan::parameters`]. The answer lives until the
    /// next solve; clone it to keep it.
    pub fn solve<P: Copy + Into<Complex64>>(&mut self, parameters: &[P]) -> Result<&Solution> {
        self.count = 0;
        ensure_length(parameters.len(), self.plan.parameters().len(), "the list of parameters")?;
        let setting = Setting { plan: &self.plan.0, options: &self.options, origin: None };
        let (worker, out) = (&mut self.workers[0], &mut self.solutions[..1]);
        if !self.options.lapack {
            worker.solve_in_lanes(setting, parameters, true, out);
        }
        if self.options.lapack || !out[0].is_complete() {
            worker.solve(setting, parameters, &mut out[0])?;
        }
        self.count = 1;
        Ok(&out[0])
    }
}
