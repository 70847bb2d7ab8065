//! The search for small templates, over sets of rows and over actions.

use super::builder::Builder;
use crate::base::control::Budget;
use crate::base::error::Result;
use crate::base::number::Field;
use crate::base::random::Random;
use crate::base::residue::Residue;
use crate::plan::matrix::arrange::Draft;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::reduction::{Eigenvalue, Reduced};
use crate::plan::options::Row;
use crate::plan::task::Task;
use crate::poly::monomial::{Monomial, MonomialSet, all_up_to, count_up_to, degree, highest_degree, stepped};
use crate::poly::shape::Shape;
use crate::quotient::columns::fitting_shifts;

/// Columns of the largest set of rows that is tried. Larger templates are too slow and too inaccurate to be of use.
const MOST_COLUMNS: usize = 1_500;
/// Orders in which the rows are offered. Each leads to another minimal template.
const ROW_ORDERS: usize = 6;
/// Random weighted degrees that a thorough search tries for each action, each unknown's being below `HEAVIEST`.
const SAMPLED_BASES: usize = 24;
const HEAVIEST: usize = 12;
/// Of the templates that those give, so many of the smallest are made smaller.
const SHRUNK: usize = 6;

/// The monomials of a resultant matrix, with every power of a hidden unknown that its entries hold.
pub fn column_set(matrix: &SquareMatrix) -> MonomialSet {
    let layout = &matrix.layout;
    matrix.entries.iter().map(|entry| layout.eigenvalue.join(&layout.columns[entry.column], entry.power)).collect()
}

/// The set with its products with each unknown.
pub fn widened(columns: &MonomialSet) -> MonomialSet {
    let products = columns.iter().flat_map(|m| (0..m.len()).map(move |j| stepped(m, j, 1)));
    columns.iter().cloned().chain(products).collect()
}

fn fitting_rows(shape: &Shape, columns: &MonomialSet) -> Vec<Row> {
    let rows_of = |(i, support)| fitting_shifts(support, columns).into_iter().map(move |shift| Row::new(i, shift));
    shape.supports.iter().enumerate().flat_map(rows_of).collect()
}

/// The multiples of every polynomial up to a total degree.
fn total_degree_rows(shape: &Shape, total: i32) -> Vec<Row> {
    let shifts = |support: &Vec<Monomial>| all_up_to(shape.unknowns(), total - highest_degree(support));
    shape
        .supports
        .iter()
        .enumerate()
        .flat_map(|(i, support)| shifts(support).into_iter().map(move |m| Row::new(i, m)))
        .collect()
}

struct Search<'a> {
    task: &'a Task<'a>,
    empty: Draft<'a>,
    actions: Vec<Vec<f64>>,
    floors: Vec<Monomial>,
    count: usize,
    sampled_bases: usize,
    found: Vec<SquareMatrix>,
}

