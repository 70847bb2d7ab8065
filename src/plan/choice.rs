//! Chooses a plan's matrices: the cheapest that solve random instances well, within budgets counted in work.
//!
//! The search has three steps. It first seeks templates among the multiples of the equations up to a total degree, then
//! resultant matrices, and then more templates on the columns of those matrices. A judge tries the results on random instances,
//! the cheapest first, to pick the matrix of single solves. The templates go on to the lanes, which hold trials of their own.

use super::matrix::layout::{Layout, SquareMatrix};
use super::matrix::reduction::Eigenvalue;
use super::options::{Construction, PlanOptions};
use super::resultant::search::ResultantMatrices;
use super::task::Task;
use super::template::lanes::MOST_ORDER;
use super::template::search as template_search;
use crate::math::base::control::Budget;
use crate::math::base::error::{Error, ErrorKind, Result, error};
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;

/// Work spent on improving a resultant matrix, at effort 1: about half a second, or four where its kind was asked for.
const IMPROVING: f64 = 5e8;
const IMPROVING_ON_REQUEST: f64 = 8e9;
/// Work spent on finding any matrix at all.
const FINDING: f64 = 4e10;
/// Work spent on templates, and on trying candidates.
const TEMPLATES: f64 = 1e9;
const JUDGING: f64 = 1e9;
/// Work spent on templates again, if each one so far has spurious eigenvalues. A template without them is many times as fast.
const EXACT_TEMPLATES: f64 = 8e9;
/// The share of [`FINDING`] and of [`EXACT_TEMPLATES`] that is spent when a rewritten family already has a good template.
const SHARE_BESIDE_RIVAL: f64 = 0.2;
/// Templates are sought up to this root count. Larger ones are seldom accurate enough.
const MOST_TEMPLATE_ROOTS: usize = 2 * MOST_ORDER;
/// The first candidate that gives all roots with so many digits wins. Finer comparisons would turn on the rounding of the BLAS.
const ENOUGH_DIGITS: f64 = 8.0;
/// Short of those digits, a dearer candidate wins if it gives this many more correct digits than the leader.
const DECISIVE_DIGITS: f64 = 2.0;
/// Once a candidate gives all roots, none that costs more than this many times as much is tried for the sake of more digits.
const MOST_COST_RATIO: f64 = 3.0;
/// The candidates that are tried even if the budget is spent, as long as none of them is good enough.
const FEWEST_TRIED: usize = 3;
/// A spurious eigenvalue costs more than its share of the work: it must be told from a root in every solve, and it rules
/// out the fast pass for real roots.
const SPURIOUS_PENALTY: f64 = 4.0;

/// How a matrix did on random instances.
#[derive(Clone, Copy, Debug)]
pub struct TrialScore {
    /// The most roots found in one instance.
    pub roots: usize,
    /// The mean number of correct digits of an instance's worst candidate.
    pub digits: f64,
}

/// Tries a matrix on random instances, and charges the budget for that.
pub type Judge<'a> = &'a mut dyn FnMut(&SquareMatrix, &mut Budget) -> TrialScore;

/// Builds resultant matrices for every reduction allowed, and lists the best first. The work is taken from `reserve` until
/// there is a matrix, and from `budget` after that.
pub fn resultant_matrices(
    task: &Task,
    random: &mut Random,
    mut budget: Budget,
    mut reserve: Budget,
) -> Result<ResultantMatrices> {
    let eigenvalues = task.eigenvalues(random)?;
    let mut found = ResultantMatrices::default();
    for (k, eigenvalue) in eigenvalues.iter().enumerate() {
        let share = 1.0 / (eigenvalues.len() - k) as f64;
        let mut search = |budget: &mut Budget, reserve: &mut Budget| {
            task.search(eigenvalue.clone(), &mut found, random, budget, reserve)
        };
        budget.share(share, |budget| reserve.share(share.max(0.5), |reserve| search(budget, reserve)))?;
    }
    found.matrices.order_by_key(|matrix| task.ranking(matrix));
    Ok(found)
}

/// The error for a matrix that would need `size` columns.
pub fn too_large(size: usize, limit: usize) -> Error {
    error!(Limit, "the matrix needs at least {size} columns, past the limit of {limit}; raise the limit on columns")
}

/// What the search gives for a family as it is given.
pub struct Matrices {
    /// The matrix of single solves. Where the caller fixed nothing it may be missing, and solves then take the other routes.
    pub matrix: Option<Layout>,
    /// If there is no matrix, the size of the smallest one that was past the limit.
    pub too_large: Option<usize>,
    /// The templates from which the lanes may choose.
    pub templates: Vec<SquareMatrix>,
}

