//! Chooses what batches run: a form of the family and a template for it, by their cost in the lanes with the failures counted in.
//!
//! The templates of all forms race in rounds. Each round runs more trial instances, and keeps only the templates of the least
//! mean cost. That cost is counted in multiply-adds and not timed, and the trials run on the portable instructions and call no
//! BLAS, so every machine makes the same choice.

use super::rewrite::{CandidateForm, Form, candidates};
use crate::math::base::control::{Budget, Work};
use crate::math::base::error::Result;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::linalg::lanes::InstructionSet;
use crate::math::poly::model::Model;
use crate::plan::matrix::layout::{Layout, SquareMatrix};
use crate::plan::prepared::Coefficients;
use crate::plan::rewriting::Rewriting;
use crate::plan::task::Task;
use crate::plan::template::kernel::Kernel;
use crate::plan::template::search;
use crate::problem::formulas::LaneTests;
use crate::problem::system::Definition;
use crate::solve::answer::evidence::Evidence;
use crate::solve::answer::options::SolveOptions;
use crate::solve::answer::solution::Solution;
use crate::solve::routes::lanes::{Engines, Job, Rows, Tally};
use num_complex::Complex64;

/// Work at effort 1: for finding forms and counting their roots, for their templates, and for trials.
const REWRITING: f64 = 4e9;
const TEMPLATES: f64 = 8e9;
const TRIALS: f64 = 4e9;
/// Each form may take this share of the work for templates that is left.
const SHARE_OF_A_FORM: f64 = 0.35;
/// Once some form has a template, each other gets at most this many units of work for each multiply-add of the best. Where a
/// solve is already cheap, a long search has little to gain.
const WORK_PER_MULTIPLY_ADD: f64 = 2e4;
/// The templates that are tried of each form, for different actions if there are such.
const TEMPLATES_PER_FORM: usize = 4;
/// They are picked among so many of the cheapest.
const MOST_RANKED: usize = 100;
/// Templates race in rounds. Each round takes this many times the instances of the last, and as many times fewer templates.
const ROUNDS: usize = 3;
const GROWTH: usize = 4;
/// The fewest and the most instances of the first round.
const FEWEST_TRIALS: usize = 16;
const MOST_FIRST_TRIALS: usize = 64;
/// Between those, the first round takes as many instances as it could afford for this many templates.
const FIRST_FIELD: f64 = 16.0;
/// A template leaves the race once it has cost this many times what the leader costs for the whole round.
const HOPELESS: f64 = 1.5;
/// The work of a multiply-add in a trial.
const TRIAL_COST: f64 = 3.0;
/// The full pass, which finds complex roots too, costs this many times the pass for real roots.
const FULL_PASS: f64 = 3.0;
/// In multiples of a pass in doubles: a pass in twice the precision, which has few lanes, and the sharpening of roots in it.
const TWOFOLD: f64 = 30.0;
const TWOFOLD_SHARPENING: f64 = 5.0;
/// The multiply-adds of sharpening a blunt root outside the lanes.
const SHARPENING: f64 = 3e5;
/// The least multiply-adds that the other routes take for an instance that the lanes did not settle.
const UNSETTLED: f64 = 1e7;

/// What the lanes are to run.
#[derive(Clone)]
pub struct LaneChoice {
    pub template: Layout,
    pub rewriting: Option<Rewriting>,
    /// The mean number of multiply-adds of a trial instance.
    pub cost: f64,
    /// The share of the trial instances that left the lanes.
    pub unsettled_share: f64,
}

/// A family with all that is needed to run trial instances of it in the lanes.
pub struct LaneJudge<'a> {
    pub family: &'a Definition,
    pub tests: &'a LaneTests,
    pub model: &'a Model,
    pub coefficients: &'a Coefficients,
    pub task: &'a Task<'a>,
    pub roots: usize,
    /// The inputs of the instances whose cost counts, and of random ones, on which a template must show that it works.
    pub trials: &'a [Vec<Complex64>],
    pub random_trials: &'a [Vec<Complex64>],
    pub is_real: bool,
}

/// A template in the race, with its results so far.
pub struct Contender {
    template: Layout,
    rewriting: Option<Rewriting>,
    kernel: Kernel,
    /// The cost of an instance that the first pass settles.
    least_cost: f64,
    /// How many templates of its form are ahead of it.
    place: usize,
    /// The number of trials that it has run.
    trials_run: usize,
    /// The cost of those trials together.
    total_cost: f64,
    /// The number of those trials that left the lanes.
    unsettled: usize,
}

impl Contender {
    fn mean_cost(&self) -> f64 {
        if self.trials_run == 0 { f64::INFINITY } else { self.total_cost / self.trials_run as f64 }
    }

    /// Whether its template has no spurious eigenvalue, and is of a family with fewer unknowns or roots.
    pub fn is_exact_and_smaller(&self) -> bool {
        is_exact(&self.kernel) && self.rewriting.as_ref().is_some_and(|rewriting| !rewriting.changes.is_empty())
    }