impl Search<'_> {
    /// Returns whether these rows hold a template with no spurious eigenvalue.
    fn try_rows(&mut self, rows: Vec<Row>, random: &mut Random, budget: &mut Budget) -> Result<bool> {
        self.task.options.monitor.report("templates found", self.found.len() as u64)?;
        let (shape, mut draft) = (self.task.shape, self.empty.clone());
        rows.into_iter().for_each(|row| draft.push(row));
        budget.spend(100 * draft.places.iter().map(Vec::len).sum::<usize>());
        let mut order: Vec<usize> = (0..draft.rows.len()).collect();
        let height =
            |&k: &usize| degree(&draft.rows[k].shift) + highest_degree(&shape.supports[draft.rows[k].polynomial]);
        order.sort_by_key(|k| (height(k), shape.supports[draft.rows[*k].polynomial].len()));
        let (mut exact, mut templates, mut useless) = (Vec::new(), Vec::new(), Vec::new());
        for weights in &self.actions {
            for floor in &self.floors {
                budget.spend(150 * draft.columns.len() * shape.unknowns());
                let builder = Builder::new(&draft, weights, floor);
                let Some(template) = builder.build(&order, 2 * self.count, budget) else { continue };
                // The last action is a random one. If even that mixes roots, they are multiple, and any template does.
                let is_open = template.basis.len() == self.count && Some(weights) != self.actions.last();
                if is_open && builder.separates(&template, random, budget) == Some(false) {
                    useless.push(weights.clone());
                    break;
                }
                templates.push(builder.layout(&template, shape.equations()));
                if template.basis.len() == self.count {
                    exact.push((builder, template));
                    break;
                }
            }
        }
        let mut sampled = Vec::new();
        budget.share(0.5, |budget| {
            for (builder, _) in (0..self.sampled_bases).flat_map(|_| &exact) {
                let builder = builder
                    .weighted(&(0..shape.unknowns()).map(|_| 2 + random.below(HEAVIEST) as i32).collect::<Vec<_>>());
                sampled.extend(builder.build(&order, self.count, budget).map(|template| (builder, template)));
            }
        });
        if self.sampled_bases > 0 {
            exact.append(&mut sampled);
            exact.sort_by_key(|own| own.1.rows.len());
            templates.extend(
                exact.iter().take(4 * SHRUNK).map(|(builder, template)| builder.layout(template, shape.equations())),
            );
            exact.truncate(SHRUNK);
        }
        for round in 0..ROW_ORDERS {
            for (builder, first) in &exact {
                let template = if round == 0 { Some(first.clone()) } else { builder.build(&order, self.count, budget) };
                templates.extend(
                    template.map(|template| builder.layout(&builder.shrink(template, budget), shape.equations())),
                );
            }
            random.shuffle(&mut order);
            order.sort_by_key(|k| (height(k), if round % 2 == 0 { 0 } else { draft.rows[*k].polynomial }));
        }
        templates.dedup();
        let matrices = templates.into_iter().filter_map(|layout| SquareMatrix::new(shape, layout).ok());
        self.found.extend(
            matrices.filter(|matrix| matrix.order() >= self.count && matrix.size() <= self.task.options.max_columns),
        );
        let has_exact = !exact.is_empty();
        self.actions.retain(|weights| !useless.contains(weights));
        Ok(has_exact)
    }
}

/// Runs `work` with a search for templates of a family with `count` roots, and returns what it found.
fn with_search(
    task: &Task,
    count: usize,
    random: &mut Random,
    work: impl FnOnce(&mut Search, &mut Random) -> Result<()>,
) -> Result<Vec<SquareMatrix>> {
    let (shape, n) = (task.shape, task.shape.unknowns());
    let system = Reduced::new(shape, Eigenvalue::Absent);
    let values = system.residues(task.residues, Residue::zero());
    let mut actions: Vec<Vec<f64>> = (0..n).rev().map(|j| (0..n).map(|k| f64::from(j == k)).collect()).collect();
    actions.extend((n > 1).then(|| (0..n).map(|_| random.weight()).collect()));
    let floor = |power: i32| shape.nonzero.iter().map(|&nonzero| power * i32::from(nonzero)).collect();
    let floors = (0..if shape.nonzero.contains(&true) { 3 } else { 1 }).map(floor).collect();
    let mut search = Search {
        task,
        empty: Draft::new(&system, &values),
        actions,
        floors,
        count,
        sampled_bases: 0,
        found: Vec::new(),
    };
    work(&mut search, random)?;
    Ok(search.found)
}

