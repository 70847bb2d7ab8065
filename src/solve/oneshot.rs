//! Solves one system, with no more planning than one instance repays.

use super::solver::{Setting, Worker, Workspace};
use crate::answer::options::SolveOptions;
use crate::answer::solution::Solution;
use crate::base::error::{ErrorKind, Result};
use crate::base::number::Number;
use crate::base::residue::Residue;
use crate::linalg::lapack::{Scalar, Usage};
use crate::plan::options::{Construction, PlanOptions};
use crate::plan::prepared::Plan;
use crate::poly::shape::Shape;
use crate::poly::system::System;
use crate::routes::instance::Instance;
use num_complex::Complex64;

/// The share of a saved plan's effort that goes into a matrix which the caller asked for.
const PLANNING_SHARE: f64 = 0.1;

fn unplanned<T: Scalar + PartialEq>(
    shape: &Shape,
    (values, residues): (&[Complex64], &[Residue]),
    plan_options: &PlanOptions,
    options: &SolveOptions,
) -> Result<Solution> {
    let values: Vec<T> = values.iter().map(|value| value.cast()).collect();
    let (mut workspace, mut solution) = (Workspace::default(), Solution::default());
    let free =
        PlanOptions::new().seed(plan_options.seed).max_columns(plan_options.max_columns).effort(plan_options.effort);
    workspace.collector.reset(shape.unknowns(), None);
    workspace.square.lapack.usage = Usage::new(options.timed);
    workspace.fall_back(
        &Instance::new(shape, &values, residues),
        None,
        &PlanOptions { monitor: options.monitor.clone(), ..free },
        options,
    )?;
    workspace.finish(options, &mut solution);
    Ok(solution)
}

/// Every isolated root of a system without parameters. To solve many systems of one family, make a [`Plan`].
pub fn solve(system: &System, plan_options: &PlanOptions, options: &SolveOptions) -> Result<Solution> {
    let shape = Shape::determined(&system.definition, plan_options.torus)?;
    system.ensure_no_parameters()?;
    plan_options.validate(shape.unknowns(), shape.equations())?;
    let (options, program) = (&options.validated(shape.unknowns())?, &system.definition.program);
    let (values, residues) = (program.values(&[]), program.residues(&[]));
    if plan_options.fixes_matrix() {
        match Plan::build(system, &plan_options.clone().effort(plan_options.effort * PLANNING_SHARE), false) {
            // The roots are still wanted where the kind of matrix asked for does not exist.
            Err(error) if error.kind() == ErrorKind::NoMatrix && plan_options.construction != Construction::Given => {}
            plan => {
                let (plan, mut solution) = (plan?, Solution::default());
                let setting = Setting { plan: &plan.0, options, origin: Some((&residues, plan_options)) };
                return Worker::default().solve(setting, &values, &mut solution).map(|()| solution);
            }
        }
    }
    let unplanned = if program.is_real() { unplanned::<f64> } else { unplanned::<Complex64> };
    unplanned(&shape, (&values, &residues), plan_options, options)
}
