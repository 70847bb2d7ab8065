//! Makes a plan. The search needs the solver to judge its candidates, so the two meet here.

use super::options::SolveOptions;
use super::polish::{Collector, Problem};
use super::square::SquareRoute;
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::linalg::lapack::Scalar;
use crate::plan::bound::{BOUND, needs_origin, root_bound};
use crate::plan::inspect::offset;
use crate::plan::layout::SquareMatrix;
use crate::plan::options::{PlanOptions, Reduction};
use crate::plan::prepared::{Blueprint, Plan, angles};
use crate::plan::reduction::Eigenvalue;
use crate::plan::resultants::Task;
use crate::plan::search::{Verdict, plan_matrices};
use crate::poly::model::Model;
use crate::poly::monomial::difference;
use crate::poly::program::Program;
use crate::poly::scaling::{Scales, Unknowns};
use crate::poly::shape::Shape;
use crate::poly::system::System;
use crate::poly::tape::Tape;
use crate::quotient::survey::Survey;
use num_complex::Complex64;

/// Work allowed at effort 1 for the exact count of a family's roots.
const COUNT: f64 = 2e9;
/// Random instances that judge a matrix: as many as this much work buys, up to the most.
const JUDGING_WORK: f64 = 2e7;
const MOST_INSTANCES: usize = 24;

/// Solves random instances of the family by one matrix.
fn judge<T: Scalar>(
    model: &Model,
    tape: &Tape,
    bound: Option<usize>,
    options: &PlanOptions,
    matrix: &SquareMatrix,
    budget: &mut Budget,
) -> Verdict {
    let (mut route, mut collector, mut scales) = (SquareRoute::<T>::default(), Collector::default(), Scales::default());
    // Every matrix meets the same instances.
    let (mut random, angles) = (Random::new(options.seed), angles(options.seed));
    let instances = ((JUDGING_WORK * options.effort / matrix.cost()) as usize).clamp(1, MOST_INSTANCES);
    let mut verdict = Verdict { roots: 0, digits: 0.0 };
    for done in 0..instances {
        let inputs: Vec<T> = (0..tape.inputs).map(|_| T::from_parts(random.uniform(), random.uniform())).collect();
        let mut coefficients = Vec::new();
        tape.evaluate(&inputs, &mut Vec::new(), &mut coefficients);
        model.scaler.apply(&mut coefficients, Unknowns::Fitted(0.0), &mut scales);
        collector.reset(model.shape.unknowns(), bound);
        let problem = Problem { model, coefficients: &coefficients, factors: &scales.factors };
        if route.run(matrix, problem, &angles, &SolveOptions::new(), &mut collector).is_ok() {
            verdict.roots = verdict.roots.max(collector.solution.total);
            verdict.digits -= route.worst_start.clamp(f64::EPSILON, 1.0).log10() / instances as f64;
        }
        let is_full = collector.solution.reaches_bound();
        budget.spend((matrix.cost() * if is_full { 2.0 } else { 20.0 }) as usize);
        if done > 0 && verdict.digits == 0.0 {
            break;
        }
    }
    verdict
}

/// Moves rows that refer to the caller's polynomials to the solver's form of them.
fn with_own_rows(options: &PlanOptions, given: &[Vec<Vec<i32>>], shape: &Shape) -> PlanOptions {
    let (mut options, n) = (options.clone(), shape.unknowns());
    let hidden = if let Reduction::Hide(index) = options.reduction { index } else { n - 1 };
    for row in &mut options.rows {
        let eigenvalue = if row.shift.len() < n { Eigenvalue::Unknown(hidden) } else { Eigenvalue::Absent };
        let (offset, _) = eigenvalue.split(&offset(given, shape, row.polynomial));
        if offset.len() == row.shift.len() {
            row.shift = difference(&row.shift, &offset);
        }
    }
    options
}

impl Plan {
    /// Plans for the family of a system: over its parameters or, if it has none, over all coefficients on its supports.
    pub fn new(system: &System, options: &PlanOptions) -> Result<Self> {
        Self::build(system, options, true)
    }

    pub(crate) fn build(system: &System, options: &PlanOptions, with_template: bool) -> Result<Self> {
        let mut family = system.definition.family();
        let model = Model::new(Shape::determined(&family, options.torus)?);
        let (shape, monitor) = (&model.shape, &options.monitor);
        family.supports.retain(|support| !support.is_empty());
        options.validate(shape.unknowns(), shape.equations())?;
        let options = &with_own_rows(options, &family.supports, shape);

        let (mut random, program) = (Random::new(options.seed), &family.program);
        let residues = program.residues(&(0..program.inputs).map(|_| random.residue()).collect::<Vec<_>>());
        let mut budget = Budget::new(BOUND * options.effort);
        let volume = root_bound(shape, monitor, &mut budget)?;
        let needs_origin = needs_origin(shape, volume, monitor, &mut budget)?;
        // Free coefficients have as many roots as the mixed volume; related ones may have fewer.
        let is_free = *program == Program::identity(program.inputs) && volume.is_some();
        let mut budget = Budget::new(if is_free { 0.0 } else { COUNT * options.effort });
        let survey = Survey::new(shape, &residues, options.max_columns, monitor, &mut budget)?;
        let root_bound = survey.filter(|survey| survey.finite).map(|survey| survey.count).or(volume);

        let task =
            Task { shape, residues: &residues, options, root_bound, needs_origin, hint: system.direction.as_deref() };
        let judge = if program.is_real() { judge::<f64> } else { judge::<Complex64> };
        let tape = Tape::new(program);
        let mut judge =
            |matrix: &SquareMatrix, budget: &mut Budget| judge(&model, &tape, root_bound, options, matrix, budget);
        let [matrix, template] = plan_matrices(&task, with_template, &mut random, &mut judge)?;
        let (torus, seed, max_columns) = (options.torus, options.seed, options.max_columns);
        Self::from_blueprint(Blueprint { family, torus, seed, max_columns, root_bound, matrix, template })
    }
}
