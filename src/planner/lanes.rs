//! Chooses what batches run: a form of the family and a template for it, by their cost in the lanes with the failures counted in.
//!
//! The trials run on the portable instructions and call no BLAS, so every machine makes the same choice.

use super::rewrite::{Candidate, Form, candidates};
use crate::answer::evidence::Evidence;
use crate::answer::options::SolveOptions;
use crate::answer::solution::Solution;
use crate::base::control::{Budget, Work};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::linalg::lanes::InstructionSet;
use crate::plan::matrix::layout::{Layout, SquareMatrix};
use crate::plan::prepared::Coefficients;
use crate::plan::rewriting::Rewriting;
use crate::plan::task::Task;
use crate::plan::template::kernel::Kernel;
use crate::plan::template::search;
use crate::poly::model::Model;
use crate::poly::system::Definition;
use crate::problem::formulas::LaneTests;
use crate::routes::lanes::{Engines, Job, Rows, Tally};
use num_complex::Complex64;

/// Work at effort 1: for finding forms and counting their roots, for their templates, and for trials.
const REWRITING: f64 = 4e9;
const TEMPLATES: f64 = 8e9;
const TRIALS: f64 = 4e9;
/// Each form may take this share of the work for templates that is left. Once one has a template, each gets at most this many
/// units for each multiply-add of the best.
const SHARE_OF_A_FORM: f64 = 0.35;
const WORK_PER_MULTIPLY_ADD: f64 = 2e4;
/// The templates that are tried of each form, for different actions if there are such.
const TEMPLATES_PER_FORM: usize = 4;
/// Templates race in rounds. Each round takes this many times the instances of the last, and as many times fewer templates.
const ROUNDS: usize = 3;
const GROWTH: usize = 4;
/// The fewest and the most instances of the first round, which is meant to have so many templates.
const FEWEST_TRIALS: usize = 16;
const MOST_FIRST_TRIALS: usize = 64;
const FIRST_FIELD: f64 = 16.0;
/// A template leaves the race once it has cost this many times what the leader costs for the whole round.
const HOPELESS: f64 = 1.5;
/// The work of a multiply-add in a trial.
const TRIAL_COST: f64 = 3.0;
/// The cost of the full pass over that of the real one, and of twice the precision in its few lanes over that of doubles.
const FULL_PASS: f64 = 3.0;
const TWOFOLD: f64 = 30.0;
const TWOFOLD_SHARPENING: f64 = 5.0;
/// What an instance costs outside the lanes, in multiply-adds: with a blunt root, and at least, with no answer.
const SHARPENING: f64 = 3e5;
const UNSETTLED: f64 = 1e7;

/// What the lanes are to run.
#[derive(Clone)]
pub struct Choice {
    pub template: Layout,
    pub rewriting: Option<Rewriting>,
    /// The mean number of multiply-adds of a trial instance.
    pub cost: f64,
    pub unsettled_share: f64,
}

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

pub struct Contender {
    template: Layout,
    rewriting: Option<Rewriting>,
    kernel: Kernel,
    /// That of an instance that the first pass settles.
    least_cost: f64,
    /// How many templates of its form are ahead of it.
    place: usize,
    /// The trials that it has run, their cost, and those of them that left the lanes.
    done: usize,
    total: f64,
    unsettled: usize,
}

impl Contender {
    fn mean_cost(&self) -> f64 {
        if self.done == 0 { f64::INFINITY } else { self.total / self.done as f64 }
    }

    /// Whether its template has no spurious eigenvalue, and is of a family with fewer unknowns or roots.
    pub fn is_exact_and_smaller(&self) -> bool {
        self.kernel.order == self.kernel.roots && self.rewriting.as_ref().is_some_and(|own| !own.changes.is_empty())
    }
}

