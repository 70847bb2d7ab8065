//! One instance of a plan, through LAPACK and whatever else it needs.
//!
//! An answer in doubles, from the lanes or the plan's square matrix, stands if it is complete and its roots are sharp or can
//! be sharpened. Otherwise its roots are only proposals for the ledger, and the slower routes follow.

use super::answer::evidence::Evidence;
use super::answer::options::{Method, SolveOptions};
use super::answer::solution::{Route, Solution};
use super::budgets;
use super::exact::solver::ExactSolver;
use super::policy::{ONLY_SQUARE, solve_fully};
use super::proposer::{Proposer, limits_of_routes};
use super::routes::square::SquareRoute;
use super::setting::Setting;
use super::verify::collector::{Collector, ScaledSystem};
use super::verify::ledger::Ledger;
use super::verify::measure::Measure;
use super::verify::screen::Screen;
use super::verify::sharpen::{Expanded, sharpen};
use crate::math::base::control::{UNITS_PER_MICROSECOND, Work, within_limits};
use crate::math::base::error::{Result, ensure_finite};
use crate::math::base::number::Number;
use crate::math::base::random::Random;
use crate::math::linalg::lapack::{Scalar, Usage};
use crate::math::poly::cancellation::Cancellation;
use crate::math::poly::scaling::{Scales, Unknowns};
use crate::plan::inspect::offset;
use crate::plan::options::PlanOptions;
use crate::plan::prepared::Prepared;
use crate::problem::projection::projected;
use crate::problem::written::Written;
use num_complex::Complex64;

/// One instance, in doubles.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub parameters: &'a [Complex64],
    /// The parameters, and after them the numbers that are derived from them, such as their cosines.
    pub inputs: &'a [Complex64],
    /// Without that, neither the plan's matrices nor its count hold for it.
    pub meets_assumptions: bool,
}

/// The memory for solving one instance, with real or with complex coefficients.
#[derive(Default)]
pub struct Workspace<T: Scalar> {
    inputs: Vec<T>,
    slots: Vec<T>,
    values: Vec<T>,
    scaled: Vec<T>,
    scales: Scales<f64>,
    cancellation: Cancellation<f64>,
    square: SquareRoute<T>,
    collector: Collector<T>,
}

/// Whether a count modulo primes knows all that the family's count does. It knows no assumption, and no root of a number.
fn is_own_count_sharp(written: &Written) -> bool {
    written.is_rational() && written.problem.assumptions.is_empty()
}

impl<T: Scalar + PartialEq> Workspace<T> {
    fn load(&mut self, plan: &Prepared, inputs: &[Complex64]) -> Result<()> {
        self.inputs.clear();
        self.inputs.extend(inputs.iter().map(|value| value.cast::<T>()));
        plan.coefficients.tape.evaluate(&self.inputs, &mut self.slots, &mut self.values);
        ensure_finite(&self.values, "coefficient").map_err(|error| error.within("the parameters overflow"))?;
        self.scaled.clone_from(&self.values);
        plan.model.scaler.apply(&mut self.scaled, Unknowns::Fitted(0.0), &mut self.scales);
        if let Some(tape) = &plan.coefficients.magnitude_tape {
            self.cancellation.measure(tape, &self.inputs, &self.scales);
        }
        Ok(())
    }

    /// Solves by the plan's matrix in doubles, into the collector.
    fn square_route(&mut self, plan: &Prepared, options: &SolveOptions) {
        let model = &plan.model;
        self.collector.reset(model.shape.unknowns(), plan.compiled.root_bound);
        self.collector.solution.curve = plan.compiled.has_curve;
        let Some(matrix) = plan.matrix.as_ref().filter(|matrix| matrix.order() > 0) else { return };
        let system = ScaledSystem::new(model, &self.scaled, &self.scales.factors).with_cancellation(&self.cancellation);
        // If LAPACK fails on this matrix, the other routes remain.
        let has_real_roots =
            self.square.run(matrix, system, &plan.angles, options, &mut self.collector).unwrap_or(false);
        let solution = &mut self.collector.solution;
        // With extra equations, the generic count bounds only the instances on which the elimination goes through.
        let is_bounded = model.shape.is_square() || solution.report.eliminated == matrix.layout.constant;
        if has_real_roots {
            solution.evidence = Evidence::RealEigenvalues;
        } else if is_bounded && solution.reaches_bound() {
            solution.evidence = Evidence::of_family(plan.compiled.is_bound_a_volume);
        }
    }

    /// Whether this instance may differ from the rest of its family in having a curve, although it has all their roots.
    /// That takes a coefficient that vanishes, and most templates rule it out if their elimination went through. The lanes
    /// pass no such instance.
    fn may_differ_in_curve(&self, plan: &Prepared) -> bool {
        if self.collector.solution.route == Route::Lanes || !self.values.contains(&T::zero()) {
            return false;
        }
        let is_finite = plan.matrix.as_ref().is_some_and(|matrix| {
            matrix.layout.shows_finite(&plan.model.shape)
                && self.collector.solution.report.eliminated == matrix.layout.constant
        });
        !is_finite
    }

