//! Runs the floating-point routes on one instance, each within its budget. What they find is left in the collector.

use super::answer::options::SolveOptions;
use super::answer::solution::Route;
use super::budgets;
use super::routes::continuation::Continuation;
use super::routes::instance::Instance;
use super::routes::multiplication::offer_joint_eigenvalues;
use super::routes::square::SquareRoute;
use super::verify::collector::{Collector, Offered, ScaledSystem};
use super::verify::newton::NewtonLimits;
use crate::math::base::control::Budget;
use crate::math::base::error::Result;
use crate::math::base::random::Random;
use crate::math::linalg::eliminator::{FloatEliminator, Ranks};
use crate::math::linalg::lapack::Scalar;
use crate::math::linalg::matrix::Matrix;
use crate::math::poly::monomial::add_origin;
use crate::math::quotient::columns::from_columns;
use crate::math::quotient::ranks::RankProfile;
use crate::plan::bound::{BOUND, needs_origin};
use crate::plan::choice::resultant_matrices;
use crate::plan::matrix::layout::{SquareMatrix, eigenproblem_cost};
use crate::plan::options::PlanOptions;
use crate::plan::prepared::{Prepared, angles};
use crate::plan::task::Task;
use crate::plan::template::search::{column_set, widened};

/// The rectangular route holds several degrees at once, so it may have this multiple of the limit on columns.
const RECTANGULAR_COLUMNS: usize = 2;
/// Pivots that count as zero when the ranks are judged in floating point.
const RANK_TOLERANCES: [f64; 2] = [1e-11, 1e-8];
/// The columns of a square matrix are also tried after this many widenings by every unknown.
const MOST_WIDENINGS: usize = 2;
/// The share of a budget that goes into looking for a better square matrix, once there is one.
const EXPLORING_SHARE: f64 = 1.0 / 16.0;
/// If the best two square matrices fail, the instance is special, and others would fail too.
const MATRICES_TRIED: usize = 2;
/// Solving by the best matrix may take this multiple of the work that was allowed for finding it.
const SOLVING_OVER_PLANNING: f64 = 20.0;

/// One floating-point run of the rectangular route.
#[derive(Clone, Copy)]
pub struct RectangularRun<'a, T> {
    system: ScaledSystem<'a, T>,
    /// With a tolerance the ranks are those that the numbers suggest, which serves a rounded copy of a special system.
    tolerance: Option<f64>,
}

/// The runs that are worth trying, the most promising first.
pub fn rectangular_runs<T: Scalar>(instance: &Instance<T>) -> impl Iterator<Item = RectangularRun<'_, T>> {
    let with_tolerance = RANK_TOLERANCES.map(|own| RectangularRun { system: instance.system(), tolerance: Some(own) });
    instance.systems().map(|system| RectangularRun { system, tolerance: None }).chain(with_tolerance)
}

/// The options under which the slower routes plan their matrices. They fix nothing but the seed and the limits.
pub fn limits_of_routes(options: &SolveOptions, seed: u64, max_columns: usize, effort: f64) -> PlanOptions {
    let limits = PlanOptions::new().seed(seed).max_columns(max_columns).effort(effort * options.effort);
    PlanOptions { monitor: options.monitor.clone(), ..limits }
}

pub struct Proposer<'a, T: Scalar> {
    pub plan: Option<&'a Prepared>,
    /// Its seed, effort and limit on columns apply.
    pub plan_options: &'a PlanOptions,
    pub options: &'a SolveOptions,
    pub square: &'a mut SquareRoute<T>,
    pub collector: &'a mut Collector<T>,
    pub random: Random,
}

