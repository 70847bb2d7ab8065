//! From a system to its plan: the root bound first, then the matrices.

use super::count::FamilyCount;
use super::judge::judge;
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
        let mut family = system.definition.family();
        let model = Model::new(Shape::determined(&family, options.torus)?);
        let (shape, monitor) = (&model.shape, &options.monitor);
        family.problem = family.nonzero_equations();
        family.supports.retain(|support| !support.is_empty());
        options.validate(shape.unknowns(), shape.equations())?;
        let options = &with_own_rows(options, &family.supports, shape);

        let (mut random, program) = (Random::new(options.seed), &family.program);
        let residues = program.residues(&(0..program.inputs).map(|_| random.residue()).collect::<Vec<_>>());
        let mut budget = Budget::new(BOUND * options.effort);
        let volume = root_bound(shape, monitor, &mut budget)?;
        let needs_origin = needs_origin(shape, volume, monitor, &mut budget)?;
        let FamilyCount { root_bound, has_curve } = FamilyCount::new(&family, shape, volume, options)?;

        let task =
            Task { shape, residues: &residues, options, root_bound, needs_origin, hint: system.direction.as_deref() };
        let judge = if program.is_real() { judge::<f64> } else { judge::<Complex64> };
        let tape = Tape::new(program);
        let mut judge =
            |matrix: &SquareMatrix, budget: &mut Budget| judge(&model, &tape, root_bound, options, matrix, budget);
        let [matrix, template] = plan_matrices(&task, with_template, &mut random, &mut judge)?;
        let (torus, seed, max_columns) = (options.torus, options.seed, options.max_columns);
        Self::from_compiled(CompiledPlan {
            family,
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