    /// The ledger of the roots in the collector, under the family's bound where that holds for this instance.
    fn first_ledger<'a>(&mut self, setting: Setting, written: &'a Written<'a>, effort: f64) -> Result<Ledger<'a>> {
        let compiled = &setting.plan.compiled;
        let options = setting.options;
        let has_no_other_count = options.method == Method::Square;
        let is_bounded =
            setting.plan.model.shape.is_square() || (self.collector.solution.is_complete() && has_no_other_count);
        // A certificate should not rest on the family's count where the instance's own can be had.
        let is_trusted =
            !options.certify || compiled.is_bound_a_volume || has_no_other_count || !is_own_count_sharp(written);
        let mut ledger = Ledger::new(written);
        ledger.admit(self.collector.take_proposals(&[]), effort, &options.monitor)?;
        if let Some(bound) = compiled.root_bound.filter(|_| is_bounded && is_trusted) {
            ledger.tighten(bound, Evidence::of_family(compiled.is_bound_a_volume));
            let mut work = Work::new("parting close roots", budgets::FIRST_SUSPECTS * effort, &options.monitor);
            within_limits(ledger.examine_suspects(&mut work))?;
        }
        Ok(ledger)
    }

    fn write(&mut self, setting: Setting, ledger: Ledger) {
        let mut measure = Measure::new(&setting.plan.model, &self.values);
        ledger.write(&mut self.collector.solution, &mut measure, setting.options.certify);
    }

    /// Verifies the roots in the collector on the problem as written, and looks for the rest.
    fn verify(&mut self, setting: Setting, parameters: &[Complex64]) -> Result<()> {
        let Setting { plan, options, .. } = setting;
        let written = &setting.written(parameters)?;
        let plan_options = &Self::limits(setting);
        let ledger = self.first_ledger(setting, written, plan_options.effort)?;
        let has_all_roots = |ledger: &Ledger| ledger.is_complete() && ledger.total() > 0;
        if options.method == Method::Square {
            self.collector.solution.obstacle = Some(ONLY_SQUARE);
            self.write(setting, ledger);
            return Ok(());
        }
        let is_settled = !options.certify || (ledger.are_all_proved() && !is_own_count_sharp(written));
        if has_all_roots(&ledger) && is_settled && !self.may_differ_in_curve(plan) {
            self.write(setting, ledger);
            return Ok(());
        }

        // Rounding breaks the assumptions, and so adds roots that are nearly infinite. The search must not wait for those.
        let has_assumptions = !written.problem.assumptions.is_empty();
        let Some(tied) = has_assumptions.then(|| projected(written.problem, parameters, written.nonzero)).flatten()
        else {
            return self.search(setting, written, ledger);
        };
        let tied = tied.examined()?;
        let ledger = ledger.moved_to(&tied, plan_options.effort, &options.monitor)?;
        self.search(setting, &tied, ledger)
    }

    fn limits(setting: Setting) -> PlanOptions {
        let compiled = &setting.plan.compiled;
        let effort = setting.origin.map_or(1.0, |origin| origin.effort);
        limits_of_routes(setting.options, compiled.seed, compiled.max_columns, effort)
    }

