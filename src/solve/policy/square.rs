//! The routes for as many equations as unknowns, which alone have a mixed volume, square matrices and paths to track.

use super::{Policy, Prospect};
use crate::math::base::error::Result;
use crate::math::linalg::lapack::Scalar;
use crate::plan::bound::BOUND;
use crate::plan::matrix::layout::eigenproblem_cost;
use crate::solve::answer::options::Method;
use crate::solve::budgets;
use crate::solve::routes::instance::Instance;

/// The error that continuation allows in a step, in each of its rounds.
const TRACKING_TOLERANCES: [f64; 3] = [1e-3, 1e-4, 1e-5];
/// The search for a first matrix may always take the work of its eigenproblem, divided by this.
const EIGENPROBLEM_PER_SEARCH: f64 = 20.0;

impl<T: Scalar + PartialEq> Policy<'_, '_, T> {
    /// A square matrix for a system without a plan. It gets little work, unless the caller wants nothing else.
    fn first_matrix(&mut self, instance: &Instance<T>) -> Result<()> {
        let Some(volume) = self.volume else { return Ok(()) };
        if volume > self.proposer.plan_options.max_columns || self.proposer.plan.is_some() {
            return Ok(());
        }
        let options = self.proposer.options;
        let is_wanted = options.candidates || options.method == Method::Square;
        let units = if is_wanted {
            budgets::MATRICES
        } else {
            budgets::QUICK_MATRIX.max(eigenproblem_cost(volume) / EIGENPROBLEM_PER_SEARCH)
        };
        let budget = self.proposer.budget(units);
        self.propose(&[], |proposer| proposer.square_matrices(instance, budget)).map(drop)
    }

    /// Square matrices with more work, and the rectangular route on their columns.
    fn further_matrices(&mut self, instance: &Instance<T>) -> Result<()> {
        if self.ledger.bound().is_some_and(|bound| bound > self.proposer.plan_options.max_columns) {
            return Ok(());
        }
        let paths = self.volume.filter(|_| self.may_continue());
        let units =
            paths.map_or(budgets::MATRICES, |paths| budgets::MATRICES.min(budgets::MATRICES_PER_PATH * paths as f64));
        let share = if self.exact.known_curve() == Some(true) { budgets::MATRICES_BESIDE_CURVE } else { 1.0 };
        let budget = self.proposer.budget(units * share);
        let matrices = self.propose(&[], |proposer| proposer.square_matrices(instance, budget))?.unwrap_or_default();
        self.propose(&[], |proposer| proposer.sparse_columns(instance, &matrices, budget)).map(drop)
    }

    /// Tracks the paths to the shifted instance if there is one, and then to the given one with ever finer steps.
    fn continuation(&mut self, instance: &Instance<T>) -> Result<()> {
        if let Some(shifted) = self.shifted.take() {
            self.propose(&shifted.centre, |proposer| {
                proposer.continuation(&shifted, None, TRACKING_TOLERANCES[0], None)
            })?;
        }
        let volume = self.volume;
        for (round, tolerance) in TRACKING_TOLERANCES.into_iter().enumerate() {
            let before = self.ledger.total();
            // Only the first round starts from the plan's matrix. The later ones start from mixed cells.
            let plan = if round == 0 { self.proposer.plan } else { None };
            let lost_paths = self.propose(&[], |proposer| proposer.continuation(instance, volume, tolerance, plan))?;
            let Some(lost_paths) = lost_paths.flatten() else { break };
            self.examine_suspects(budgets::SUSPECTS)?;
            // A round that loses no path and finds nothing new confirms what came before it.
            if lost_paths == 0 && self.ledger.total() == before {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn square_system(&mut self, instance: &Instance<T>) -> Result<()> {
        self.find_volume(&instance.model.shape, budgets::QUICK_VOLUME)?;
        self.first_matrix(instance)?;
        if self.proposer.options.method == Method::Square {
            return self.examine_suspects(budgets::SUSPECTS);
        }
        let is_hopeless = self.volume.is_some_and(|volume| volume > self.most_roots());
        self.algebraic_routes(instance, if is_hopeless { Prospect::Hopeless } else { Prospect::Ordinary })?;
        if self.lacks_simple_roots() {
            self.find_volume(&instance.model.shape, BOUND)?;
            self.further_matrices(instance)?;
            self.examine_suspects(budgets::SUSPECTS)?;
        }
        if self.may_continue() {
            self.continuation(instance)?;
        }
        self.exact_route(budgets::EXACT)
    }
}
