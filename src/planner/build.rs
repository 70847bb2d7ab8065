//! From a system to its plan: the root bound first, then the matrices.

use super::family::{FamilyCount, Members, residue_inputs};
use super::judge::judge;
use super::lanes::{Contender, LaneJudge};
use super::trials::{sample_inputs, trial_inputs};
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::plan::bound::{BOUND, needs_origin, root_bound};
use crate::plan::choice::{Matrices, Templates, plan_matrices, too_large};
use crate::plan::inspect::offset;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::reduction::Eigenvalue;
use crate::plan::options::{PlanOptions, Reduction};
use crate::plan::prepared::{Coefficients, CompiledPlan};
use crate::plan::task::Task;
use crate::plan::template::kernel::MOST_ORDER;
use crate::poly::model::Model;
use crate::poly::monomial::difference;
use crate::poly::program::Program;
use crate::poly::shape::Shape;
use crate::poly::system::{Definition, System};
use crate::problem::formulas::LaneTests;
use num_complex::Complex64;

/// Random instances on which templates may be tried: at an effort of at least 1, and at any.
const TRIALS: f64 = 1024.0;
const FEWEST_TRIALS: usize = 24;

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

/// The samples, filled up with random trials if they are too few, or else all of those.
fn lane_trials(family: &Definition, samples: &[f64], random: &[Vec<Complex64>]) -> Vec<Vec<Complex64>> {
    let mut trials = sample_inputs(family, samples);
    let wanted = if trials.is_empty() { random.len() } else { FEWEST_TRIALS.saturating_sub(trials.len()) };
    trials.extend(random.iter().take(wanted).cloned());
    trials
}

/// A plan, with the mean number of multiply-adds that its trial instances took in the lanes.
pub struct Built {
    pub compiled: CompiledPlan,
    pub cost: f64,
}

impl Built {
    /// The samples of the options, if there are any, stand in for random instances where templates are compared.
    pub fn new(system: &System, options: &PlanOptions, with_template: bool) -> Result<Self> {
        let is_free = system.parameters().is_empty();
        let mut given = if is_free { system.definition.with_free_coefficients() } else { system.definition.clone() };
        let given_shape = Shape::determined(&given, options.torus).map_err(|error| system.advised(error))?;
        given.problem = given.nonzero_equations();
        given.supports.retain(|support| !support.is_empty());
        options.validate(given_shape.unknowns(), given_shape.equations())?;

        let members = Members::new(&given, options)?;
        // What the caller fixes about a matrix refers to the caller's polynomials.
        let family =
            if is_free { given.clone() } else { members.rewritten(&given, &given_shape, !options.fixes_matrix())? };
        let program = if is_free { Program::identity(family.parameters.len()) } else { family.program()? };
        let model = Model::new(Shape::determined(&family, options.torus)?);
        let (shape, monitor) = (&model.shape, &options.monitor);
        let options = &with_own_rows(options, &family.supports, shape);

        let mut random = Random::new(options.seed);
        let residues = program.residues(&residue_inputs(&family, &mut random, options)?);
        let mut budget = Budget::new(BOUND * options.effort);
        let volume = root_bound(shape, monitor, &mut budget)?;
        let needs_origin = needs_origin(shape, volume, monitor, &mut budget)?;
        let FamilyCount { root_bound, has_curve } = members.count(&given.problem, &given_shape, volume, is_free)?;

        let task =
            Task { shape, residues: &residues, options, root_bound, needs_origin, hint: system.direction.as_deref() };
        let trials = trial_inputs(
            &family,
            ((TRIALS * options.effort.min(1.0)) as usize).max(FEWEST_TRIALS),
            program.is_real(),
            options.seed,
        );
        let is_real = program.is_real() && trials.iter().flatten().all(|value| value.im == 0.0);
        let judge = if is_real { judge::<f64> } else { judge::<Complex64> };
        let coefficients = Coefficients::new(&family, &program);
        let mut judge = |matrix: &SquareMatrix, budget: &mut Budget| {
            judge(&model, (&coefficients.tape, &trials), root_bound, options, matrix, budget)
        };
        let (tests, lane_trials) = (LaneTests::new(&family.problem), lane_trials(&family, &options.samples, &trials));
        let lanes =
            root_bound.filter(|roots| with_template && (1..=2 * MOST_ORDER).contains(roots)).map(|roots| LaneJudge {
                family: &family,
                tests: &tests,
                model: &model,
                coefficients: &coefficients,
                task: &task,
                roots,
                trials: &lane_trials,
                random_trials: &trials,
                is_real,
            });
        let rewritten = match &lanes {
            Some(lanes) if !options.fixes_matrix() => lanes.rewritten(&mut Random::new(!options.seed))?,
            _ => Vec::new(),
        };
        let templates = match with_template {
            false => Templates::Unwanted,
            true if rewritten.iter().any(Contender::is_exact_and_smaller) => Templates::HaveRival,
            true => Templates::Wanted,
        };
        let Matrices { matrix, too_large: past_limit, templates } =
            plan_matrices(&task, templates, &mut random, &mut judge)?;
        let choice = lanes.map(|lanes| lanes.choose(&templates, rewritten)).transpose()?.flatten();
        if let Some(size) = past_limit.filter(|_| choice.is_none()) {
            return Err(too_large(size, options.max_columns));
        }
        let (torus, seed, max_columns) = (options.torus, options.seed, options.max_columns);
        let cost = choice.as_ref().map_or(f64::INFINITY, |choice| choice.cost);
        let compiled = CompiledPlan {
            family,
            program,
            torus,
            seed,
            max_columns,
            root_bound,
            is_bound_a_volume: root_bound == volume,
            has_curve,
            matrix,
            unsettled_share: choice.as_ref().map(|choice| choice.unsettled_share),
            template: choice.as_ref().map(|choice| choice.template.clone()),
            rewriting: choice.and_then(|choice| choice.rewriting),
            sample_relations: Vec::new(),
            special: None,
            text: system.text.clone(),
        };
        Ok(Self { compiled, cost })
    }
}
