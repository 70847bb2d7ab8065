//! The routes that follow when the square matrix leaves roots unaccounted for, from the cheapest to the dearest.
//!
//! Roots accumulate, each verified on the input polynomials, until their count reaches a bound: the stable mixed volume,
//! or the exact dimension of the quotient ring.

use crate::answer::evidence::Evidence;
use crate::answer::options::{Method, SolveOptions};
use crate::answer::solution::Route;
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::base::number::{distance, largest};
use crate::base::random::Random;
use crate::linalg::eliminator::{FloatEliminator, Ranks};
use crate::linalg::lapack::{Lapack, Scalar, Usage};
use crate::linalg::matrix::Matrix;
use crate::plan::bound::{BOUND, needs_origin, root_bound};
use crate::plan::choice::{resultant_matrices, too_large};
use crate::plan::matrix::layout::{SquareMatrix, eigenproblem_cost};
use crate::plan::options::PlanOptions;
use crate::plan::prepared::{Prepared, angles};
use crate::plan::task::Task;
use crate::plan::template::search::{column_set, widened};
use crate::poly::monomial::add_origin;
use crate::quotient::columns::from_columns;
use crate::quotient::ranks::RankProfile;
use crate::routes::continuation::{Continuation, End};
use crate::routes::instance::Instance;
use crate::routes::multiplication::{clustered_roots, simple_roots};
use crate::routes::square::SquareRoute;
use crate::verify::collector::{Collector, Offered, ScaledSystem};
use crate::verify::local::Tools;
use crate::verify::newton::NewtonLimits;
use crate::verify::singular::Resolver;
use num_complex::Complex64;

/// Budgets at effort 1, in units of about half a nanosecond: for a bound that is merely convenient.
const QUICK_BOUND: f64 = 2e6;

/// For a first square matrix, which pays only on small or very sparse systems.
const QUICK_MATRIX: f64 = 3e5;
/// For the exact run of the rectangular route, and for all its floating-point runs.
const EXACT_RANKS: f64 = 1e10;
const TABLES: f64 = 3e10;
/// For other matrices, where continuation is forbidden; where it is not, they get this much for each path saved.
const MATRICES: f64 = 1e10;
const MATRICES_PER_PATH: f64 = 1e6;
/// The rectangular route holds several degrees at once, so it may have this multiple of the limit on columns.
const RECTANGULAR_COLUMNS: usize = 2;
/// Pivots that count as zero when the ranks are judged in floating point.
const RANK_TOLERANCES: [f64; 2] = [1e-11, 1e-8];
/// Continuation's errors allowed in a step, in each round, and the most paths at effort 1.
const TRACKING_TOLERANCES: [f64; 3] = [1e-3, 1e-4, 1e-5];
const MOST_PATHS: f64 = 1e5;
/// For telling what singular points are, on each route.
const SINGULAR: f64 = 1e10;
const SINGULAR_BESIDE_CURVE: f64 = 1e9;
/// For the exact run where the mixed volume is past every limit, and only a far smaller count could help.
const HOPELESS_RANKS: f64 = 5e8;
/// A point with a smaller backward error is too nearly a common root of extra equations to be ruled out.
const NEARLY_COMMON: f64 = 1e-7;

pub struct Policy<'a, T: Scalar> {
    instance: &'a Instance<T>,
    plan: Option<&'a Prepared>,
    plan_options: &'a PlanOptions,
    options: &'a SolveOptions,
    square: &'a mut SquareRoute<T>,
    collector: &'a mut Collector<T>,
    tools: Tools,
    /// What the best bound so far rests on.
    bound_evidence: Evidence,
}

impl<'a, T: Scalar + PartialEq> Policy<'a, T> {
    pub fn new(
        instance: &'a Instance<T>,
        plan: Option<&'a Prepared>,
        (plan_options, options): (&'a PlanOptions, &'a SolveOptions),
        square: &'a mut SquareRoute<T>,
        collector: &'a mut Collector<T>,
    ) -> Self {
        let mut tools =
            Tools { lapack: Lapack::default(), random: Random::new(plan_options.seed), budget: Budget::new(0.0) };
        tools.lapack.usage = Usage::new(options.timed);
        Self { instance, plan, plan_options, options, square, collector, tools, bound_evidence: Evidence::FamilyCount }
    }

    /// Gives a route its own allowance for singular points. Beside a curve most of them are of no interest.
    fn begin(&mut self, route: Route) {
        self.collector.solution.route = route;
        self.tools.budget = self.budget(if self.collector.solution.curve { SINGULAR_BESIDE_CURVE } else { SINGULAR });
    }

