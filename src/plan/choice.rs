//! Chooses a plan's matrices: the cheapest that solve random instances well, within budgets counted in work.

use super::matrix::layout::{Layout, SquareMatrix};
use super::matrix::reduction::Eigenvalue;
use super::options::Construction;
use super::resultant::search::Found;
use super::task::Task;
use super::template::kernel::MOST_ORDER;
use super::template::search as template_search;
use crate::base::control::Budget;
use crate::base::error::{Error, ErrorKind, Result, ensure, error};
use crate::base::random::Random;

/// Work spent on improving a resultant matrix, at effort 1: about half a second, or four where its kind was asked for.
const IMPROVING: f64 = 5e8;
const IMPROVING_ON_REQUEST: f64 = 8e9;
/// Work spent on finding any matrix at all.
const FINDING: f64 = 4e10;
/// Work spent on templates, and on trying candidates.
const TEMPLATES: f64 = 1e9;
const JUDGING: f64 = 1e9;
/// Work spent on templates again, if each one so far has spurious eigenvalues. A template without is many times as fast.
const EXACT_TEMPLATES: f64 = 8e9;
/// What is left of the two long searches, where a rewritten family has a good template.
const SHARE_BESIDE_RIVAL: f64 = 0.2;
/// Templates are sought up to this root count. Larger ones are seldom accurate enough.
const MOST_TEMPLATE_ROOTS: usize = 2 * MOST_ORDER;
/// The first candidate that gives all roots with so many digits wins. Finer comparisons would turn on the rounding of the BLAS.
const ENOUGH_DIGITS: f64 = 8.0;
/// A spurious eigenvalue costs more than its share of the work: it must be told from a root in every solve, and it rules
/// out the fast pass for real roots.
const SPURIOUS_PENALTY: f64 = 4.0;
/// Short of those, a dearer candidate wins if it gives this many more correct digits.
const DECISIVE_DIGITS: f64 = 2.0;

/// How a matrix did on random instances.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// The most roots found in one instance.
    pub roots: usize,
    /// The mean number of correct digits of an instance's worst candidate.
    pub digits: f64,
}

pub type Judge<'a> = &'a mut dyn FnMut(&SquareMatrix, &mut Budget) -> Verdict;

/// Builds resultant matrices for every reduction allowed.
pub fn resultant_matrices(task: &Task, random: &mut Random, mut budget: Budget, mut reserve: Budget) -> Result<Found> {
    let (eigenvalues, mut found) = (task.eigenvalues(random)?, Found::default());
    for (k, eigenvalue) in eigenvalues.iter().enumerate() {
        let share = 1.0 / (eigenvalues.len() - k) as f64;
        let mut search = |budget: &mut Budget, reserve: &mut Budget| {
            task.search(eigenvalue.clone(), &mut found, random, (budget, reserve))
        };
        budget.share(share, |budget| reserve.share(share.max(0.5), |reserve| search(budget, reserve)))?;
    }
    found.matrices.sort_by_key(|matrix| task.rank(matrix));
    Ok(found)
}

/// Takes candidates with their costs, best first, and returns the winner with its verdict.
fn choose<'a>(
    task: &Task,
    candidates: impl Iterator<Item = (&'a SquareMatrix, f64)>,
    judge: Judge,
) -> Result<Option<(Layout, Verdict)>> {
    let mut budget = Budget::new(JUDGING * task.options.effort);
    let mut best: Option<(&SquareMatrix, f64, Verdict)> = None;
    let mut cheapest = f64::INFINITY;
    for (tried, (matrix, cost)) in candidates.enumerate() {
        let is_full = |verdict: Verdict| task.root_bound.is_none_or(|bound| verdict.roots >= bound);
        if let Some((leader, _, verdict)) = best {
            let is_outranked = task.rank(matrix).0 > task.rank(leader).0 || cost > 3.0 * cheapest;
            if is_full(verdict) && (is_outranked || verdict.digits >= ENOUGH_DIGITS || budget.left() < cost)
                || (budget.is_spent() && tried >= 3)
            {
                break;
            }
        }
        task.options.monitor.report("matrices tried on random instances", tried as u64)?;
        let verdict = judge(matrix, &mut budget);
        if best.is_none_or(|(_, _, old)| {
            verdict.roots > old.roots || (verdict.roots == old.roots && verdict.digits > old.digits + DECISIVE_DIGITS)
        }) {
            if best.is_none_or(|(_, _, old)| verdict.roots > old.roots) {
                cheapest = cost;
            }
            best = Some((matrix, cost, verdict));
        }
    }
    let verified = |verdict: Verdict| Some(verdict.roots) == task.root_bound;
    Ok(best.map(|(matrix, _, verdict)| (Layout { verified: verified(verdict), ..matrix.layout.clone() }, verdict)))
}

