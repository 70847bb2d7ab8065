//! Chooses what batches run: a form of the family and a template for it, by their cost in the lanes with the failures counted in.
//!
//! The templates of all forms race in rounds. Each round runs more trial instances, and keeps only the templates of the least
//! mean cost. That cost is the counted operations of their programs. The trials run on the portable instructions and call no BLAS,
//! so every machine makes the same choice.

use super::rewrite::{CandidateForm, Form, candidates};
use crate::kernel::compiled::{Programs, Source};
use crate::kernel::ladder::{Inputs, Ladder, Lane, Machine, Rows};
use crate::kernel::passes::eliminant::rough_cost;
use crate::kernel::passes::setting::{Family, Pass, Request, Wanted};
use crate::kernel::passes::tolerances::Precision;
use crate::kernel::program::builder::MOST_NODES;
use crate::math::base::control::{Budget, Work};
use crate::math::base::error::Result;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::linalg::lanes::InstructionSet;
use crate::math::poly::model::Model;
use crate::math::poly::program::Program;
use crate::plan::matrix::layout::{Layout, SquareMatrix};
use crate::plan::rewriting::Rewriting;
use crate::plan::task::Task;
use crate::plan::template::lanes::LaneTemplate;
use crate::plan::template::search;
use crate::problem::system::Definition;
use num_complex::Complex64;

/// Work at effort 1: for finding forms and counting their roots, for their templates, and for trials.
const REWRITING: f64 = 4e9;
const TEMPLATES: f64 = 8e9;
const TRIALS: f64 = 1.2e10;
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
/// The work of an operation in a trial, and of compiling a program for each that it records.
const TRIAL_COST: f64 = 2.0;
const COMPILING_COST: f64 = 800.0;

/// The rows that are tried again leave lanes idle: so many for each row, but no more than this share of all rows.
const IDLE_LANES: f64 = 3.0;
const MOST_IDLE_SHARE: f64 = 1.0 / 16.0;

/// An operation in double-double costs this many times one in doubles.
const DOUBLE_DOUBLE_COST: f64 = 40.0;

/// A trial in double-double takes this many times the work of one in doubles.
const DOUBLE_DOUBLE_TRIAL: f64 = 20.0;

/// Trials run on what every processor has, so that every machine makes the same choice.
const MACHINE: Machine = Machine { instruction_set: InstructionSet::Portable, allows_machine_code: false };

/// The least multiply-adds that the other routes take for an instance that the lanes did not settle.
const UNSETTLED: f64 = 1e7;

/// They take at least this many times the first pass, too.
const FAILURE: f64 = 3e3;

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
    pub model: &'a Model,
    /// Gives the coefficients.
    pub program: &'a Program,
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
    lanes: LaneTemplate,
    programs: Programs,
    /// A low estimate of the cost of an instance that the first pass settles.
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
        self.lanes.is_exact() && self.rewriting.as_ref().is_some_and(|rewriting| !rewriting.changes.is_empty())
    }
}

/// Trial instances, for a ladder.
struct Trials<'a> {
    /// The inputs of each, which begin with its parameters.
    rows: &'a [Vec<Complex64>],
    parameters: usize,
    are_complex: bool,
}

impl Rows for Trials<'_> {
    fn load(&self, row: usize, mut inputs: Inputs) {
        let parameters = &self.rows[row][..self.parameters];
        inputs.write(0, parameters.iter().map(|value| value.re));
        if self.are_complex {
            inputs.write(self.parameters, parameters.iter().map(|value| value.im));
        }
    }

    fn take(&mut self, _: usize, answer: &Lane) -> bool {
        answer.outcome().is_complete()
    }
}

/// How some trials went.
#[derive(Default)]
struct Tally {
    /// The operations that they would take in a batch, each weighed by its time.
    cost: f64,
    /// The work that they took here.
    work: f64,
    unsettled: usize,
}

/// The rounds that a loop over the roots takes, as a rule. The lane with the most roots decides.
fn usual_rounds(order: usize, pass: Pass) -> usize {
    order.min(if pass == Pass::Real { 3 + order / 3 } else { 3 + order / 2 })
}

