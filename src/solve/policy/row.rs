//! The first steps for an instance of a plan, which need only doubles.
//!
//! An answer from the lanes or from the plan's square matrix stands if it is complete, and its roots are sharp or can be sharpened.
//! Otherwise its roots are only proposals for the ledger, and the search [goes on](super::family) under the caller's limit on work.

use super::Policy;
use super::family::Doubles;
use crate::math::base::control::{UNITS_PER_MICROSECOND, within_limits};
use crate::math::base::error::Result;
use crate::math::base::random::Random;
use crate::math::linalg::lapack::{Scalar, Usage};
use crate::plan::inspect::offset;
use crate::solve::answer::evidence::Evidence;
use crate::solve::answer::options::Method;
use crate::solve::answer::solution::{Route, Solution};
use crate::solve::budgets;
use crate::solve::exact::solver::ExactSolver;
use crate::solve::proposer::{Proposer, limits_of_routes};
use crate::solve::setting::Setting;
use crate::solve::verify::ledger::Ledger;
use crate::solve::verify::screen::Screen;
use crate::solve::verify::sharpen::{Expanded, sharpen};
use crate::solve::workspace::{Row, Workspace};

/// One row on its way to an answer, which is the solution of the workspace's collector.
struct RowSteps<'a, T: Scalar> {
    setting: Setting<'a>,
    row: Row<'a>,
    workspace: &'a mut Workspace<T>,
    screen: &'a mut Screen,
}

/// Answers one instance of a plan. `out` holds a complete answer from the lanes, or is incomplete.
pub fn solve_row<T: Scalar + PartialEq>(
    setting: Setting,
    row: Row,
    workspace: &mut Workspace<T>,
    screen: &mut Screen,
    out: &mut Solution,
) -> Result<()> {
    workspace.square.lapack.usage = Usage::new(setting.options.timed);
    workspace.collector.suspects.clear();
    // The caller's solution lends its memory, so that there is only one to warm up.
    std::mem::swap(&mut workspace.collector.solution, out);
    let result = RowSteps { setting, row, workspace, screen }.solve();
    std::mem::swap(&mut workspace.collector.solution, out);
    out.report.usage = workspace.square.lapack.usage;
    out.has_left_lanes = true;
    result
}