    /// The multiply-adds of the passes that the lanes ran.
    fn cost_in_lanes(&self, tally: &Tally) -> f64 {
        // With spurious eigenvalues the first pass is the full one, so the least cost is already that of a full pass.
        let full_pass = if is_exact(&self.kernel) { FULL_PASS } else { 1.0 };
        let [doubles, twofold] = [0, 1].map(|k| tally.real[k] as f64 + tally.full[k] as f64 * full_pass);
        self.least_cost * (doubles + TWOFOLD * twofold + TWOFOLD_SHARPENING * tally.sharpened as f64)
    }

    /// Counts some trials, with what the other routes would take to finish them.
    fn record(&mut self, solutions: &[Solution], cost_in_lanes: f64) {
        let failures = solutions.iter().filter(|solution| !solution.is_complete()).count();
        let blunt = solutions.iter().filter(|solution| solution.is_complete() && solution.has_blunt_root).count();
        let cost_of_failure = UNSETTLED.max(TWOFOLD * TWOFOLD * self.least_cost);
        self.total_cost += cost_in_lanes + failures as f64 * cost_of_failure + blunt as f64 * SHARPENING;
        self.unsettled += failures;
        self.trials_run += solutions.len();
    }
}

/// Whether every eigenvalue stands for a root.
fn is_exact(kernel: &Kernel) -> bool {
    kernel.order == kernel.roots
}

