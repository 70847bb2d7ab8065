//! The routes for more equations than unknowns, where only the instance's own count bounds the roots.
//!
//! Rounding the data of such a system takes away its common roots. So where the data look rounded and there is no exact root, the
//! answer lists *near roots*: points that satisfy all the equations to within that rounding.

use super::{Policy, Prospect, solve_fully};
use crate::math::base::control::Work;
use crate::math::base::error::Result;
use crate::math::linalg::lapack::Scalar;
use crate::solve::answer::solution::Solution;
use crate::solve::budgets;
use crate::solve::exact::solver::ExactSolver;
use crate::solve::proposer::Proposer;
use crate::solve::rounded_data::{is_rounded, random_combinations};
use crate::solve::routes::instance::Instance;
use crate::solve::verify::collector::{Collector, Offered, Proposals};
use crate::solve::verify::ledger::Ledger;
use crate::solve::verify::newton::{NewtonLimits, OVERDETERMINED_ERROR};

/// Without an exact count, a point with a smaller backward error is too nearly a common root to be ruled out.
const NEARLY_COMMON: f64 = 1e-7;

impl<T: Scalar + PartialEq> Policy<'_, '_, T> {
    /// Solves as many random combinations of the equations as there are unknowns. Their isolated roots include ours.
    fn solve_combinations(&mut self, instance: &Instance<T>) -> Result<Solution> {
        let problem = random_combinations(self.written.problem, instance, &mut self.proposer.random);
        let written = self.written.in_problem(&problem);
        let mut collector = Collector::default();
        collector.reset(written.unknowns(), None);
        let Proposer { plan_options, options, ref mut square, ref random, .. } = *self.proposer;
        let mut proposer =
            Proposer { plan: None, plan_options, options, square, collector: &mut collector, random: random.clone() };
        solve_fully(&written, Ledger::new(&written), ExactSolver::new(&written, plan_options.seed), &mut proposer)?;
        Ok(collector.solution)
    }

    /// Lists the points that satisfy all the equations to within rounding, if there are any or nothing better is known.
    fn near_roots(&mut self, instance: &Instance<T>) -> Result<()> {
        let combined = self.solve_combinations(instance)?;
        let system = instance.system();
        let doubtful_below = if self.exact.known_count().is_some() { OVERDETERMINED_ERROR } else { NEARLY_COMMON };
        let collector = &mut *self.proposer.collector;
        let mut are_all = combined.is_complete() || self.exact.known_count().is_some();
        for root in combined.found() {
            let x = system.scaled(root.x);
            let residual = collector.residual(system, &x);
            // An ill-conditioned root of the combinations is inexact, and so leaves a larger residual in the equations.
            let allowed = NEARLY_COMMON.max(f64::EPSILON * root.condition.min(1.0 / f64::EPSILON.sqrt()));
            if residual <= allowed {
                let is_simple =
                    matches!(collector.offer(system, &x, NewtonLimits::BRIEF), Offered::New(_) | Offered::Old);
                are_all &= is_simple || residual > doubtful_below;
            }
        }
        if collector.solution.total > 0 || !are_all || self.exact.known_count().is_none() {
            collector.solution.route = combined.route();
            self.ledger.replace_by_near_roots(&collector.solution, are_all && combined.is_complete());
        }
        Ok(())
    }

    /// No prime can count the roots of too many equations with irrational numbers, so high precision must. Where that is too
    /// dear, or finds that rounded data have no root, the near roots are listed instead.
    fn with_irrational_numbers(&mut self, instance: &Instance<T>, work: &mut Work) -> Result<()> {
        self.precise_route(budgets::EXACT)?;
        let needs_near_roots = match &self.precise {
            Some(found) => found.count() == 0 && !found.has_curve && is_rounded(self.written, work)?,
            None => true,
        };
        if needs_near_roots {
            self.ledger.drop_unproved();
            return self.near_roots(instance);
        }
        Ok(())
    }

    pub(super) fn overdetermined_system(&mut self, instance: &Instance<T>) -> Result<()> {
        let mut work = self.work("counting the roots", budgets::COUNT);
        if !self.written.is_rational() {
            return self.with_irrational_numbers(instance, &mut work);
        }
        let count = self.exact.known_count();
        let may_lack_exact_roots = count.is_none_or(|count| count == 0) && self.exact.known_curve() != Some(true);
        if may_lack_exact_roots && is_rounded(self.written, &mut work)? {
            self.ledger.drop_unproved();
            return self.near_roots(instance);
        }
        if count == Some(0) {
            self.ledger.drop_unproved();
            return Ok(());
        }
        self.algebraic_routes(instance, Prospect::Ordinary)?;
        if self.lacks_simple_roots() && !self.ledger.is_complete() {
            let combined = self.solve_combinations(instance)?;
            let proposals = combined.found().filter(|root| !root.singular).map(|root| root.x.to_vec()).collect();
            self.admit(Proposals::of_roots(proposals))?;
        }
        self.exact_route(budgets::EXACT)
    }
}