impl LaneJudge<'_> {
    /// `None` if the lanes cannot run the template.
    fn contender(&self, template: &Layout, rewriting: Option<&Rewriting>, place: usize) -> Option<Contender> {
        let lanes = LaneTemplate::of_family(&self.model.shape, template, rewriting, Some(self.roots)).ok()??;
        let rewriting_cost = lanes.rewriting.as_ref().map_or(0, |own| own.cost);
        let newton = usual_rounds(lanes.order, Pass::Real) * self.model.shape.terms() * 4;
        Some(Contender {
            template: template.clone(),
            rewriting: rewriting.cloned(),
            least_cost: (rewriting_cost + rough_cost(&lanes) + newton) as f64,
            lanes,
            programs: Programs::default(),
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
            if let Some(lanes) = LaneTemplate::new(matrix, terms) {
                ranked.push((rough_cost(&lanes), &matrix.layout));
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
    fn run(&self, contender: &Contender, trials: &[Vec<Complex64>], wants_all_roots: bool) -> Tally {
        let template = &contender.lanes;
        let family =
            Family { definition: self.family, program: self.program, shape: &self.model.shape, template, origin: &[] };
        let source = Source { family, programs: &contender.programs };
        let are_complex = !self.is_real;
        let wanted = if are_complex || wants_all_roots {
            Wanted::AllRoots { has_complex_rows: are_complex }
        } else {
            Wanted::RealRoots
        };
        let request = Request::new(wanted);
        let mut rows = Trials { rows: trials, parameters: self.family.parameters.len(), are_complex };

        let mut ladder = Ladder::new(source, request, MACHINE);
        let mut open: Vec<usize> = (0..trials.len()).collect();
        let mut tally = Tally::default();
        for (rung, pass) in ladder.passes().collect::<Vec<_>>().into_iter().enumerate() {
            if open.is_empty() {
                break;
            }
            let is_new = !source.has_recorded(request, pass);
            let attempt = source.attempt(request, pass);
            if is_new {
                tally.work += COMPILING_COST * attempt.as_ref().map_or(MOST_NODES, |own| own.recorded) as f64;
            }
            let Ok(attempt) = attempt else { break };
            let rounds = usual_rounds(template.order, pass);
            let operations: usize =
                attempt.program.counts().values().map(|count| count.per_row + rounds * count.per_root).sum();
            let (cost, work) = match pass.precision() {
                Precision::Double => (1.0, TRIAL_COST),
                Precision::DoubleDouble => (DOUBLE_DOUBLE_COST, TRIAL_COST * DOUBLE_DOUBLE_TRIAL),
            };
            let idle = if rung == 0 {
                0.0
            } else {
                (IDLE_LANES * open.len() as f64).min(MOST_IDLE_SHARE * trials.len() as f64)
            };
            tally.cost += cost * operations as f64 * (open.len() as f64 + idle);
            tally.work += work * (operations * open.len()) as f64;
            ladder.run(rung, (source, request), &mut open, &mut rows);
        }
        Tally { unsettled: open.len(), ..tally }
    }

    /// Runs the trials up to `count`. It stops early once the template cannot beat a mean cost, or half the budget is spent.
    fn advance(&self, contender: &mut Contender, count: usize, to_beat: f64, budget: &mut Budget) {
        let reserve = budget.left() / 2.0;
        while contender.trials_run < count {
            // Ever more at a time, so that those which are tried again fill lanes.
            let trials = &self.trials[contender.trials_run..count.min(2 * contender.trials_run.max(FEWEST_TRIALS / 2))];
            let tally = self.run(contender, trials, false);
            let cost_of_failure = UNSETTLED.max(FAILURE * contender.least_cost);
            contender.total_cost += tally.cost + tally.unsettled as f64 * cost_of_failure;
            contender.unsettled += tally.unsettled;
            contender.trials_run += trials.len();
            let is_hopeless = contender.total_cost > HOPELESS * to_beat * count as f64;
            if budget.spend(tally.work as usize).is_none() || budget.left() < reserve || is_hopeless {
                return;
            }
        }
    }

    /// Whether the template gives every root of some instance.
    fn is_verified(&self, contender: &Contender) -> bool {
        [self.random_trials, self.trials]
            .into_iter()
            .flat_map(|trials| trials[..trials.len().min(FEWEST_TRIALS)].chunks(4))
            .any(|trials| self.run(contender, trials, true).unsettled < trials.len())
    }

    /// One round of the race. It leaves the contenders that ran in the order of their cost.
    fn round(&self, field: &mut Vec<Contender>, count: usize, budget: &mut Budget) -> Result<()> {
        let mut best = f64::INFINITY;
        for (k, contender) in field.iter_mut().enumerate() {
            self.task.options.monitor.report("templates tried in the lanes", k as u64)?;
            // However dear the trials are, a few templates get their first.
            let is_affordable = !budget.is_spent() || (contender.trials_run == 0 && k < TEMPLATES_PER_FORM);
            if contender.least_cost < best && is_affordable {
                self.advance(contender, count, best, budget);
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
            let is_promising = rewriting.checked(task.shape).is_ok_and(|checked| (checked.cost as f64) < 2.0 * best);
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
