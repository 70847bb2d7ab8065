//! From a system to its plan: the root bound first, then the matrices.

use super::family::{FamilyCount, Members, residue_inputs};
use super::judge::MatrixJudge;
use super::lanes::{Contender, LaneChoice, LaneJudge};
use super::trials::{sample_inputs, trial_inputs};
use crate::math::base::control::Budget;
use crate::math::base::error::Result;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::poly::model::Model;
use crate::math::poly::monomial::{Support, difference};
use crate::math::poly::program::Program;
use crate::math::poly::shape::Shape;
use crate::plan::bound::{BOUND, needs_origin, root_bound};
use crate::plan::choice::{Matrices, TemplateNeed, plan_matrices, too_large};
use crate::plan::inspect::offset;
use crate::plan::matrix::layout::{Layout, SquareMatrix};
use crate::plan::matrix::reduction::Eigenvalue;
use crate::plan::options::{PlanOptions, Reduction};
use crate::plan::prepared::{Coefficients, CompiledPlan};
use crate::plan::task::Task;
use crate::plan::template::lanes::MOST_ORDER;
use crate::problem::system::{Definition, System};
use num_complex::Complex64;

/// The random instances on which matrices may be tried. An effort below 1 draws fewer in proportion, but never below the fewest.
const TRIALS: f64 = 1024.0;
const FEWEST_TRIALS: usize = 24;

/// Moves rows that refer to the caller's polynomials to the solver's form of them.
fn with_own_rows(options: &PlanOptions, given: &[Support], shape: &Shape) -> PlanOptions {
    let mut options = options.clone();
    let n = shape.unknowns();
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

/// The instances on which templates race: the samples, filled up with random trials if they are too few. Without samples they
/// are all the random trials.
fn lane_trials(family: &Definition, samples: &[f64], random: &[Vec<Complex64>]) -> Vec<Vec<Complex64>> {
    let mut trials = sample_inputs(family, samples);
    let wanted = if trials.is_empty() { random.len() } else { FEWEST_TRIALS.saturating_sub(trials.len()) };
    trials.extend(random.iter().take(wanted).cloned());
    trials
}

/// A family in the form for which matrices are sought, with what its random members have shown.
struct CountedFamily {
    definition: Definition,
    program: Program,
    model: Model,
    /// The coefficients of a random member modulo the prime.
    residues: Vec<Residue>,
    /// The stable mixed volume, if there is one and it could be computed.
    volume: Option<usize>,
    needs_origin: bool,
    count: FamilyCount,
}

impl CountedFamily {
    /// A system without parameters stands for the family of all coefficients on its supports.
    fn new(system: &System, options: &PlanOptions, random: &mut Random) -> Result<Self> {
        let is_free = system.parameters().is_empty();
        let mut given = system.family();
        let given_shape = Shape::determined(&given, options.torus).map_err(|error| system.advised(error))?;
        given.problem = given.nonzero_equations();
        given.supports.retain(|support| !support.is_empty());
        options.validate(given_shape.unknowns(), given_shape.equations())?;

        let members = Members::new(&given, options)?;
        let definition = if is_free { given.clone() } else { members.for_matrices(&given, &given_shape)? };
        let program = if is_free { Program::identity(definition.parameters.len()) } else { definition.program()? };
        let model = Model::new(Shape::determined(&definition, options.torus)?);
        let residues = program.residues(&residue_inputs(&definition, random, options)?);

        let mut budget = Budget::new(BOUND * options.effort);
        let volume = root_bound(&model.shape, &options.monitor, &mut budget)?;
        let needs_origin = needs_origin(&model.shape, volume, &options.monitor, &mut budget)?;
        let count = match volume {
            Some(volume) if is_free => members.count_free(&given.problem, &given_shape, volume)?,
            _ => members.count(&given.problem, &given_shape, volume)?,
        };
        Ok(Self { definition, program, model, residues, volume, needs_origin, count })
    }

    /// The matrix of single solves, and what the lanes are to run. Either may be missing.
    fn choose_matrices(
        &self,
        task: &Task,
        with_template: bool,
        random: &mut Random,
    ) -> Result<(Option<Layout>, Option<LaneChoice>)> {
        let Self { definition: family, program, model, .. } = self;
        let options = task.options;
        let trial_count = ((TRIALS * options.effort.min(1.0)) as usize).max(FEWEST_TRIALS);
        let trials = trial_inputs(family, trial_count, program.is_real(), options.seed);
        let is_real = program.is_real() && trials.iter().flatten().all(|value| value.im == 0.0);
        let coefficients = Coefficients::new(family, program);
        let lane_trials = lane_trials(family, &options.samples, &trials);

        let roots_in_lanes = task.root_bound.filter(|roots| with_template && (1..=2 * MOST_ORDER).contains(roots));
        let lanes = roots_in_lanes.map(|roots| LaneJudge {
            family,
            model,
            program,
            task,
            roots,
            trials: &lane_trials,
            random_trials: &trials,
            is_real,
        });
        // The rewritten forms go first, since a good template among them shortens the search for the family as given.
        let rewritten = match &lanes {
            Some(lanes) if !options.fixes_matrix() => lanes.rewritten(&mut Random::new(!options.seed))?,
            _ => Vec::new(),
        };
        let need = if !with_template {
            TemplateNeed::Unwanted
        } else if rewritten.iter().any(Contender::is_exact_and_smaller) {
            TemplateNeed::HaveRival
        } else {
            TemplateNeed::Wanted
        };

        let judge = MatrixJudge { task, model, tape: &coefficients.tape, trials: &trials, is_real };
        let mut score = |matrix: &SquareMatrix, budget: &mut Budget| judge.score(matrix, budget);
        let Matrices { matrix, too_large: past_limit, templates } = plan_matrices(task, need, random, &mut score)?;
        let choice = match lanes {
            Some(lanes) => lanes.choose(&templates, rewritten)?,
            None => None,
        };
        if let (Some(size), None) = (past_limit, &choice) {
            return Err(too_large(size, options.max_columns));
        }
        Ok((matrix, choice))
    }
}

/// A plan, with the mean number of multiply-adds that its trial instances took in the lanes.
pub struct Built {
    pub compiled: CompiledPlan,
    pub cost: f64,
}

impl Built {
    /// The samples of the options, if there are any, stand in for random instances where templates are compared.
    pub fn new(system: &System, options: &PlanOptions, with_template: bool) -> Result<Self> {
        let mut random = Random::new(options.seed);
        let family = CountedFamily::new(system, options, &mut random)?;
        let FamilyCount { root_bound, has_curve } = family.count;
        let task = Task {
            shape: &family.model.shape,
            residues: &family.residues,
            options: &with_own_rows(options, &family.definition.supports, &family.model.shape),
            root_bound,
            needs_origin: family.needs_origin,
            hint: system.direction.as_deref(),
        };
        let (matrix, choice) = family.choose_matrices(&task, with_template, &mut random)?;
        let cost = choice.as_ref().map_or(f64::INFINITY, |choice| choice.cost);
        let compiled = CompiledPlan {
            family: family.definition,
            program: family.program,
            torus: options.torus,
            seed: options.seed,
            max_columns: options.max_columns,
            root_bound,
            is_bound_a_volume: root_bound == family.volume,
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
