//! The search for small templates, over sets of rows and over actions.
//!
//! A set of rows is all multiples of the equations up to a degree, or all that fit some set of columns. Each unknown is tried as
//! the action, and then a random linear form. A template is *exact* if its basis has one monomial for each root, so that no
//! eigenvalue is spurious. Ever larger sets of rows are tried until one holds an exact template, which is then made smaller.

use super::builder::{Template, TemplateBuilder};
use crate::math::base::control::Budget;
use crate::math::base::error::Result;
use crate::math::base::number::Field;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::poly::monomial::{Monomial, MonomialSet, all_up_to, count_up_to, degree, highest_degree, stepped};
use crate::math::poly::shape::Shape;
use crate::math::quotient::columns::fitting_shifts;
use crate::plan::matrix::arrange::Draft;
use crate::plan::matrix::layout::{Layout, SquareMatrix};
use crate::plan::matrix::reduction::{Eigenvalue, Reduced};
use crate::plan::options::Row;
use crate::plan::task::Task;

/// Columns of the largest set of rows that is tried. Larger templates are too slow and too inaccurate to be of use.
const MOST_COLUMNS: usize = 1_500;
/// Orders in which the rows are offered. Each leads to another minimal template.
const ROW_ORDERS: usize = 6;
/// The random weighted degrees that a thorough search tries for each action. Each may lead to another basis.
const SAMPLED_BASES: usize = 24;
/// The weight of each unknown in such a degree is one of this many integers, from 2 on.
const WEIGHT_CHOICES: usize = 12;
/// Of the templates that those give, so many of the smallest are listed as they are, and so many are also made smaller.
const LISTED: usize = 24;
const SHRUNK: usize = 6;
/// The first weighted degrees give the action the first of these weights, and the other unknowns the second. So many of the
/// templates that they give are made smaller, those of the fewest chains first.
const LIGHT_ACTIONS: [[i32; 2]; 3] = [[1, 20], [2, 5], [2, 3]];
const SHRUNK_LIGHT: usize = 2;

/// The floors that are tried where some unknowns may not be zero: the powers 0, 1 and 2 of their product.
const FLOORS: i32 = 3;
/// The sets of columns that are tried for each resultant matrix: its own, and that widened once and twice.
const WIDTHS: usize = 3;
/// The degrees that are tried, from that of the equations on: in a nearly linear group of unknowns, and in the others.
const GROUP_DEGREES: i32 = 2;
const OTHER_DEGREES: i32 = 12;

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

/// The multiples of every polynomial whose monomials all lie among the columns.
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

/// The monomials of at most degree `low` in a group of unknowns, and at most degree `high` in the others.
fn two_degree_columns(unknowns: usize, group: &[usize], low: i32, high: i32) -> MonomialSet {
    let outside = all_up_to(unknowns - group.len(), high);
    let mut columns = MonomialSet::default();
    for inner in all_up_to(group.len(), low) {
        for outer in &outside {
            let (mut inner, mut outer) = (inner.iter(), outer.iter());
            let power = |j: usize| if group.contains(&j) { inner.next() } else { outer.next() };
            columns.insert(&(0..unknowns).filter_map(power).copied().collect::<Monomial>());
        }
    }
    columns
}

/// The total degree of a row.
fn height(shape: &Shape, row: &Row) -> i32 {
    degree(&row.shift) + highest_degree(&shape.supports[row.polynomial])
}

/// The templates of one set of rows.
#[derive(Default)]
struct RowSetTemplates<'a> {
    /// Every template that is worth offering, exact or not.
    layouts: Vec<Layout>,
    /// The exact templates, each with its builder.
    exact: Vec<(TemplateBuilder<'a>, Template)>,
    /// The actions whose value is the same at different roots. No other set of rows can mend that.
    useless_actions: Vec<Vec<f64>>,
}

