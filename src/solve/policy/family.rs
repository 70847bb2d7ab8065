//! The steps that a plan allows before the slower routes: its roots from doubles are verified, under the bound of its family.
//!
//! They settle most instances without multiplying the problem out.

use super::Policy;
use crate::math::base::error::Result;
use crate::math::linalg::lapack::Scalar;
use crate::plan::prepared::Prepared;
use crate::problem::projection::projected;
use crate::solve::answer::evidence::Evidence;
use crate::solve::answer::options::Method;
use crate::solve::budgets;
use crate::solve::exact::solver::ExactSolver;
use crate::solve::verify::measure::Measure;
use num_complex::Complex64;

/// What is known of an instance from doubles, besides the roots in the collector.
pub struct Doubles<'a, T> {
    pub parameters: &'a [Complex64],
    /// On the supports of the plan.
    pub coefficients: &'a [T],
    /// Whether it may have a curve that its family lacks, even with all the family's roots.
    pub may_differ_in_curve: bool,
}

impl<T: Scalar + PartialEq> Policy<'_, '_, T> {
    /// Whether a certificate should rest on the instance's own count. A count modulo primes knows no assumption and no root
    /// of a number, so with those it may exceed the family's.
    fn wants_own_count(&self) -> bool {
        self.proposer.options.certify && self.written.is_rational() && self.written.problem.assumptions.is_empty()
    }

    /// The family's bound, if it holds for this instance and is good enough for the caller.
    fn bound_of_family(&self, plan: &Prepared) -> Option<usize> {
        let holds = if self.proposer.options.method == Method::Square {
            // No other count will come. With extra equations, a complete answer shows that the elimination went through.
            plan.model.shape.is_square() || self.proposer.collector.solution.is_complete()
        } else {
            plan.model.shape.is_square() && (plan.compiled.is_bound_a_volume || !self.wants_own_count())
        };
        plan.compiled.root_bound.filter(|_| holds)
    }

    /// Verifies the roots in the collector, and parts close ones if the family's bound says that some are missing.
    fn admit_first_roots(&mut self, plan: &Prepared) -> Result<()> {
        let bound = self.bound_of_family(plan);
        let proposals = self.proposer.collector.take_proposals(&[]);
        self.admit(proposals)?;
        if let Some(bound) = bound {
            self.ledger.tighten(bound, Evidence::of_family(plan.compiled.is_bound_a_volume));
            self.examine_suspects(budgets::FIRST_SUSPECTS)?;
        }
        Ok(())
    }

    /// Whether the ledger has all the roots, with the proofs that the caller wants. An empty one may still hide a curve.
    fn has_all_roots(&self) -> bool {
        self.ledger.is_complete()
            && self.ledger.total() > 0
            && (!self.proposer.options.certify || self.ledger.are_all_proved())
    }

    /// Most instances that miss the family's bound just have fewer roots, which a count shows before any route is set up.
    fn count_before_routes(mut self, plan: &Prepared, doubles: &Doubles<T>) -> Result<()> {
        let is_counted = self.are_counts_bounds(&plan.model.shape) && self.take_count(budgets::QUICK_COUNT)?;
        if !is_counted || !self.has_all_roots() || self.must_prove_reality() {
            return self.slower_routes();
        }
        self.write_answer(&mut Measure::new(&plan.model, doubles.coefficients));
        Ok(())
    }

    /// Solves an instance that meets the assumptions of its plan, starting from the roots in the collector.
    pub(super) fn member_of_family(mut self, plan: &Prepared, doubles: &Doubles<T>) -> Result<()> {
        self.admit_first_roots(plan)?;
        let is_settled = self.has_all_roots() && !self.wants_own_count() && !doubles.may_differ_in_curve;
        if is_settled || self.proposer.options.method == Method::Square {
            self.write_answer(&mut Measure::new(&plan.model, doubles.coefficients));
            return Ok(());
        }

        // Rounding breaks the assumptions, and so adds roots that are nearly infinite. The search must not wait for those.
        let (problem, nonzero) = (self.written.problem, self.written.nonzero);
        let tied = if problem.assumptions.is_empty() { None } else { projected(problem, doubles.parameters, nonzero) };
        let Some(tied) = tied else { return self.count_before_routes(plan, doubles) };
        let tied = &tied.examined()?;
        let limits = self.proposer.plan_options;
        let ledger = self.ledger.moved_to(tied, limits.effort, &limits.monitor)?;
        Policy::new(tied, ledger, ExactSolver::new(tied, limits.seed), self.proposer).count_before_routes(plan, doubles)
    }
}