pub fn too_large(size: usize, limit: usize) -> Error {
    error!(Limit, "the matrix needs at least {size} columns, past the limit of {limit}; raise the limit on columns")
}

/// What the search gives for a family as it is given.
pub struct Matrices {
    /// That of single solves. Where the caller fixed nothing it may be missing, and solves then take the other routes.
    pub matrix: Option<Layout>,
    /// The size of the smallest that was past the limit, if there is none.
    pub too_large: Option<usize>,
    /// For the lanes to choose from.
    pub templates: Vec<SquareMatrix>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Templates {
    Unwanted,
    Wanted,
    /// A rewritten family has a good one, so the long searches for this one's matrices are cut short.
    HaveRival,
}

pub fn plan_matrices(task: &Task, kind: Templates, random: &mut Random, judge: Judge) -> Result<Matrices> {
    let long_effort = task.options.effort * if kind == Templates::HaveRival { SHARE_BESIDE_RIVAL } else { 1.0 };
    let (options, limit) = (task.options, task.options.max_columns);
    let least = task.root_bound.unwrap_or(0);
    if least > limit {
        return Err(too_large(least, limit));
    }
    let only_template = options.construction == Construction::Template;
    let is_fixed = options.fixes_matrix() && !only_template;
    let improving = Budget::new(options.effort * if is_fixed { IMPROVING_ON_REQUEST } else { IMPROVING });
    let wants_templates = (kind != Templates::Unwanted || only_template) && (1..=MOST_TEMPLATE_ROOTS).contains(&least);
    let mut template_budget = Budget::new(options.effort * TEMPLATES);
    let mut templates = Vec::new();
    if wants_templates {
        templates = template_budget.share(0.5, |budget| template_search::by_degree(task, least, random, budget))?;
    }
    let reserve = if templates.is_empty() || is_fixed { Budget::new(long_effort * FINDING) } else { improving };
    let is_settled =
        only_template && templates.iter().any(|template| template.order() == least) && options.effort < 1.0;
    let found =
        match if is_settled { Ok(Found::default()) } else { resultant_matrices(task, random, improving, reserve) } {
            Err(error) if error.kind() == ErrorKind::NoMatrix && !is_fixed => Found::default(),
            result => result?,
        };
    if wants_templates {
        let mut seeds: Vec<&SquareMatrix> = Vec::new();
        for matrix in &found.matrices {
            if seeds.iter().all(|seed| seed.layout.eigenvalue != matrix.layout.eigenvalue) {
                seeds.push(matrix);
            }
        }
        templates.extend(template_search::by_columns(task, least, &seeds, random, &mut template_budget)?);
        let lacks_exact = |templates: &[SquareMatrix]| templates.iter().all(|template| template.order() > least);
        if !is_fixed && least <= MOST_ORDER && lacks_exact(&templates) {
            let mut budget = Budget::new(long_effort * EXACT_TEMPLATES);
            templates.extend(budget.share(0.5, |budget| template_search::by_degree(task, least, random, budget))?);
            if lacks_exact(&templates) {
                templates.extend(template_search::by_columns(task, least, &seeds, random, &mut budget)?);
            }
        }
    }

    let penalty = |matrix: &SquareMatrix| if matrix.order() > least { SPURIOUS_PENALTY } else { 1.0 };

    let constant = found.matrices.first().filter(|matrix| matrix.layout.eigenvalue == Eigenvalue::Absent);
    let resultants = found.matrices.iter().filter(|_| constant.is_none() && !only_template);
    let mut candidates: Vec<_> = resultants.chain(templates.iter().filter(|_| !is_fixed)).collect();
    let cost = |matrix: &SquareMatrix| matrix.cost() * penalty(matrix);
    candidates.sort_by(|a, b| task.rank(a).0.cmp(&task.rank(b).0).then(cost(a).total_cmp(&cost(b))));
    let matrix = choose(task, candidates.into_iter().map(|matrix| (matrix, cost(matrix))), judge)?;
    let matrix = matrix.filter(|best| is_fixed || best.1.roots > 0).map(|best| best.0);
    let matrix = matrix.or(constant.filter(|_| !only_template).map(|matrix| matrix.layout.clone()));
    let past_limit = found.too_large.filter(|_| matrix.is_none());
    if let Some(size) = past_limit.filter(|_| options.fixes_matrix()) {
        return Err(too_large(size, limit));
    }
    ensure!(
        matrix.is_some() || !options.fixes_matrix(),
        NoMatrix,
        "no matrix of this kind was found: it is identically singular, does not determine the roots, or needs more effort"
    );
    Ok(Matrices { matrix, too_large: past_limit, templates })
}
