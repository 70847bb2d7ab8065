//! The order in which routes are tried on one instance, from the cheapest to the dearest.
//!
//! After each, the ledger verifies what was proposed. The search ends when the verified roots reach a bound: that of the plan's
//! family, the stable mixed volume, or the count modulo primes.
//!
//! An instance of a plan starts in [`row`], where an answer from doubles may stand, and goes on in [`family`]. The slower routes
//! follow, and any other system starts with them. This file holds the steps that suit any number of equations; [`square`] and
//! [`overdetermined`] put them in order.

mod family;
mod irrational;
mod overdetermined;
mod row;
mod square;

pub use row::solve_row;

use super::answer::evidence::Evidence;
use super::answer::options::Method;
use super::answer::solution::Route;
use super::budgets;
use super::exact::precise::PreciseSolutions;
use super::exact::solver::ExactSolver;
use super::proposer::{Proposer, rectangular_runs};
use super::routes::instance::Instance;
use super::routes::one_unknown::missing_roots;
use super::routes::shift;
use super::verify::collector::Proposals;
use super::verify::ledger::Ledger;
use super::verify::measure::Measure;
use crate::math::base::control::{Work, within_limits};
use crate::math::base::error::Result;
use crate::math::linalg::lapack::Scalar;
use crate::math::poly::shape::Shape;
use crate::math::quotient::ranks::RankProfile;
use crate::plan::bound::{BOUND, root_bound};
use crate::plan::choice::too_large;
use crate::problem::written::Written;
use num_complex::Complex64;

/// Where continuation is allowed, it is a better use of time than more rectangular runs that bring nothing.
const MOST_IDLE_RUNS: usize = 2;

/// Whether the routes are likely to be able to take all the roots.
#[derive(Clone, Copy)]
enum Prospect {
    Ordinary,
    /// The mixed volume is past every limit. Only a far smaller count could help, and little work is spent in that hope.
    Hopeless,
}

/// The search for the roots of one instance: the routes, and what they have found so far.
struct Policy<'a, 'p, T: Scalar> {
    written: &'a Written<'a>,
    proposer: &'a mut Proposer<'p, T>,
    ledger: Ledger<'a>,
    exact: ExactSolver<'a>,
    /// The stable mixed volume of the instance's own supports.
    volume: Option<usize>,
    /// The instance with its origin among the roots, if that gains digits.
    shifted: Option<Instance<T>>,
    /// What the exact route has found for an instance with irrational numbers.
    precise: Option<PreciseSolutions>,
}

/// Adds to the ledger until it is complete or nothing more is allowed, and writes the answer into the collector.
pub fn solve_fully<'a, T: Scalar + PartialEq>(
    written: &'a Written<'a>,
    ledger: Ledger<'a>,
    exact: ExactSolver<'a>,
    proposer: &mut Proposer<T>,
) -> Result<()> {
    Policy::new(written, ledger, exact, proposer).slower_routes()
}

impl<'a, 'p, T: Scalar + PartialEq> Policy<'a, 'p, T> {
    fn new(
        written: &'a Written<'a>,
        ledger: Ledger<'a>,
        exact: ExactSolver<'a>,
        proposer: &'a mut Proposer<'p, T>,
    ) -> Self {
        Self { written, proposer, ledger, exact, volume: None, shifted: None, precise: None }
    }

    /// Multiplies the problem out, takes the routes that suit its shape, and writes the answer.
    fn slower_routes(mut self) -> Result<()> {
        let Proposer { plan_options, options, .. } = *self.proposer;
        let mut work =
            Work::new("multiplying out", budgets::EXPANSION * plan_options.effort.max(1.0), &options.monitor);
        let instance =
            &Instance::new(self.written, Vec::new(), &mut self.written.random(!plan_options.seed), &mut work)?;
        self.ledger.keep_equations(&instance.equations);
        let shape = &instance.model.shape;
        if shape.is_square() {
            self.square_system(instance)?;
        } else if options.method != Method::Square {
            self.count(shape, budgets::COUNT)?;
            // With too few equations no root is isolated, and the count has said so.
            if shape.equations() > shape.unknowns() {
                self.overdetermined_system(instance)?;
            }
        }
        if options.method != Method::Square {
            self.settle_curve(shape)?;
            self.settle_reality()?;
        }
        self.write_answer(&mut Measure::new(&instance.model, &instance.values));
        Ok(())
    }