impl LaneJudge<'_> {
    /// `None` if the lanes cannot run the template.
    fn contender(&self, template: &Layout, rewriting: Option<&Rewriting>, place: usize) -> Option<Contender> {
        let kernel = Kernel::of_family(&self.model.shape, template, rewriting, Some(self.roots)).ok()??;
        // An estimate of Newton's method on the roots, in the given family: each round evaluates it and solves with its Jacobian.
        let shape = &self.model.shape;
        let rounds = 2 + kernel.order / 3;
        let newton = rounds * (shape.terms() * 6 + shape.equations() * shape.unknowns().pow(2));
        let pass = if is_exact(&kernel) { 1.0 } else { FULL_PASS };
        let least_cost = (kernel.cost() + newton) as f64 * pass;
        Some(Contender {
            template: template.clone(),
            rewriting: rewriting.cloned(),
            kernel,
            least_cost,
            place,
            trials_run: 0,
            total_cost: 0.0,
            unsettled: 0,
        })
    }

    /// The cheapest templates of one form, among those with the fewest spurious eigenvalues.
    fn contenders(&self, matrices: &[SquareMatrix], terms: usize, rewriting: Option<&Rewriting>) -> Vec<Contender> {
        let least_order = matrices.iter().map(SquareMatrix::order).min();
        let mut ranked: Vec<(usize, &Layout)> = Vec::new();
        for matrix in matrices.iter().filter(|matrix| Some(matrix.order()) == least_order) {
            if let Some(kernel) = Kernel::new(matrix, terms) {
                ranked.push((kernel.cost(), &matrix.layout));
            }
        }
        ranked.order_by_key(|&(cost, _)| cost);
        ranked.dedup_by_key(|(cost, layout)| (*cost, layout.eigenvalue.clone()));
        // A template counts as dearer for each cheaper one with the same action, so that other actions get their turn.
        let repeats =
            |k: usize| ranked[..k].iter().filter(|(_, earlier)| earlier.eigenvalue == ranked[k].1.eigenvalue).count();
        let mut order: Vec<usize> = (0..ranked.len().min(MOST_RANKED)).collect();
        order.order_by_key(|&k| ranked[k].0 * (2 + repeats(k)));
        (0..TEMPLATES_PER_FORM)
            .zip(order)
            .filter_map(|(place, k)| self.contender(ranked[k].1, rewriting, place))
            .collect()
    }

    /// Solves instances in the lanes alone.
    fn run(&self, kernel: &Kernel, trials: &[Vec<Complex64>], options: SolveOptions) -> (Vec<Solution>, Tally) {
        let mut rows = Rows::default();
        rows.set(&trials.concat());
        let job = Job {
            problem: &self.family.problem,
            tests: self.tests,
            model: self.model,
            coefficients: self.coefficients,
            kernel,
            evidence: Evidence::FamilyCount,
            has_curve: false,
            is_real: self.is_real,
            options: &options.instruction_set(InstructionSet::Portable),
            rows: &rows,
        };
        let mut solutions = vec![Solution::default(); trials.len()];
        let tally = Engines::default().solve(job, &(0..trials.len()).collect::<Vec<_>>(), &mut solutions);
        (solutions, tally)
    }

    /// Runs the trials up to `count`. It stops early once the template cannot beat a mean cost, or the budget is spent.
    fn advance(&self, contender: &mut Contender, count: usize, to_beat: f64, budget: &mut Budget) {
        for trials in self.trials[contender.trials_run..count].chunks(FEWEST_TRIALS) {
            let (solutions, tally) = self.run(&contender.kernel, trials, SolveOptions::new().real_only(true));
            let cost = contender.cost_in_lanes(&tally);
            contender.record(&solutions, cost);
            let is_hopeless = contender.total_cost > HOPELESS * to_beat * count as f64;
            if budget.spend((TRIAL_COST * cost) as usize).is_none() || is_hopeless {
                return;
            }
        }
    }

    /// Whether the template gives every root of some instance.
    fn is_verified(&self, contender: &Contender) -> bool {
        [self.random_trials, self.trials]
            .into_iter()
            .flat_map(|trials| trials[..trials.len().min(FEWEST_TRIALS)].chunks(4))
            .any(|trials| self.run(&contender.kernel, trials, SolveOptions::new()).0.iter().any(Solution::is_complete))
    }

    /// One round of the race. It leaves the contenders that ran in the order of their cost.
    fn round(&self, field: &mut Vec<Contender>, count: usize, budget: &mut Budget) -> Result<()> {
        let mut best = f64::INFINITY;
        for (k, contender) in field.iter_mut().enumerate() {
            self.task.options.monitor.report("templates tried in the lanes", k as u64)?;
            // However dear the trials are, a few templates get their first.
            let is_affordable = !budget.is_spent() || (contender.trials_run == 0 && k < TEMPLATES_PER_FORM);
            if contender.least_cost < best && is_affordable {
                budget.share(0.5, |budget| self.advance(contender, count, best, budget));
                best = best.min(contender.mean_cost());
            }
        }
        field.retain(|contender| contender.trials_run > 0);
        field.order_by(|a, b| a.mean_cost().total_cmp(&b.mean_cost()));
        Ok(())
    }

    /// The contenders of the forms that rewriting gives.
    pub fn rewritten(&self, random: &mut Random) -> Result<Vec<Contender>> {
        let mut contenders: Vec<Contender> = Vec::new();
        let task = self.task;
        let options = task.options;
        let given = Form::new(task.shape, task.residues, self.family.unknown_names(), random);
        let mut work = Work::new("rewriting the equations", REWRITING * options.effort, &options.monitor);
        let mut budget = Budget::new(TEMPLATES * options.effort);
        for CandidateForm { form, shape, roots } in candidates(given, self.roots, random, &mut work)? {
            let best = contenders.iter().map(|contender| contender.least_cost).fold(f64::INFINITY, f64::min);
            let rewriting = form.rewriting();
            // A form is not worth a search if the rewriting alone costs far more than the best whole solve.
            let is_promising = rewriting.compiled(task.shape).is_ok_and(|compiled| (compiled.cost as f64) < 2.0 * best);
            if !is_promising || budget.is_spent() {
                continue;
            }
            let residues = &form.residues();
            let form_task =
                Task { shape: &shape, residues, options, root_bound: Some(roots), needs_origin: false, hint: None };
            let share = SHARE_OF_A_FORM.min(WORK_PER_MULTIPLY_ADD * options.effort * best / budget.left());
            let matrices = budget.share(share, |budget| search::thorough(&form_task, roots, random, budget))?;
            contenders.extend(self.contenders(&matrices, shape.terms(), Some(&rewriting)));
        }
        Ok(contenders)
    }

    /// Races the `templates` of the family as it is given against those of its rewritten forms. `None` if none of them works.
    pub fn choose(&self, templates: &[SquareMatrix], rewritten: Vec<Contender>) -> Result<Option<LaneChoice>> {
        let mut field = self.contenders(templates, self.model.shape.terms(), None);
        field.extend(rewritten);
        // Forms differ in accuracy more than the templates of one form do, so each form's best goes early.
        let priority = |contender: &Contender| contender.least_cost * (4 + contender.place) as f64;
        field.order_by(|a, b| priority(a).total_cmp(&priority(b)));
        let Some(first) = field.first() else { return Ok(None) };
        let mut budget = Budget::new(TRIALS * self.task.options.effort);
        let affordable = budget.left() / (ROUNDS as f64 * FIRST_FIELD * TRIAL_COST * first.least_cost);
        let mut count = (affordable as usize).clamp(FEWEST_TRIALS, MOST_FIRST_TRIALS);
        for round in 0..ROUNDS {
            let share = 1.0 / (ROUNDS - round) as f64;
            budget.share(share, |budget| self.round(&mut field, count.min(self.trials.len()), budget))?;
            // After the first round, a template stays only if it has shown that it can find the complex roots too.
            let kept = field.len().div_ceil(GROWTH).max(2);
            field = field.into_iter().filter(|contender| round > 0 || self.is_verified(contender)).take(kept).collect();
            count *= GROWTH;
        }
        Ok(field.into_iter().next().map(|winner| LaneChoice {
            cost: winner.mean_cost(),
            unsettled_share: winner.unsettled as f64 / winner.trials_run as f64,
            template: Layout { verified: true, ..winner.template },
            rewriting: winner.rewriting,
        }))
    }
}