impl Search<'_> {
    /// Returns whether some total degree has a template with no spurious eigenvalue.
    fn try_total_degrees(&mut self, random: &mut Random, budget: &mut Budget) -> Result<bool> {
        let shape = self.task.shape;
        let lowest = shape.supports.iter().map(|support| highest_degree(support)).max().unwrap_or(0);
        for total in (lowest..).take_while(|&total| count_up_to(shape.unknowns(), total) <= MOST_COLUMNS as f64) {
            if !budget.is_spent() && self.try_rows(total_degree_rows(shape, total), random, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same for a low degree in one group of unknowns, and any in the others.
    fn try_two_degrees(&mut self, group: &[usize], random: &mut Random, budget: &mut Budget) -> Result<()> {
        let (shape, n) = (self.task.shape, self.task.shape.unknowns());
        let in_group = |monomial: &Monomial| group.iter().map(|&j| monomial[j]).sum::<i32>();
        let terms = || shape.supports.iter().flatten();
        let (own, others) = (
            terms().map(in_group).max().unwrap_or(0),
            terms().map(|term| degree(term) - in_group(term)).max().unwrap_or(0),
        );
        let size = |&(low, high): &(i32, i32)| count_up_to(group.len(), low) * count_up_to(n - group.len(), high);
        let mut pairs: Vec<(i32, i32)> =
            (own..own + 2).flat_map(|low| (others..others + 12).map(move |high| (low, high))).collect();
        pairs.retain(|pair| size(pair) <= MOST_COLUMNS as f64);
        pairs.sort_by(|a, b| size(a).total_cmp(&size(b)));
        for (low, high) in pairs {
            let mut columns = MonomialSet::default();
            for (inner, outer) in all_up_to(group.len(), low)
                .iter()
                .flat_map(|inner| all_up_to(n - group.len(), high).into_iter().map(move |outer| (inner, outer)))
            {
                let (mut inner, mut outer) = (inner.iter().copied(), outer.into_iter());
                columns.insert(
                    &(0..n)
                        .filter_map(|j| if group.contains(&j) { inner.next() } else { outer.next() })
                        .collect::<Vec<_>>(),
                );
            }
            if budget.spend(100 * columns.len() * shape.terms()).is_none()
                || self.try_rows(fitting_rows(shape, &columns), random, budget)?
            {
                break;
            }
        }
        Ok(())
    }
}

/// Unknowns in which all the equations but one at most are linear together, taken greedily from the last.
fn nearly_linear_group(shape: &Shape) -> Vec<usize> {
    let mut group = Vec::new();
    for j in (0..shape.unknowns()).rev() {
        group.push(j);
        let is_nonlinear =
            |support: &&Vec<Monomial>| support.iter().any(|term| group.iter().map(|&j| term[j]).sum::<i32>() > 1);
        if shape.supports.iter().filter(is_nonlinear).count() > 1 {
            group.pop();
        }
    }
    group
}

/// Templates from the lowest total degree that has one.
pub fn by_degree(task: &Task, count: usize, random: &mut Random, budget: &mut Budget) -> Result<Vec<SquareMatrix>> {
    with_search(task, count, random, |search, random| search.try_total_degrees(random, budget).map(drop))
}

/// The same with many bases, and with two degrees where some unknowns enter almost linearly.
pub fn thorough(task: &Task, count: usize, random: &mut Random, budget: &mut Budget) -> Result<Vec<SquareMatrix>> {
    with_search(task, count, random, |search, random| {
        search.sampled_bases = if task.shape.unknowns() > 1 { SAMPLED_BASES } else { 0 };
        let group = nearly_linear_group(task.shape);
        if (2..task.shape.unknowns()).contains(&group.len()) {
            budget.share(0.6, |budget| search.try_two_degrees(&group, random, budget))?;
        }
        search.try_total_degrees(random, budget).map(drop)
    })
}

/// Templates from the columns of resultant matrices, widened if need be.
pub fn by_columns(
    task: &Task,
    count: usize,
    seeds: &[&SquareMatrix],
    random: &mut Random,
    budget: &mut Budget,
) -> Result<Vec<SquareMatrix>> {
    with_search(task, count, random, |search, random| {
        seeds.iter().enumerate().try_for_each(|(k, seed)| {
            budget.share(1.0 / (seeds.len() - k) as f64, |budget| {
                for columns in std::iter::successors(Some(column_set(seed)), |columns| Some(widened(columns))).take(3) {
                    let is_hopeless = budget.spend(100 * columns.len() * task.shape.terms()).is_none()
                        || columns.len() > MOST_COLUMNS;
                    if is_hopeless || search.try_rows(fitting_rows(task.shape, &columns), random, budget)? {
                        break;
                    }
                }
                Ok(())
            })
        })
    })
}