/// How much the lanes need a template of the family as it is given.
#[derive(Clone, Copy, PartialEq)]
pub enum TemplateNeed {
    Unwanted,
    Wanted,
    /// A rewritten family has a good template, so the long searches for this family's matrices are cut short.
    HaveRival,
}

/// The kind of matrix that the caller's options ask for.
#[derive(Clone, Copy, PartialEq)]
enum RequestedKind {
    Any,
    Template,
    Resultant,
}

impl RequestedKind {
    fn of(options: &PlanOptions) -> Self {
        if options.construction == Construction::Template {
            Self::Template
        } else if options.fixes_matrix() {
            Self::Resultant
        } else {
            Self::Any
        }
    }
}

/// The best candidate so far.
#[derive(Clone, Copy)]
struct Leader<'a> {
    matrix: &'a SquareMatrix,
    score: TrialScore,
    /// The cost of the first candidate that gave as many roots.
    least_cost: f64,
}

/// What the steps of [`plan_matrices`] share.
struct MatrixSearch<'a> {
    task: &'a Task<'a>,
    requested: RequestedKind,
    /// The root bound, or zero if there is none. No eigenproblem can have a lower order.
    roots: usize,
    /// The effort of the two long searches: for any resultant matrix, and for a template with no spurious eigenvalue.
    long_effort: f64,
}

impl MatrixSearch<'_> {
    /// Leaves at least half of the budget for the templates that come from resultant matrices.
    fn templates_by_degree(&self, random: &mut Random, budget: &mut Budget) -> Result<Vec<SquareMatrix>> {
        budget.share(0.5, |budget| template_search::by_degree(self.task, self.roots, random, budget))
    }

    /// Seeks resultant matrices. It does not try as hard where one of the `templates` could serve instead.
    fn resultants(&self, templates: &[SquareMatrix], random: &mut Random) -> Result<ResultantMatrices> {
        let effort = self.task.options.effort;
        let has_exact_template = templates.iter().any(|template| template.order() == self.roots);
        if self.requested == RequestedKind::Template && has_exact_template && effort < 1.0 {
            return Ok(ResultantMatrices::default());
        }
        let is_requested = self.requested == RequestedKind::Resultant;
        let improving = Budget::new(effort * if is_requested { IMPROVING_ON_REQUEST } else { IMPROVING });
        let reserve =
            if templates.is_empty() || is_requested { Budget::new(self.long_effort * FINDING) } else { improving };
        match resultant_matrices(self.task, random, improving, reserve) {
            Err(error) if error.kind() == ErrorKind::NoMatrix && !is_requested => Ok(ResultantMatrices::default()),
            result => result,
        }
    }

    /// Adds the templates on the columns of the best resultant matrix of each reduction. If every template still has spurious
    /// eigenvalues, both kinds are sought again with more work.
    fn add_templates(
        &self,
        templates: &mut Vec<SquareMatrix>,
        resultants: &[SquareMatrix],
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<()> {
        let mut seeds: Vec<&SquareMatrix> = Vec::new();
        for matrix in resultants {
            if seeds.iter().all(|seed| seed.layout.eigenvalue != matrix.layout.eigenvalue) {
                seeds.push(matrix);
            }
        }
        templates.extend(template_search::by_columns(self.task, self.roots, &seeds, random, budget)?);
        let lacks_exact = |templates: &[SquareMatrix]| templates.iter().all(|template| template.order() > self.roots);
        if self.requested != RequestedKind::Resultant && self.roots <= MOST_ORDER && lacks_exact(templates) {
            let mut budget = Budget::new(self.long_effort * EXACT_TEMPLATES);
            templates.extend(self.templates_by_degree(random, &mut budget)?);
            if lacks_exact(templates) {
                templates.extend(template_search::by_columns(self.task, self.roots, &seeds, random, &mut budget)?);
            }
        }
        Ok(())
    }

    /// The work of one solve, with the penalty for spurious eigenvalues.
    fn cost(&self, matrix: &SquareMatrix) -> f64 {
        matrix.cost() * if matrix.order() > self.roots { SPURIOUS_PENALTY } else { 1.0 }
    }

    /// Whether the leader gives all roots, and the next candidate is not worth a trial.
    fn is_decided(&self, leader: &Leader, next: &SquareMatrix, budget: &Budget) -> bool {
        let cost = self.cost(next);
        let gives_all_roots = self.task.root_bound.is_none_or(|bound| leader.score.roots >= bound);
        let is_outranked = self.task.ranking(next).size > self.task.ranking(leader.matrix).size
            || cost > MOST_COST_RATIO * leader.least_cost;
        gives_all_roots && (is_outranked || leader.score.digits >= ENOUGH_DIGITS || budget.left() < cost)
    }

    /// Tries the candidates in their order until one is good enough, and returns the best of those tried.
    fn winner<'m>(&self, candidates: &[&'m SquareMatrix], judge: Judge) -> Result<Option<Leader<'m>>> {
        let mut budget = Budget::new(JUDGING * self.task.options.effort);
        let mut leader: Option<Leader> = None;
        for (tried, &matrix) in candidates.iter().enumerate() {
            let is_out_of_work = budget.is_spent() && tried >= FEWEST_TRIED;
            if leader.is_some_and(|leader| self.is_decided(&leader, matrix, &budget) || is_out_of_work) {
                break;
            }
            self.task.options.monitor.report("matrices tried on random instances", tried as u64)?;
            let score = judge(matrix, &mut budget);
            if leader.is_none_or(|old| score.roots > old.score.roots) {
                leader = Some(Leader { matrix, score, least_cost: self.cost(matrix) });
            } else if let Some(old) = leader
                && score.roots == old.score.roots
                && score.digits > old.score.digits + DECISIVE_DIGITS
            {
                leader = Some(Leader { matrix, score, ..old });
            }
        }
        Ok(leader)
    }

    /// The matrix of single solves, among the kinds that the caller allows.
    fn best_matrix(
        &self,
        resultants: &[SquareMatrix],
        templates: &[SquareMatrix],
        judge: Judge,
    ) -> Result<Option<Layout>> {
        let resultants = if self.requested == RequestedKind::Template { &[] } else { resultants };
        let templates = if self.requested == RequestedKind::Resultant { &[] } else { templates };
        // A matrix without an eigenvalue gives no roots to judge, so it is taken only if nothing else wins.
        let constant = resultants.first().filter(|matrix| matrix.layout.eigenvalue == Eigenvalue::Absent);
        let resultants = if constant.is_some() { &[] } else { resultants };

        let mut candidates: Vec<_> = resultants.iter().chain(templates).collect();
        let size = |matrix: &SquareMatrix| self.task.ranking(matrix).size;
        candidates.order_by(|a, b| size(a).cmp(&size(b)).then(self.cost(a).total_cmp(&self.cost(b))));
        Ok(match self.winner(&candidates, judge)? {
            Some(Leader { matrix, score, .. }) if score.roots > 0 || self.requested == RequestedKind::Resultant => {
                Some(Layout { verified: Some(score.roots) == self.task.root_bound, ..matrix.layout.clone() })
            }
            _ => constant.map(|matrix| matrix.layout.clone()),
        })
    }
}