    /// Looks for the roots that a ledger lacks.
    fn search<'a>(&mut self, setting: Setting, written: &'a Written<'a>, mut ledger: Ledger<'a>) -> Result<()> {
        let options = setting.options;
        let plan_options = &Self::limits(setting);

        // Most other instances just have fewer roots than their family, which a count shows before any route is set up.
        let mut exact = ExactSolver::new(written, plan_options.seed);
        let mut work = Work::new("counting the roots", budgets::QUICK_COUNT * plan_options.effort, &options.monitor);
        let is_a_bound = written.is_rational() || setting.plan.model.shape.is_square();
        if is_a_bound && let Some(count) = within_limits(exact.count(&mut work))? {
            ledger.tighten(count, Evidence::ModularCount);
            let has_proofs = ledger.are_all_proved() && !ledger.presumes_a_real_root();
            if ledger.is_complete() && ledger.total() > 0 && (has_proofs || !options.certify) {
                self.collector.solution.curve = exact.known_curve() == Some(true);
                self.write(setting, ledger);
                return Ok(());
            }
        }
        self.take_slower_routes(setting, Some(setting.plan), written, ledger, exact)
    }

    fn take_slower_routes<'a>(
        &mut self,
        setting: Setting,
        plan: Option<&Prepared>,
        written: &'a Written<'a>,
        ledger: Ledger<'a>,
        exact: ExactSolver<'a>,
    ) -> Result<()> {
        let options = setting.options;
        let plan_options = &Self::limits(setting);
        let square = &mut self.square;
        let collector = &mut self.collector;
        let random = Random::new(plan_options.seed);
        solve_fully(written, ledger, exact, &mut Proposer { plan, plan_options, options, square, collector, random })
    }

    /// Solves an instance that fails the assumptions as a system of its own.
    fn solve_without_plan(&mut self, setting: Setting, parameters: &[Complex64]) -> Result<()> {
        let written = &setting.written(parameters)?;
        let exact = ExactSolver::new(written, setting.plan.compiled.seed);
        self.take_slower_routes(setting, None, written, Ledger::new(written), exact)
    }

    /// Whether the answer from doubles in the collector stands, as it is or sharpened.
    fn stands(&mut self, setting: Setting, parameters: &[Complex64], screen: &mut Screen) -> Result<bool> {
        let plan = setting.plan;
        let solution = &mut self.collector.solution;
        if setting.accepts(solution) && solution.has_blunt_root {
            let given = &plan.compiled.family.supports;
            let shape = &plan.model.shape;
            let expanded = Expanded {
                evaluator: &plan.model.evaluator,
                coefficients: self.values.iter().map(|value| value.cast()).collect(),
                offsets: (0..shape.equations()).map(|polynomial| offset(given, shape, polynomial)).collect(),
            };
            if !sharpen(solution, &setting.written(parameters)?, &expanded) {
                return Ok(false);
            }
        }
        let bounds = setting.options.bounds.as_ref();
        Ok(setting.accepts(solution)
            && (plan.shows_every_root || screen.decides(setting.problem(), parameters, bounds, solution)))
    }

    /// Takes the slower routes under the caller's limit on work. If they do not get further within it, the sharp roots from doubles
    /// are the answer, as an incomplete one.
    fn within_limit(
        &mut self,
        setting: Setting,
        row: Row,
        screen: &mut Screen,
        routes: fn(&mut Self, Setting, &[Complex64]) -> Result<()>,
    ) -> Result<()> {
        let limit = setting.options.work_limit;
        let mut options = setting.options.clone();
        if limit == f64::INFINITY {
            return routes(self, setting, row.parameters);
        }
        let mut from_doubles = self.collector.solution.clone();
        options.monitor = options.monitor.limited(limit * UNITS_PER_MICROSECOND);
        let has_ended = options.monitor.charge(budgets::SETTING_UP)
            && within_limits(routes(self, Setting { options: &options, ..setting }, row.parameters))?.is_some();
        let solution = &mut self.collector.solution;
        if has_ended && solution.is_complete() {
            return Ok(());
        }
        let is_screened = setting.plan.shows_every_root
            || screen.decides(setting.problem(), row.parameters, options.bounds.as_ref(), &mut from_doubles);
        if from_doubles.has_blunt_root || !is_screened {
            from_doubles.clear_roots();
        }
        if !has_ended || from_doubles.total > solution.total {
            *solution = from_doubles;
            solution.evidence = Evidence::None;
        }
        solution.obstacle = Some("going on takes more work than the limit for an instance allows");
        Ok(())
    }

    /// Works in the collector's solution, which may hold a complete answer from the lanes.
    fn solve(&mut self, setting: Setting, row: Row, screen: &mut Screen) -> Result<()> {
        let Setting { plan, options, .. } = setting;
        self.square.lapack.usage = Usage::new(options.timed);
        self.collector.suspects.clear();
        if !row.meets_assumptions {
            self.collector.reset(plan.model.shape.unknowns(), None);
            return self.within_limit(setting, row, screen, Self::solve_without_plan);
        }
        self.load(plan, row.inputs)?;
        if !self.collector.solution.is_complete() {
            self.square_route(plan, options);
        }
        let is_in_doubt = options.method != Method::Square && self.may_differ_in_curve(plan);
        if is_in_doubt || !self.stands(setting, row.parameters, screen)? {
            if self.collector.solution.evidence == Evidence::RealEigenvalues {
                self.square_route(plan, &options.clone().real_only(false));
            }
            self.within_limit(setting, row, screen, Self::verify)?;
        }
        Ok(())
    }

    /// `out` holds a complete answer from the lanes, or is incomplete.
    pub fn solve_into(&mut self, setting: Setting, row: Row, screen: &mut Screen, out: &mut Solution) -> Result<()> {
        // The caller's solution lends its memory, so that there is only one to warm up.
        std::mem::swap(&mut self.collector.solution, out);
        let result = self.solve(setting, row, screen);
        std::mem::swap(&mut self.collector.solution, out);
        out.report.usage = self.square.lapack.usage;
        out.has_left_lanes = true;
        result
    }
}