struct TemplateSearch<'a> {
    task: &'a Task<'a>,
    /// The draft without rows.
    empty: Draft<'a>,
    /// The weights of each action that is still of use.
    actions: Vec<Vec<f64>>,
    /// Monomials that must divide the whole basis, in the order in which they are tried.
    floors: Vec<Monomial>,
    roots: usize,
    /// The random weighted degrees that are tried for each exact template.
    sampled_bases: usize,
    found: Vec<SquareMatrix>,
}

impl TemplateSearch<'_> {
    fn layout(&self, builder: &TemplateBuilder, template: &Template) -> Layout {
        builder.layout(template, self.task.shape.equations())
    }

    /// Comes before each template is built or shrunk, since one set of rows may take seconds.
    fn report(&self) -> Result<()> {
        self.task.options.monitor.report("templates found", self.found.len() as u64)
    }

    /// Builds a template for each action, and raises its floor until that template is exact.
    fn first_templates<'d>(
        &'d self,
        draft: &'d Draft<'d>,
        order: &[usize],
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<RowSetTemplates<'d>> {
        let mut templates = RowSetTemplates::default();
        for weights in &self.actions {
            for floor in &self.floors {
                self.report()?;
                budget.spend(150 * draft.columns.len() * self.task.shape.unknowns());
                let builder = TemplateBuilder::new(draft, weights, floor);
                let Some(template) = builder.build(order, 2 * self.roots, budget) else { continue };
                let is_exact = template.basis.len() == self.roots;
                // The last action is a random one. If even that mixes roots, they are multiple, and any template does.
                let must_separate = is_exact && Some(weights) != self.actions.last();
                if must_separate && builder.separates(&template, random, budget) == Some(false) {
                    templates.useless_actions.push(weights.clone());
                    break;
                }
                templates.layouts.push(self.layout(&builder, &template));
                if is_exact {
                    templates.exact.push((builder, template));
                    break;
                }
            }
        }
        Ok(templates)
    }

    /// Tries other bases for the exact templates, by ordering the columns by random weighted degrees. Keeps those of fewest rows.
    fn sample_bases(
        &self,
        templates: &mut RowSetTemplates,
        order: &[usize],
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<()> {
        let unknowns = self.task.shape.unknowns();
        let mut sampled = Vec::new();
        let mut light_count = 0;
        for round in 0..self.sampled_bases {
            for (builder, _) in &templates.exact {
                self.report()?;
                let mut degrees: Vec<i32> = (0..unknowns).map(|_| 2 + random.below(WEIGHT_CHOICES) as i32).collect();
                // A light action puts many of its powers in the basis, which then falls into few chains.
                if let Some(&[light, heavy]) = LIGHT_ACTIONS.get(round) {
                    degrees =
                        builder.weights().iter().map(|&weight| if weight == 0.0 { heavy } else { light }).collect();
                }
                let builder = builder.weighted(&degrees);
                if let Some(template) = builder.build(order, self.roots, budget) {
                    sampled.push((builder, template));
                    light_count += usize::from(round < LIGHT_ACTIONS.len());
                }
            }
        }
        let mut light: Vec<_> = sampled.drain(..light_count).collect();
        light.order_by_key(|(builder, template)| (builder.chains(template), template.rows.len()));
        light.truncate(SHRUNK_LIGHT);
        templates.exact.append(&mut sampled);
        templates.exact.order_by_key(|(_, template)| template.rows.len());
        for (builder, template) in templates.exact.iter().take(LISTED) {
            templates.layouts.push(self.layout(builder, template));
        }
        templates.exact.truncate(SHRUNK);
        templates.exact.append(&mut light);
        Ok(())
    }

    /// Makes each exact template minimal, and does so again with the rows of each degree in other orders.
    fn shrink(
        &self,
        templates: &mut RowSetTemplates,
        rows: &[Row],
        mut order: Vec<usize>,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<()> {
        for round in 0..ROW_ORDERS {
            for (builder, first) in &templates.exact {
                self.report()?;
                let template = if round == 0 { Some(first.clone()) } else { builder.build(&order, self.roots, budget) };
                if let Some(template) = template {
                    templates.layouts.push(self.layout(builder, &builder.shrink(template, budget)));
                }
            }
            // Every other order keeps the rows of each polynomial together.
            random.shuffle(&mut order);
            let group = |row: &Row| if round % 2 == 0 { 0 } else { row.polynomial };
            order.order_by_key(|&k| (height(self.task.shape, &rows[k]), group(&rows[k])));
        }
        Ok(())
    }

    /// Adds the templates that these rows hold to those found. Returns whether one of them is exact.
    fn try_rows(&mut self, rows: Vec<Row>, random: &mut Random, budget: &mut Budget) -> Result<bool> {
        let Task { shape, options, .. } = *self.task;
        self.report()?;
        let mut draft = self.empty.clone();
        for row in rows {
            draft.push(row);
        }
        budget.spend(100 * draft.places.iter().map(Vec::len).sum::<usize>());
        // A template prefers earlier rows, so those of low degree and few terms go first.
        let mut order: Vec<usize> = (0..draft.rows.len()).collect();
        order.order_by_key(|&k| (height(shape, &draft.rows[k]), shape.supports[draft.rows[k].polynomial].len()));

        let mut templates = self.first_templates(&draft, &order, random, budget)?;
        if self.sampled_bases > 0 {
            budget.share(0.5, |budget| self.sample_bases(&mut templates, &order, random, budget))?;
        }
        self.shrink(&mut templates, &draft.rows, order, random, budget)?;

        let RowSetTemplates { mut layouts, exact, useless_actions } = templates;
        let has_exact = !exact.is_empty();
        layouts.dedup();
        let matrices = layouts.into_iter().filter_map(|layout| SquareMatrix::new(shape, layout).ok());
        self.found
            .extend(matrices.filter(|matrix| matrix.order() >= self.roots && matrix.size() <= options.max_columns));
        self.actions.retain(|weights| !useless_actions.contains(weights));
        Ok(has_exact)
    }

    /// How far above the equations' degree a template is sought. Some rewritings have none, and in few unknowns the limit on
    /// columns alone would let their search run for seconds. The basis reaches at most the number of roots above its floor, and
    /// the effective Nullstellensatz suggests Bézout's number for the degree that cancels in its relations.
    fn most_added_degree(&self) -> i32 {
        let degrees = self.task.shape.supports.iter().map(|support| highest_degree(support).max(1));
        let floor = self.floors.last().map_or(0, |floor| degree(floor));
        degrees.fold(1, i32::saturating_mul).saturating_add(floor + self.roots as i32)
    }

    /// Tries the multiples up to each total degree in turn, until they hold an exact template.
    fn try_total_degrees(&mut self, random: &mut Random, budget: &mut Budget) -> Result<()> {
        let shape = self.task.shape;
        let lowest = shape.supports.iter().map(|support| highest_degree(support)).max().unwrap_or(0);
        let highest = lowest.saturating_add(self.most_added_degree());
        let is_small = |&total: &i32| count_up_to(shape.unknowns(), total) <= MOST_COLUMNS as f64;
        for total in (lowest..=highest).take_while(is_small) {
            if budget.is_spent() || self.try_rows(total_degree_rows(shape, total), random, budget)? {
                break;
            }
        }
        Ok(())
    }

    /// The same for a low degree in one group of unknowns, and any in the others. The fewest columns go first.
    fn try_two_degrees(&mut self, group: &[usize], random: &mut Random, budget: &mut Budget) -> Result<()> {
        let shape = self.task.shape;
        let n = shape.unknowns();
        let in_group = |monomial: &Monomial| group.iter().map(|&j| monomial[j]).sum::<i32>();
        let terms = || shape.supports.iter().flatten();
        let inside = terms().map(in_group).max().unwrap_or(0);
        let outside = terms().map(|term| degree(term) - in_group(term)).max().unwrap_or(0);
        let size = |&(low, high): &(i32, i32)| count_up_to(group.len(), low) * count_up_to(n - group.len(), high);
        let mut pairs: Vec<(i32, i32)> = (inside..inside + GROUP_DEGREES)
            .flat_map(|low| (outside..outside + OTHER_DEGREES).map(move |high| (low, high)))
            .collect();
        pairs.retain(|pair| size(pair) <= MOST_COLUMNS as f64);
        pairs.order_by(|a, b| size(a).total_cmp(&size(b)));
        for (low, high) in pairs {
            if self.ends_with_columns(&two_degree_columns(n, group, low, high), random, budget)? {
                break;
            }
        }
        Ok(())
    }

    /// The same for the columns of a resultant matrix, and for ever wider sets around them.
    fn try_seed(&mut self, seed: &SquareMatrix, random: &mut Random, budget: &mut Budget) -> Result<()> {
        for columns in std::iter::successors(Some(column_set(seed)), |columns| Some(widened(columns))).take(WIDTHS) {
            if self.ends_with_columns(&columns, random, budget)? {
                break;
            }
        }
        Ok(())
    }

    /// Tries the rows that fit the columns. Returns whether larger sets are pointless: this one holds an exact template, is too
    /// large, or has used up the budget.
    fn ends_with_columns(&mut self, columns: &MonomialSet, random: &mut Random, budget: &mut Budget) -> Result<bool> {
        let shape = self.task.shape;
        if budget.spend(100 * columns.len() * shape.terms()).is_none() || columns.len() > MOST_COLUMNS {
            return Ok(true);
        }
        self.try_rows(fitting_rows(shape, columns), random, budget)
    }
}

/// Runs `work` with a search for templates of a family with so many roots, and returns what it found.
fn with_search(
    task: &Task,
    roots: usize,
    random: &mut Random,
    work: impl FnOnce(&mut TemplateSearch, &mut Random) -> Result<()>,
) -> Result<Vec<SquareMatrix>> {
    let shape = task.shape;
    let n = shape.unknowns();
    let system = Reduced::new(shape, Eigenvalue::Absent);
    let values = system.residues(task.residues, Residue::zero());
    let mut actions: Vec<Vec<f64>> = (0..n).rev().map(|j| (0..n).map(|k| f64::from(j == k)).collect()).collect();
    if n > 1 {
        actions.push((0..n).map(|_| random.weight()).collect());
    }
    let floor = |power: i32| shape.nonzero.iter().map(|&nonzero| power * i32::from(nonzero)).collect();
    let floors = (0..if shape.nonzero.contains(&true) { FLOORS } else { 1 }).map(floor).collect();
    let empty = Draft::new(&system, &values);
    let mut search = TemplateSearch { task, empty, actions, floors, roots, sampled_bases: 0, found: Vec::new() };
    work(&mut search, random)?;
    Ok(search.found)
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
pub fn by_degree(task: &Task, roots: usize, random: &mut Random, budget: &mut Budget) -> Result<Vec<SquareMatrix>> {
    with_search(task, roots, random, |search, random| search.try_total_degrees(random, budget))
}

/// The same with many bases, and with two degrees where some unknowns enter almost linearly.
pub fn thorough(task: &Task, roots: usize, random: &mut Random, budget: &mut Budget) -> Result<Vec<SquareMatrix>> {
    with_search(task, roots, random, |search, random| {
        search.sampled_bases = if task.shape.unknowns() > 1 { SAMPLED_BASES } else { 0 };
        let group = nearly_linear_group(task.shape);
        if (2..task.shape.unknowns()).contains(&group.len()) {
            budget.share(0.6, |budget| search.try_two_degrees(&group, random, budget))?;
        }
        search.try_total_degrees(random, budget)
    })
}

/// Templates from the columns of resultant matrices, widened if need be.
pub fn by_columns(
    task: &Task,
    roots: usize,
    seeds: &[&SquareMatrix],
    random: &mut Random,
    budget: &mut Budget,
) -> Result<Vec<SquareMatrix>> {
    with_search(task, roots, random, |search, random| {
        for (k, seed) in seeds.iter().enumerate() {
            budget.share(1.0 / (seeds.len() - k) as f64, |budget| search.try_seed(seed, random, budget))?;
        }
        Ok(())
    })
}