impl LaneJudge<'_> {
    fn contender(&self, template: &Layout, rewriting: Option<&Rewriting>, place: usize) -> Option<Contender> {
        let kernel = Kernel::of_family(&self.model.shape, template, rewriting, Some(self.roots)).ok()??;
        let (shape, rounds) = (&self.model.shape, 2 + kernel.order / 3);
        let newton = rounds * (shape.terms() * 6 + shape.equations() * shape.unknowns().pow(2));
        let pass = if kernel.order == kernel.roots { 1.0 } else { FULL_PASS };
        let least_cost = (kernel.cost() + newton) as f64 * pass;
        Some(Contender {
            template: template.clone(),
            rewriting: rewriting.cloned(),
            kernel,
            least_cost,
            place,
            done: 0,
            total: 0.0,
            unsettled: 0,
        })
    }

    /// The cheapest templates of one form.
    fn contenders(&self, matrices: &[SquareMatrix], terms: usize, rewriting: Option<&Rewriting>) -> Vec<Contender> {
        let least_order = matrices.iter().map(SquareMatrix::order).min();
        let cost = |matrix: &SquareMatrix| {
            Some(Kernel::new(matrix, terms)?.cost()).filter(|_| Some(matrix.order()) == least_order)
        };
        let mut ranked: Vec<(usize, &Layout)> =
            matrices.iter().filter_map(|matrix| Some((cost(matrix)?, &matrix.layout))).collect();
        ranked.sort_by_key(|entry| entry.0);
        ranked.dedup_by_key(|entry| (entry.0, entry.1.eigenvalue.clone()));
        let repeats =
            |k: usize| ranked[..k].iter().filter(|earlier| earlier.1.eigenvalue == ranked[k].1.eigenvalue).count();
        let mut order: Vec<usize> = (0..ranked.len().min(100)).collect();
        order.sort_by_key(|&k| ranked[k].0 * (2 + repeats(k)));
        (0..TEMPLATES_PER_FORM)
            .zip(order)
            .filter_map(|(place, k)| self.contender(ranked[k].1, rewriting, place))
            .collect()
    }

    fn run(&self, kernel: &Kernel, trials: &[Vec<Complex64>], real_only: bool) -> (Vec<Solution>, Tally) {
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
            options: &SolveOptions::new().real_only(real_only).instruction_set(InstructionSet::Portable),
            rows: &rows,
        };
        let mut solutions = vec![Solution::default(); trials.len()];
        let tally = Engines::default().solve(job, &(0..trials.len()).collect::<Vec<_>>(), &mut solutions);
        (solutions, tally)
    }

    /// Runs the trials up to `count`. It stops early once the template cannot beat a mean cost, or the budget is spent.
    fn advance(&self, own: &mut Contender, count: usize, to_beat: f64, budget: &mut Budget) {
        for trials in self.trials[own.done..count].chunks(FEWEST_TRIALS) {
            let (solutions, tally) = self.run(&own.kernel, trials, true);
            let full_pass = if own.kernel.order == own.kernel.roots { FULL_PASS } else { 1.0 };
            let [doubles, twofold] = [0, 1].map(|k| tally.real[k] as f64 + tally.full[k] as f64 * full_pass);
            let cost = own.least_cost * (doubles + TWOFOLD * twofold + TWOFOLD_SHARPENING * tally.sharpened as f64);
            let failures = solutions.iter().filter(|own| !own.is_complete()).count();
            let blunt = solutions.iter().filter(|own| own.is_complete() && own.has_blunt_root).count();
            let outside = UNSETTLED.max(TWOFOLD * TWOFOLD * own.least_cost);
            own.total += cost + failures as f64 * outside + blunt as f64 * SHARPENING;
            own.unsettled += failures;
            own.done += trials.len();
            if budget.spend((TRIAL_COST * cost) as usize).is_none() || own.total > HOPELESS * to_beat * count as f64 {
                return;
            }
        }
    }

    /// Whether the template gives every root of some instance.
    fn is_verified(&self, contender: &Contender) -> bool {
        [self.random_trials, self.trials]
            .into_iter()
            .flat_map(|trials| trials[..trials.len().min(FEWEST_TRIALS)].chunks(4))
            .any(|trials| self.run(&contender.kernel, trials, false).0.iter().any(Solution::is_complete))
    }

    /// One round of the race. It leaves the contenders that ran in the order of their cost.
    fn round(&self, field: &mut Vec<Contender>, count: usize, budget: &mut Budget) -> Result<()> {
        let mut best = f64::INFINITY;
        for (k, own) in field.iter_mut().enumerate() {
            self.task.options.monitor.report("templates tried in the lanes", k as u64)?;
            // However dear the trials are, a few templates get their first.
            let is_affordable = !budget.is_spent() || (own.done == 0 && k < TEMPLATES_PER_FORM);
            if own.least_cost < best && is_affordable {
                budget.share(0.5, |budget| self.advance(own, count, best, budget));
                best = best.min(own.mean_cost());
            }
        }
        field.retain(|own| own.done > 0);
        field.sort_by(|a, b| a.mean_cost().total_cmp(&b.mean_cost()));
        Ok(())
    }

    /// The contenders of the forms that rewriting gives.
    pub fn rewritten(&self, random: &mut Random) -> Result<Vec<Contender>> {
        let mut contenders: Vec<Contender> = Vec::new();
        let (task, options) = (self.task, self.task.options);
        let given = Form::new(task.shape, task.residues, self.family.unknown_names(), random);
        let mut work = Work::new("rewriting the equations", REWRITING * options.effort, &options.monitor);
        let mut budget = Budget::new(TEMPLATES * options.effort);
        for Candidate { form, shape, roots } in candidates(given, self.roots, random, &mut work)? {
            let best = contenders.iter().map(|own| own.least_cost).fold(f64::INFINITY, f64::min);
            let (residues, rewriting) = (&form.residues(), form.rewriting());
            if rewriting.compiled(task.shape).is_ok_and(|own| (own.cost as f64) < 2.0 * best) && !budget.is_spent() {
                let own_task =
                    Task { shape: &shape, residues, options, root_bound: Some(roots), needs_origin: false, hint: None };
                let share = SHARE_OF_A_FORM.min(WORK_PER_MULTIPLY_ADD * options.effort * best / budget.left());
                let matrices = budget.share(share, |budget| search::thorough(&own_task, roots, random, budget))?;
                contenders.extend(self.contenders(&matrices, shape.terms(), Some(&rewriting)));
            }
        }
        Ok(contenders)
    }

    /// `templates` are those of the family as it is given.
    pub fn choose(&self, templates: &[SquareMatrix], rewritten: Vec<Contender>) -> Result<Option<Choice>> {
        let mut field = self.contenders(templates, self.model.shape.terms(), None);
        field.extend(rewritten);
        // Forms differ in accuracy more than the templates of one form do, so each form's best goes early.
        let priority = |own: &Contender| own.least_cost * (4 + own.place) as f64;
        field.sort_by(|a, b| priority(a).total_cmp(&priority(b)));
        let Some(first) = field.first() else { return Ok(None) };
        let mut budget = Budget::new(TRIALS * self.task.options.effort);
        let affordable = budget.left() / (ROUNDS as f64 * FIRST_FIELD * TRIAL_COST * first.least_cost);
        let mut count = (affordable as usize).clamp(FEWEST_TRIALS, MOST_FIRST_TRIALS);
        for round in 0..ROUNDS {
            let share = 1.0 / (ROUNDS - round) as f64;
            budget.share(share, |budget| self.round(&mut field, count.min(self.trials.len()), budget))?;
            let kept = field.len().div_ceil(GROWTH).max(2);
            field = field.into_iter().filter(|own| round > 0 || self.is_verified(own)).take(kept).collect();
            count *= GROWTH;
        }
        Ok(field.into_iter().next().map(|winner| Choice {
            cost: winner.mean_cost(),
            unsettled_share: winner.unsettled as f64 / winner.done as f64,
            template: Layout { verified: true, ..winner.template },
            rewriting: winner.rewriting,
        }))
    }
}
