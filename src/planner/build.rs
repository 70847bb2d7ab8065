//! From a system to its plan: the root bound first, then the matrices.

use super::family::{FamilyCount, Members, residue_inputs};
use super::judge::{MOST_INSTANCES, judge};
use super::trials::trial_inputs;
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::plan::bound::{BOUND, needs_origin, root_bound};
use crate::plan::choice::plan_matrices;
use crate::plan::inspect::offset;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::reduction::Eigenvalue;
use crate::plan::options::{PlanOptions, Reduction};
use crate::plan::prepared::{CompiledPlan, Plan};
use crate::plan::task::Task;
use crate::poly::model::Model;
use crate::poly::monomial::difference;
use crate::poly::program::Program;
use crate::poly::shape::Shape;
use crate::poly::system::System;
use crate::poly::tape::Tape;
use num_complex::Complex64;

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
        let trials = trial_inputs(&family, MOST_INSTANCES, program.is_real(), options.seed);
        let is_real = program.is_real() && trials.iter().flatten().all(|value| value.im == 0.0);
        let judge = if is_real { judge::<f64> } else { judge::<Complex64> };
        let tape = Tape::new(&program);
        let mut judge = |matrix: &SquareMatrix, budget: &mut Budget| {
            judge(&model, (&tape, &trials), root_bound, options, matrix, budget)
        };
        let [matrix, template] = plan_matrices(&task, with_template, &mut random, &mut judge)?;
        let (torus, seed, max_columns) = (options.torus, options.seed, options.max_columns);
        Self::from_compiled(CompiledPlan {
            family,
            program,
            torus,
            seed,
            max_columns,
            root_bound,
            is_bound_a_volume: root_bound == volume,
            has_curve,
            matrix,
            template,
        })
    }
}