/// Runs the whole search. To find no matrix is an error only if the caller asked for one of some kind.
pub fn plan_matrices(task: &Task, need: TemplateNeed, random: &mut Random, judge: Judge) -> Result<Matrices> {
    let options = task.options;
    let roots = task.root_bound.unwrap_or(0);
    if roots > options.max_columns {
        return Err(too_large(roots, options.max_columns));
    }
    let requested = RequestedKind::of(options);
    let long_effort = options.effort * if need == TemplateNeed::HaveRival { SHARE_BESIDE_RIVAL } else { 1.0 };
    let search = MatrixSearch { task, requested, roots, long_effort };

    let wants_templates = need != TemplateNeed::Unwanted || requested == RequestedKind::Template;
    let mut templates = Vec::new();
    let resultants;
    if wants_templates && (1..=MOST_TEMPLATE_ROOTS).contains(&roots) {
        let mut budget = Budget::new(options.effort * TEMPLATES);
        templates = search.templates_by_degree(random, &mut budget)?;
        resultants = search.resultants(&templates, random)?;
        search.add_templates(&mut templates, &resultants.matrices, random, &mut budget)?;
    } else {
        resultants = search.resultants(&[], random)?;
    }

    let matrix = search.best_matrix(&resultants.matrices, &templates, judge)?;
    if matrix.is_some() {
        return Ok(Matrices { matrix, too_large: None, templates });
    }
    match (requested, resultants.too_large) {
        (RequestedKind::Any, too_large) => Ok(Matrices { matrix, too_large, templates }),
        (_, Some(size)) => Err(too_large(size, options.max_columns)),
        (_, None) => Err(error!(
            NoMatrix,
            "no matrix of this kind was found: it is identically singular, does not determine the roots, or needs more effort"
        )),
    }
}
