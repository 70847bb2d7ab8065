//! Solves one system, with no more planning than one instance repays.

use super::build::Built;
use crate::math::base::error::{ErrorKind, Result};
use crate::math::base::random::Random;
use crate::math::linalg::lapack::{Scalar, Usage};
use crate::math::poly::shape::Shape;
use crate::plan::options::{Construction, PlanOptions};
use crate::plan::prepared::Plan;
use crate::problem::system::System;
use crate::problem::written::Written;
use crate::solve::answer::options::SolveOptions;
use crate::solve::answer::solution::Solution;
use crate::solve::exact::solver::ExactSolver;
use crate::solve::policy::solve_fully;
use crate::solve::proposer::{Proposer, limits_of_routes};
use crate::solve::routes::square::SquareRoute;
use crate::solve::setting::{Origin, Setting};
use crate::solve::verify::collector::Collector;
use crate::solve::verify::ledger::Ledger;
use crate::solve::worker::Worker;
use num_complex::Complex64;

/// The share of a saved plan's effort that goes into a matrix which the caller asked for.
const PLANNING_SHARE: f64 = 0.1;

/// Solves by the routes that need no plan.
fn unplanned<T: Scalar + PartialEq>(
    written: &Written,
    given: &PlanOptions,
    options: &SolveOptions,
) -> Result<Solution> {
    let mut square = SquareRoute::<T>::default();
    let mut collector = Collector::default();
    collector.reset(written.unknowns(), None);
    square.lapack.usage = Usage::new(options.timed);
    let plan_options = &limits_of_routes(options, given.seed, given.max_columns, given.effort);
    let random = Random::new(given.seed);
    let mut proposer =
        Proposer { plan: None, plan_options, options, square: &mut square, collector: &mut collector, random };
    solve_fully(written, Ledger::new(written), ExactSolver::new(written, given.seed), &mut proposer)?;
    let mut solution = collector.solution;
    solution.report.usage = square.lapack.usage;
    solution.finish(written.problem, options);
    Ok(solution)
}

/// Every isolated root of a system without parameters, to the last digit and with its certificates. To solve many systems
/// of one family, make a [`Plan`].
pub fn solve(system: &System, plan_options: &PlanOptions, options: &SolveOptions) -> Result<Solution> {
    let shape = Shape::determined(&system.definition, plan_options.torus).map_err(|error| system.advised(error))?;
    system.ensure_no_parameters()?;
    plan_options.validate(shape.unknowns(), shape.equations())?;
    let options = &options.validated(&system.definition)?.certify(true);
    let problem = system.definition.nonzero_equations();
    let written = &Written::new(&problem, &[], &shape.nonzero).examined()?;
    if plan_options.fixes_matrix() {
        match Built::new(system, &plan_options.clone().effort(plan_options.effort * PLANNING_SHARE), false) {
            // The roots are still wanted where the kind of matrix asked for does not exist.
            Err(error) if error.kind() == ErrorKind::NoMatrix && plan_options.construction != Construction::Given => {}
            built => {
                let plan = Plan::from_compiled(built?.compiled)?;
                let mut solution = Solution::default();
                let setting =
                    Setting { plan: &plan.0, options, origin: Some(Origin { written, effort: plan_options.effort }) };
                Worker::new(&plan.0).solve_one(setting, &system.coefficients(&[])?, &mut solution)?;
                return Ok(solution);
            }
        }
    }
    let unplanned = if written.is_real() { unplanned::<f64> } else { unplanned::<Complex64> };
    unplanned(written, plan_options, options)
}