impl<T: Scalar + PartialEq> Proposer<'_, T> {
    pub fn budget(&self, units: f64) -> Budget {
        self.options.monitor.reserve(units * self.plan_options.effort)
    }

    pub fn most_paths(&self) -> usize {
        (budgets::MOST_PATHS * self.plan_options.effort) as usize
    }

    fn has_enough(&self) -> bool {
        self.collector.solution.reaches_bound()
    }

    /// Plans square matrices for this very instance, and solves by the best.
    pub fn square_matrices(&mut self, instance: &Instance<T>, mut budget: Budget) -> Result<Vec<SquareMatrix>> {
        let shape = &instance.model.shape;
        let options = self.plan_options;
        let root_bound = self.collector.solution.bound;
        let needs_origin = needs_origin(shape, root_bound, &options.monitor, &mut budget)?;
        let task = Task { shape, residues: &instance.residues, options, root_bound, needs_origin, hint: None };
        let mut matrices =
            resultant_matrices(&task, &mut self.random, Budget::new(budget.left() * EXPLORING_SHARE), budget)?.matrices;
        matrices.truncate(MATRICES_TRIED);
        let options = self.options.clone().real_only(false);
        let affordable = SOLVING_OVER_PLANNING * budget.left() + 2.0 * eigenproblem_cost(root_bound.unwrap_or(0));
        let affordable = affordable.min(options.monitor.allowance());
        for (k, matrix) in matrices.iter().enumerate() {
            if !self.has_enough() && matrix.cost() < if k == 0 { affordable } else { budget.left() } {
                // A LAPACK failure here only ends one attempt.
                let _ = self.square.run(
                    matrix,
                    instance.system(),
                    &angles(self.plan_options.seed),
                    &options,
                    self.collector,
                );
            }
        }
        Ok(matrices)
    }

    /// The ranks of the rectangular route; `None` if they are past the budget, or leave too large an eigenproblem.
    pub fn rank_profile(&self, instance: &Instance<T>, units: f64) -> Result<Option<RankProfile>> {
        let shape = &instance.model.shape;
        let most = self.plan_options.max_columns;
        let mut budget = self.budget(units);
        let profile = RankProfile::new(
            shape,
            &instance.residues,
            RECTANGULAR_COLUMNS * most,
            &self.options.monitor,
            &mut budget,
        )?;
        Ok(profile.filter(|profile| profile.count <= most))
    }

    fn joint_eigenvalues(&mut self, family: &[Matrix<T>], system: ScaledSystem<T>) {
        self.collector.solution.route = Route::Rectangular;
        if family[0].rows() > 0 {
            // A LAPACK failure here only ends one attempt.
            let _ = offer_joint_eigenvalues(family, system, &mut self.random, &mut self.square.lapack, self.collector);
        }
    }

    /// The rectangular route on total-degree columns.
    pub fn rectangular(&mut self, profile: &RankProfile, run: RectangularRun<T>, budget: &mut Budget) {
        let RectangularRun { system, tolerance } = run;
        let tables =
            profile.tables(&system.model.shape, system.coefficients, tolerance, &mut self.square.lapack, budget);
        if let Some(tables) = tables {
            budget.spend(4 * eigenproblem_cost(tables.matrices[0].rows()) as usize);
            self.joint_eigenvalues(&tables.matrices, system);
        }
    }

    /// The rectangular route on the columns of square matrices, as they are and widened.
    pub fn sparse_columns(
        &mut self,
        instance: &Instance<T>,
        matrices: &[SquareMatrix],
        mut budget: Budget,
    ) -> Result<()> {
        let system = instance.system();
        let most = self.plan_options.max_columns;
        let own = self.plan.and_then(|plan| plan.matrix.as_ref());
        let mut column_sets: Vec<_> = own.into_iter().chain(matrices).map(column_set).collect();
        for widenings in 0..=MOST_WIDENINGS {
            for columns in &mut column_sets {
                if self.has_enough() || budget.is_spent() {
                    return Ok(());
                }
                if widenings > 0 && columns.len() <= most {
                    *columns = widened(columns);
                }
                if columns.len() > most {
                    continue;
                }
                self.options.monitor.report("roots found", self.collector.solution.total as u64)?;
                let ranks = Ranks::Tolerance(RANK_TOLERANCES[0]);
                let mut eliminator = FloatEliminator { ranks, lapack: &mut self.square.lapack, budget: &mut budget };
                let family = from_columns(&system.model.shape, system.coefficients, columns, &mut eliminator);
                if let Some(family) = family
                    && budget.spend(4 * eigenproblem_cost(family[0].rows()) as usize).is_some()
                {
                    self.joint_eigenvalues(&family, system);
                }
            }
        }
        Ok(())
    }

    /// Tracks all paths once, from the plan's matrix if that is allowed and works. Returns how many were lost, or `None` if
    /// they are too many to track.
    pub fn continuation(
        &mut self,
        instance: &Instance<T>,
        volume: Option<usize>,
        tolerance: f64,
        plan: Option<&Prepared>,
    ) -> Result<Option<usize>> {
        let system = instance.system();
        let monitor = &self.options.monitor;
        let mut shape = system.model.shape.clone();
        let step = shape.unknowns() * (shape.terms() + shape.unknowns().pow(2));
        let units = budgets::PATH * (step * volume.unwrap_or(self.most_paths())) as f64;
        if units >= monitor.allowance() {
            return Ok(None);
        }
        monitor.charge(units as u64);
        if needs_origin(&shape, volume, monitor, &mut self.budget(BOUND))? {
            add_origin(&mut shape.supports, system.factors.len());
        }
        let plan = plan.filter(|plan| plan.model.shape.has_same_terms(&shape));
        let shape = plan.map_or(shape, |plan| plan.model.shape.clone());
        let paths = Continuation::new(system, shape, tolerance, self.options, &mut self.random);
        let most_paths = self.most_paths();
        let mut budget = self.budget(BOUND);
        let ends = match plan.zip(volume).map(|(plan, count)| paths.by_matrix(plan, count)).transpose()?.flatten() {
            Some(ends) => Some(ends),
            None => paths.by_cells(most_paths, &mut self.random, &mut budget)?,
        };
        let Some(ends) = ends else { return Ok(None) };
        self.collector.solution.route = Route::Continuation;
        for end in ends.iter().flatten() {
            let offered = self.collector.offer(system, &end.last, NewtonLimits::BRIEF);
            if matches!(offered, Offered::Suspect | Offered::Rejected) && !end.diverges {
                self.collector.suspects.push(system.unscaled(&end.last).collect());
            }
        }
        Ok(Some(ends.iter().filter(|end| end.is_none()).count()))
    }
}