    fn budget(&self, units: f64) -> Budget {
        Budget::new(units * self.plan_options.effort)
    }

    fn is_done(&self) -> bool {
        self.collector.solution.reaches_bound()
    }

    fn tighten(&mut self, bound: Option<usize>, evidence: Evidence) {
        let solution = &mut self.collector.solution;
        if bound.is_some_and(|new| solution.bound.is_none_or(|old| new <= old)) {
            self.bound_evidence = evidence;
        }
        solution.bound = solution.bound.into_iter().chain(bound).min();
    }

    fn resolver(&mut self, problem: ScaledSystem<'a, T>) -> Resolver<'_, T> {
        Resolver { problem, collector: self.collector, tools: &mut self.tools }
    }

    fn resolve_suspects(&mut self) {
        let problem = self.instance.problem();
        for x in std::mem::take(&mut self.collector.suspects) {
            if !self.is_done() {
                self.resolver(problem).resolve(&problem.scaled(&x), None);
            }
        }
    }

    /// A LAPACK failure here only ends one attempt.
    fn joint_roots(&mut self, family: &[Matrix<T>], problem: ScaledSystem<'a, T>, is_exact: bool) {
        if family[0].rows() > 0 {
            let _ = simple_roots(family, problem, &mut self.tools.random, &mut self.square.lapack, self.collector);
            if !self.is_done() && !self.collector.suspects.is_empty() {
                let _ = clustered_roots(family, is_exact, &mut self.resolver(problem));
                self.resolve_suspects();
            }
        }
    }

    /// Plans square matrices for this very instance, and solves by the best.
    fn square_matrices(&mut self, mut budget: Budget) -> Result<Vec<SquareMatrix>> {
        let (shape, options) = (&self.instance.model.shape, self.plan_options);
        let root_bound = self.collector.solution.bound;
        let needs_origin = needs_origin(shape, root_bound, &options.monitor, &mut budget)?;
        let task = Task { shape, residues: &self.instance.residues, options, root_bound, needs_origin, hint: None };
        let mut matrices =
            resultant_matrices(&task, &mut self.tools.random, Budget::new(budget.left() / 16.0), budget)?.matrices;
        matrices.truncate(2);
        let options = self.options.clone().real_only(false);
        let affordable = 20.0 * budget.left() + 2.0 * eigenproblem_cost(root_bound.unwrap_or(0));
        for (k, matrix) in matrices.iter().enumerate() {
            if !self.is_done() && matrix.cost() < if k == 0 { affordable } else { budget.left() } {
                let _ = self.square.run(
                    matrix,
                    self.instance.problem(),
                    &angles(self.plan_options.seed),
                    &options,
                    self.collector,
                );
            }
        }
        Ok(matrices)
    }

    /// The rectangular route on total-degree columns. Returns whether it counted the roots exactly.
    fn total_degree(&mut self, mut budget: Budget) -> Result<bool> {
        let (instance, most) = (self.instance, RECTANGULAR_COLUMNS * self.plan_options.max_columns);
        let shape = &instance.model.shape;
        let Some(profile) = RankProfile::new(shape, &instance.residues, most, &self.options.monitor, &mut budget)?
        else {
            return Ok(false);
        };
        let is_exact = profile.finite && instance.is_faithful;
        self.collector.solution.curve |= !profile.finite && instance.is_faithful;
        // Rounded input to extra equations may have roots that exact arithmetic does not see.
        self.tighten(
            Some(profile.count).filter(|&count| is_exact && (shape.is_square() || count > 0)),
            Evidence::ModularCount,
        );
        self.begin(Route::Rectangular);
        let mut budget = self.budget(TABLES);
        let exact_runs = instance.problems().map(|problem| (problem, None));
        let attempts = exact_runs.chain(RANK_TOLERANCES.map(|tolerance| (instance.problem(), Some(tolerance))));
        let mut idle = 0;
        for (problem, tolerance) in attempts.take_while(|_| profile.count <= self.plan_options.max_columns) {
            let before = self.collector.solution.total;
            // Continuation is a better use of time than many attempts that bring nothing.
            let is_stalled = idle >= if profile.finite { 2 } else { 1 } && self.options.method == Method::Automatic;
            if self.is_done() || is_stalled || (!profile.finite && before >= profile.count) {
                break;
            }
            self.options.monitor.report("roots found", before as u64)?;
            if let Some(tables) =
                profile.tables(shape, problem.coefficients, tolerance, &mut self.square.lapack, &mut budget)
            {
                budget.spend(4 * eigenproblem_cost(tables.matrices[0].rows()) as usize);
                self.joint_roots(&tables.matrices, problem, is_exact && tolerance.is_none());
            }
            idle += usize::from(self.collector.solution.total == before);
        }
        Ok(is_exact)
    }

    /// The rectangular route on the columns of square matrices, as they are and widened.
    fn sparse_columns(&mut self, matrices: &[&SquareMatrix], mut budget: Budget) -> Result<()> {
        let (problem, most) = (self.instance.problem(), self.plan_options.max_columns);
        for width in 0..3 {
            for matrix in matrices {
                let columns =
                    (0..width).fold(
                        column_set(matrix),
                        |columns, _| if columns.len() > most { columns } else { widened(&columns) },
                    );
                if self.is_done() || columns.len() > most || budget.is_spent() {
                    continue;
                }
                self.options.monitor.report("roots found", self.collector.solution.total as u64)?;
                let ranks = Ranks::Tolerance(RANK_TOLERANCES[0]);
                let mut eliminator = FloatEliminator { ranks, lapack: &mut self.square.lapack, budget: &mut budget };
                let family = from_columns(&problem.model.shape, problem.coefficients, &columns, &mut eliminator);
                if let Some(family) =
                    family.filter(|family| budget.spend(4 * eigenproblem_cost(family[0].rows()) as usize).is_some())
                {
                    self.joint_roots(&family, problem, false);
                }
            }
        }
        Ok(())
    }

    fn continuation(&mut self, volume: Option<usize>) -> Result<()> {
        let (problem, monitor) = (self.instance.problem(), &self.options.monitor);
        let mut shape = problem.model.shape.clone();
        if needs_origin(&shape, volume, monitor, &mut self.budget(BOUND))? {
            add_origin(&mut shape.supports, problem.factors.len());
        }
        for (round, tolerance) in TRACKING_TOLERANCES.into_iter().enumerate() {
            let paths = Continuation::new(problem, shape.clone(), tolerance, self.options, &mut self.tools.random);
            let from_plan =
                self.plan.zip(volume).filter(|_| round == 0).map(|(plan, count)| paths.by_matrix(plan, count));
            let (most_paths, mut budget) = (self.budget(MOST_PATHS).left() as usize, self.budget(BOUND));
            let ends = match from_plan.transpose()?.flatten() {
                Some(ends) => Some(ends),
                None => paths.by_cells(most_paths, &mut self.tools.random, &mut budget)?,
            };
            let Some(ends) = ends else {
                self.collector.solution.obstacle = Some("continuation would take more work than the effort allows");
                return Ok(());
            };
            self.begin(Route::Continuation);
            let (before, mut lost) = (self.collector.solution.total, false);
            for end in ends {
                lost |= end.is_none();
                let Some(End { last, singular }) = end else { continue };
                let outcome = self.collector.offer(problem, &last, NewtonLimits::BRIEF);
                if matches!(outcome, Offered::Suspect | Offered::Rejected) {
                    self.collector.suspects.extend(singular.map(|x| problem.unscaled(&x).collect()));
                }
            }
            self.resolve_suspects();
            // A round that loses no path and finds nothing new confirms what came before it.
            if self.is_done() || (!lost && self.collector.solution.total == before) {
                break;
            }
        }
        Ok(())
    }

    /// Solves random combinations of too many equations, and keeps the roots that all the equations share.
    fn square_up(&mut self) -> Result<()> {
        let (problem, squared) = (self.instance.problem(), self.instance.squared_up(&mut self.tools.random));
        let mut collector = Collector::default();
        collector.reset(problem.factors.len(), None);
        Policy::new(&squared, None, (self.plan_options, self.options), self.square, &mut collector).run()?;
        let mut is_decided = collector.solution.is_complete();
        for root in collector.solution.found() {
            let x = problem.scaled(root.x);
            if self.collector.residual(problem, &x)
                <= NEARLY_COMMON.max(f64::EPSILON * root.condition.min(1.0 / f64::EPSILON.sqrt()))
            {
                let is_simple =
                    matches!(self.collector.offer(problem, &x, NewtonLimits::BRIEF), Offered::New(_) | Offered::Old);
                if !is_simple {
                    self.resolver(problem).resolve(&x, None);
                    let is_near = |known: &[Complex64]| {
                        distance(&problem.scaled(known), &x) <= NEARLY_COMMON * (1.0 + largest(&x))
                    };
                    is_decided &= self.collector.solution.found().any(|known| is_near(known.x));
                }
            }
        }
        let solution = &mut self.collector.solution;
        (solution.curve, solution.route) =
            (solution.curve | collector.solution.curve, solution.route.max(collector.solution.route));
        solution.obstacle =
            Some("a point nearly satisfies all the equations, or their random combinations were not solved in full");
        if is_decided {
            solution.bound = Some(solution.total);
            self.bound_evidence = Evidence::RoundedData;
        }
        Ok(())
    }

    fn square_system(&mut self) -> Result<()> {
        let (shape, monitor) = (&self.instance.model.shape, &self.options.monitor);
        let mut volume = root_bound(shape, monitor, &mut self.budget(QUICK_BOUND))?;
        self.tighten(volume, Evidence::MixedVolume);
        if self.plan.is_none() && volume.is_some() && !self.is_done() {
            let needs_matrix = self.options.candidates || self.options.method == Method::Square;
            let share = eigenproblem_cost(volume.unwrap_or(0).min(self.plan_options.max_columns)) / 20.0;
            if volume <= Some(self.plan_options.max_columns) {
                self.square_matrices(self.budget(if needs_matrix { MATRICES } else { QUICK_MATRIX.max(share) }))?;
            }
        }
        if self.options.method == Method::Square || (self.is_done() && self.collector.solution.total > 0) {
            return Ok(());
        }
        self.begin(Route::Rectangular);
        let may_continue = self.options.method == Method::Automatic;
        let most_roots =
            self.plan_options.max_columns.max(if may_continue { self.budget(MOST_PATHS).left() as usize } else { 0 });
        let is_counted =
            self.total_degree(self.budget(if volume > Some(most_roots) { HOPELESS_RANKS } else { EXACT_RANKS }))?;
        self.resolve_suspects();
        if !self.is_done() && volume.is_none() {
            volume = root_bound(shape, monitor, &mut self.budget(BOUND))?;
            self.tighten(volume, Evidence::MixedVolume);
        }
        if let Some(needed) =
            self.collector.solution.bound.filter(|&bound| bound > most_roots && self.collector.solution.total == 0)
        {
            return Err(too_large(needed, self.plan_options.max_columns));
        }
        // Beside a curve most square matrices are singular.
        let work =
            if may_continue { MATRICES.min(MATRICES_PER_PATH * volume.unwrap_or(usize::MAX) as f64) } else { MATRICES };
        let budget = self.budget(if self.collector.solution.curve { work / 30.0 } else { work });
        if !self.is_done() && self.collector.solution.bound.is_none_or(|bound| bound <= self.plan_options.max_columns) {
            let matrices = self.square_matrices(budget)?;
            let own = self.plan.and_then(|plan| plan.matrix.as_ref());
            self.sparse_columns(&own.into_iter().chain(&matrices).collect::<Vec<_>>(), budget)?;
            self.resolve_suspects();
        }
        self.collector.solution.obstacle = Some(match (may_continue, is_counted) {
            (false, _) => "continuation was forbidden",
            (true, true) => "the others are too large or too ill conditioned for double precision",
            (true, false) => "the others may lie at infinity",
        });
        if may_continue && !self.is_done() { self.continuation(volume) } else { Ok(()) }
    }

    pub fn run(&mut self) -> Result<()> {
        let shape = &self.instance.model.shape;
        if shape.is_square() {
            self.square_system()?;
        } else if self.options.method != Method::Square {
            self.begin(Route::Rectangular);
            if shape.equations() < shape.unknowns() {
                // Every component of the solutions then has a positive dimension.
                let (most, monitor) = (self.plan_options.max_columns, &self.options.monitor);
                let profile =
                    RankProfile::new(shape, &self.instance.residues, most, monitor, &mut self.budget(EXACT_RANKS))?;
                (self.collector.solution.curve, self.collector.solution.bound) =
                    (profile.is_none_or(|s| !s.finite), Some(0));
            } else {
                self.total_degree(self.budget(EXACT_RANKS))?;
                if !self.is_done() {
                    self.square_up()?;
                }
            }
        }
        self.square.lapack.usage.absorb(self.tools.lapack.usage);
        if self.is_done() {
            self.collector.solution.evidence = self.bound_evidence;
        }
        Ok(())
    }
}