    fn work(&self, stage: &'static str, units: f64) -> Work<'p> {
        Work::new(stage, units * self.proposer.plan_options.effort, &self.proposer.options.monitor)
    }

    /// Whether the caller allows continuation.
    fn may_continue(&self) -> bool {
        self.proposer.options.method == Method::Automatic
    }

    /// Whether a floating-point route could add anything. They find only simple roots.
    fn lacks_simple_roots(&self) -> bool {
        !self.ledger.is_exhausted() && self.exact.expects_simple_roots()
    }

    fn admit(&mut self, proposals: Proposals) -> Result<()> {
        self.ledger.admit(proposals, self.proposer.plan_options.effort, &self.proposer.options.monitor)
    }

    /// Runs a floating-point route if one can help, and verifies what it proposes. `centre` is that of its instance.
    fn propose<R>(
        &mut self,
        centre: &[Complex64],
        route: impl FnOnce(&mut Proposer<'p, T>) -> Result<R>,
    ) -> Result<Option<R>> {
        if !self.lacks_simple_roots() {
            return Ok(None);
        }
        self.proposer.collector.solution.bound = self.ledger.bound();
        let result = route(self.proposer)?;
        let proposals = self.proposer.collector.take_proposals(centre);
        self.admit(proposals)?;
        Ok(Some(result))
    }

    /// Bounds the roots by the stable mixed volume, if that is known or can be found with this work.
    fn find_volume(&mut self, shape: &Shape, units: f64) -> Result<()> {
        if self.volume.is_none() {
            let monitor = &self.proposer.options.monitor;
            self.volume = root_bound(shape, monitor, &mut self.proposer.budget(units))?;
        }
        if let Some(volume) = self.volume {
            self.ledger.tighten(volume, Evidence::MixedVolume);
        }
        Ok(())
    }

    /// Whether there is a curve of solutions; `None` if this work cannot tell.
    fn find_curve(&mut self, units: f64) -> Result<Option<bool>> {
        let mut work = self.work("counting the roots", units);
        within_limits(self.exact.has_curve(&mut work))
    }

    /// Modulo primes, random numbers stand in for irrational ones. That can lose roots only where the equations are too many.
    fn are_counts_bounds(&self, shape: &Shape) -> bool {
        self.written.is_rational() || shape.equations() <= self.written.unknowns()
    }

    /// Bounds the roots by their count modulo primes. Returns whether this work was enough for it.
    fn take_count(&mut self, units: f64) -> Result<bool> {
        let mut work = self.work("counting the roots", units);
        let count = within_limits(self.exact.count(&mut work))?;
        if let Some(count) = count {
            self.ledger.tighten(count, Evidence::ModularCount);
        }
        Ok(count.is_some())
    }

    /// Counts the isolated roots, unless those found have reached a bound.
    fn count(&mut self, shape: &Shape, units: f64) -> Result<()> {
        if self.ledger.is_complete() || !self.are_counts_bounds(shape) {
            return Ok(());
        }
        let Some(has_curve) = self.find_curve(units)? else { return Ok(()) };
        self.take_count(if has_curve { units.min(budgets::COUNT_BESIDE_CURVE) } else { units }).map(drop)
    }

    fn examine_suspects(&mut self, units: f64) -> Result<()> {
        if self.lacks_simple_roots() {
            let mut work = self.work("parting close roots", units);
            within_limits(self.ledger.examine_suspects(&mut work))?;
        }
        Ok(())
    }

    /// Finds the multiple roots, and the simple ones unless they are all there.
    fn exact_route(&mut self, units: f64) -> Result<()> {
        if !self.written.is_rational() {
            return self.precise_route(units);
        }
        let needs_proof = self.proposer.options.certify && !self.ledger.are_all_proved();
        if self.exact.known_count().is_none() || (self.ledger.is_exhausted() && !needs_proof) {
            return Ok(());
        }
        let mut work = self.work("solving exactly", units);
        let before = self.ledger.exact_lists();
        let most_roots = self.proposer.plan_options.max_columns;
        within_limits(self.exact.complete(&mut self.ledger, most_roots, needs_proof, &mut work))?;
        if self.ledger.exact_lists() > before {
            self.proposer.collector.solution.route = Route::Exact;
        }
        Ok(())
    }

    /// The first run of the rectangular route on an instance. Returns its ranks, for later runs.
    fn first_rectangular_run(&mut self, instance: &Instance<T>, rank_units: f64) -> Result<Option<RankProfile>> {
        let profile = self.propose(&instance.centre, |proposer| {
            let profile = proposer.rank_profile(instance, rank_units)?;
            if let Some((profile, run)) = profile.as_ref().zip(rectangular_runs(instance).next()) {
                proposer.rectangular(profile, run, &mut proposer.budget(budgets::TABLES));
            }
            Ok(profile)
        });
        Ok(profile?.flatten())
    }

    /// The rectangular route in other scalings and with other ranks, for as long as that promises new roots.
    fn later_rectangular_runs(&mut self, instance: &Instance<T>, profile: &RankProfile) -> Result<()> {
        let mut budget = self.proposer.budget(budgets::TABLES);
        let mut idle_runs = usize::from(!profile.finite);
        for run in rectangular_runs(instance).skip(1) {
            let before = self.ledger.total();
            if (idle_runs >= MOST_IDLE_RUNS && self.may_continue()) || (!profile.finite && before >= profile.count) {
                break;
            }
            self.proposer.options.monitor.report("roots found", before as u64)?;
            self.propose(&[], |proposer| {
                proposer.rectangular(profile, run, &mut budget);
                Ok(())
            })?;
            idle_runs += usize::from(self.ledger.total() == before);
        }
        Ok(())
    }

    /// Aberth's iteration for the missing roots, where there is only one equation.
    fn one_unknown_route(&mut self, instance: &Instance<T>) -> Result<()> {
        if instance.equations.len() != 1 || !self.lacks_simple_roots() {
            return Ok(());
        }
        let Some(missing) = self.ledger.bound().and_then(|bound| bound.checked_sub(self.ledger.total())) else {
            return Ok(());
        };
        let mut work = self.work("iterating on the equation", budgets::ONE_UNKNOWN);
        let equation = instance.equations[0];
        let lowest_power = instance.divisors[0][0];
        let known = self.ledger.roots();
        let points = within_limits(missing_roots(self.written, equation, lowest_power, known, missing, &mut work))?;
        self.admit(Proposals::of_roots(points.into_iter().flatten().map(|x| vec![x]).collect()))
    }

    /// The rectangular route with the origin moved among the roots, before any coefficient is rounded.
    fn shifted_route(&mut self, instance: &Instance<T>) -> Result<()> {
        if !self.lacks_simple_roots() {
            return Ok(());
        }
        let lapack = &mut self.proposer.square.lapack;
        let Some(centre) = shift::centre(instance, self.written.problem, lapack) else { return Ok(()) };
        let mut work = self.work("moving the origin", budgets::SHIFTED);
        let shifted = within_limits(Instance::new(self.written, centre, &mut self.proposer.random, &mut work))?;
        if let Some(shifted) = shifted.filter(|shifted| shift::is_worthwhile(instance, shifted)) {
            self.first_rectangular_run(&shifted, budgets::SHIFTED)?;
            self.shifted = Some(shifted);
        }
        Ok(())
    }

    /// The routes that suit any number of equations: the rectangular one, more bits, and exact algebra.
    fn algebraic_routes(&mut self, instance: &Instance<T>, prospect: Prospect) -> Result<()> {
        let shape = &instance.model.shape;
        let (count_units, rank_units) = match prospect {
            Prospect::Ordinary => (budgets::COUNT, budgets::RANKS),
            Prospect::Hopeless => (budgets::HOPELESS, budgets::HOPELESS),
        };
        self.count(shape, budgets::QUICK_COUNT)?;
        let profile = self.first_rectangular_run(instance, rank_units)?;
        self.count(shape, count_units)?;
        self.ensure_within_reach(shape)?;
        self.exact_route(budgets::TINY_EXACT)?;
        self.examine_suspects(budgets::SUSPECTS)?;
        self.one_unknown_route(instance)?;
        self.shifted_route(instance)?;
        self.exact_route(budgets::QUICK_EXACT)?;
        if let Some(profile) = profile {
            self.later_rectangular_runs(instance, &profile)?;
        }
        Ok(())
    }

    /// The most roots that any route which is allowed could take.
    fn most_roots(&self) -> usize {
        let paths = if self.may_continue() { self.proposer.most_paths() } else { 0 };
        self.proposer.plan_options.max_columns.max(paths)
    }

    /// Fails if no root is known, and no route could take as many as there may be.
    fn ensure_within_reach(&mut self, shape: &Shape) -> Result<()> {
        if self.exact.known_count().is_none() && !self.ledger.is_complete() {
            self.find_volume(shape, BOUND)?;
        }
        match self.ledger.bound() {
            Some(needed) if needed > self.most_roots() && self.ledger.total() == 0 => {
                Err(too_large(needed, self.proposer.plan_options.max_columns))
            }
            _ => Ok(()),
        }
    }

    /// Finds out whether there is a curve beside a complete list of isolated roots, unless their number rules one out.
    fn settle_curve(&mut self, shape: &Shape) -> Result<()> {
        let is_full = self.volume == Some(self.ledger.total()) && self.ledger.total() > 0;
        let is_ruled_out = is_full && shape.has_no_curve_when_full();
        if self.ledger.is_complete() && self.precise.is_none() && !is_ruled_out {
            self.proposer.collector.solution.is_curve_unknown = self.find_curve(budgets::CURVE)?.is_none();
        }
        Ok(())
    }

    fn must_prove_reality(&self) -> bool {
        self.proposer.options.certify && self.ledger.presumes_a_real_root()
    }

    /// For a certificate, proves real those roots of a complex system that were only presumed to be.
    fn settle_reality(&mut self) -> Result<()> {
        // Beside a curve, the count of the roots with a conjugate would take in points of the curve.
        let is_finite = self.exact.known_curve() != Some(true) && !self.proposer.collector.solution.is_curve_unknown;
        if self.must_prove_reality() && is_finite && self.written.is_rational() && self.ledger.is_complete() {
            let mut work = self.work("counting the real roots", budgets::COUNT);
            if let Some(count) = within_limits(self.exact.count_with_conjugates(&mut work))?.flatten() {
                self.ledger.prove_real(count);
            }
        }
        Ok(())
    }

    /// Writes the ledger's roots and verdict into the collector's solution, with what else the search has learnt.
    fn write_answer(self, measure: &mut Measure) {
        let obstacle = self.obstacle();
        let certify = self.proposer.options.certify;
        let solution = &mut self.proposer.collector.solution;
        let curve = self.precise.as_ref().map(|found| found.has_curve).or(self.exact.known_curve());
        solution.curve = curve.unwrap_or(solution.curve);
        solution.obstacle = Some(obstacle);
        if self.exact.known_count() == Some(0) && self.ledger.total() == 0 {
            solution.route = Route::Exact;
        }
        self.ledger.write(solution, measure, certify);
    }

    /// Why the answer is incomplete, if it is.
    fn obstacle(&self) -> &'static str {
        if self.proposer.options.method == Method::Square {
            "every route but the square matrix was forbidden"
        } else if self.ledger.has_root_out_of_range() {
            "a root is too large for a double"
        } else if !self.written.is_rational() && self.precise.is_none() {
            "the others may be multiple or absent through a relation among irrational numbers, and finding that out takes more work than the effort allows"
        } else if self.exact.known_count() == Some(0) {
            "a point satisfies all the equations to within rounding, but is no simple root of them"
        } else if self.exact.known_count().is_none() {
            "counting them exactly takes more work than the effort allows, and the others may lie at infinity"
        } else if self.may_continue() {
            "finding the others takes more work than the effort allows"
        } else {
            "finding the others takes more work than the effort allows, and continuation was forbidden"
        }
    }
}