impl<T: Scalar + PartialEq> RowSteps<'_, T> {
    fn solve(&mut self) -> Result<()> {
        let plan = self.setting.plan;
        if !self.row.meets_assumptions {
            self.workspace.collector.reset(plan.model.shape.unknowns(), None);
            return self.search_within_limit();
        }
        self.workspace.load(plan, self.row)?;
        // The ledger counts the complex roots too, so an answer without them is no start.
        if !(self.answer().is_complete() && self.answer().reaches_bound()) {
            self.square_route();
        }
        if self.stands()? { Ok(()) } else { self.search_within_limit() }
    }

    fn answer(&self) -> &Solution {
        &self.workspace.collector.solution
    }

    fn has_eliminated_all(&self) -> bool {
        let matrix = self.setting.plan.matrix.as_ref();
        matrix.is_some_and(|matrix| self.answer().report.eliminated == matrix.layout.constant)
    }

    /// Its answer is complete only by reaching the family's bound.
    fn square_route(&mut self) {
        let Setting { plan, options, .. } = self.setting;
        self.workspace.run_square_matrix(plan, options);
        let has_run = plan.matrix.as_ref().is_some_and(|matrix| matrix.order() > 0);
        // With extra equations, the generic count bounds only the instances on which the elimination goes through.
        let is_bounded = plan.model.shape.is_square() || self.has_eliminated_all();
        let solution = &mut self.workspace.collector.solution;
        solution.curve = plan.compiled.has_curve;
        if has_run && is_bounded && solution.reaches_bound() {
            solution.evidence = Evidence::of_family(plan.compiled.is_bound_a_volume);
        }
    }

    /// Whether this instance may differ from the rest of its family in having a curve, although it has all their roots.
    /// That takes a coefficient that vanishes, and most templates rule it out if their elimination went through. The lanes
    /// pass no such instance.
    fn may_differ_in_curve(&self) -> bool {
        let plan = self.setting.plan;
        let shows_finite = || plan.matrix.as_ref().is_some_and(|matrix| matrix.layout.shows_finite(&plan.model.shape));
        self.setting.options.method != Method::Square
            && self.answer().route != Route::Lanes
            && (self.workspace.coefficients.contains(&T::zero()) || self.workspace.cancellation.may_hide_zero())
            && !(self.has_eliminated_all() && shows_finite())
    }

    /// Refines the blunt roots on the problem as written. Returns whether they are all sharp then.
    fn sharpen(&mut self) -> Result<bool> {
        if !self.answer().has_blunt_root {
            return Ok(true);
        }
        let plan = self.setting.plan;
        let (given, shape) = (&plan.compiled.family.supports, &plan.model.shape);
        let expanded = Expanded {
            evaluator: &plan.model.evaluator,
            coefficients: self.workspace.coefficients.iter().map(|value| value.cast()).collect(),
            offsets: (0..shape.equations()).map(|polynomial| offset(given, shape, polynomial)).collect(),
        };
        Ok(sharpen(&mut self.workspace.collector.solution, &self.setting.written(self.row.parameters)?, &expanded))
    }

    /// Whether the answer from doubles stands, as it is or sharpened.
    fn stands(&mut self) -> Result<bool> {
        let setting = self.setting;
        // Sharpening may move a root to the edge of the box, so the setting is asked again.
        Ok(setting.accepts(self.answer())
            && !self.may_differ_in_curve()
            && self.sharpen()?
            && setting.accepts(self.answer())
            && setting.screens(self.screen, self.row.parameters, &mut self.workspace.collector.solution))
    }

    /// Hands the row to the ledger. One that fails the assumptions is a system of its own, for which the plan does not hold.
    fn search(&mut self, setting: Setting) -> Result<()> {
        let Setting { plan, options, origin } = setting;
        let written = &setting.written(self.row.parameters)?;
        let effort = origin.map_or(1.0, |origin| origin.effort);
        let plan_options = &limits_of_routes(options, plan.compiled.seed, plan.compiled.max_columns, effort);
        let is_member = self.row.meets_assumptions;
        let may_differ_in_curve = is_member && self.may_differ_in_curve();
        let Workspace { coefficients, square, collector, .. } = &mut *self.workspace;
        let random = Random::new(plan_options.seed);
        let proposer =
            &mut Proposer { plan: is_member.then_some(plan), plan_options, options, square, collector, random };
        let policy = Policy::new(written, Ledger::new(written), ExactSolver::new(written, plan_options.seed), proposer);
        if is_member {
            policy
                .member_of_family(plan, &Doubles { parameters: self.row.parameters, coefficients, may_differ_in_curve })
        } else {
            policy.slower_routes()
        }
    }

    /// Searches under the caller's limit on work. If that gets no further, the sharp roots from doubles are the answer, as an
    /// incomplete one.
    fn search_within_limit(&mut self) -> Result<()> {
        let setting = self.setting;
        if setting.options.work_limit == f64::INFINITY {
            return self.search(setting);
        }
        let mut from_doubles = self.answer().clone();
        let mut options = setting.options.clone();
        options.monitor = options.monitor.limited(options.work_limit * UNITS_PER_MICROSECOND);
        let has_ended = options.monitor.charge(budgets::SETTING_UP)
            && within_limits(self.search(Setting { options: &options, ..setting }))?.is_some();
        let solution = &mut self.workspace.collector.solution;
        if has_ended && solution.is_complete() {
            return Ok(());
        }
        if from_doubles.has_blunt_root || !setting.screens(self.screen, self.row.parameters, &mut from_doubles) {
            from_doubles.clear_roots();
        }
        if !has_ended || from_doubles.total > solution.total {
            *solution = from_doubles;
            solution.evidence = Evidence::None;
        }
        solution.obstacle = Some("going on takes more work than the limit for an instance allows");
        Ok(())
    }
}
