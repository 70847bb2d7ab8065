//! Elimination templates: a fixed elimination that writes the products of a basis with an action in that basis.
//!
//! Among the columns of some rows, call those *permissible* whose products with the action are columns too, and those
//! products *reducible*. Eliminate the other columns first, then the reducible, then the permissible. Where a reducible
//! column gets no pivot, its sources stop being permissible, and the elimination is repeated. The permissible columns
//! without a pivot are then a basis. All ranks are those of the family, taken at random parameters modulo the prime.

use crate::math::base::control::Budget;
use crate::math::base::number::Field;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::linalg::echelon::Echelon;
use crate::math::poly::monomial::{Monomial, divides, grevlex, stepped};
use crate::plan::matrix::arrange::{Draft, inverse};
use crate::plan::matrix::layout::Layout;
use crate::plan::matrix::reduction::Eigenvalue;
use crate::plan::options::{Construction, Row};

/// Builds templates for one action, from any subset of the rows of a draft. Columns and rows are indices into that draft.
pub struct TemplateBuilder<'a> {
    draft: &'a Draft<'a>,
    /// The action is the linear form with these weights.
    weights: &'a [f64],
    /// The columns, highest first.
    falling: Vec<usize>,
    /// For each column and unknown, the column of their product.
    products: Vec<Vec<Option<usize>>>,
    /// Basis monomials must be multiples of this, which leaves out roots where one of its unknowns is zero.
    floor: &'a Monomial,
}

/// Rows, and the three kinds of columns that they eliminate to. There is one row for each excess and each wanted column.
#[derive(Clone)]
pub struct Template {
    pub rows: Vec<usize>,
    /// The columns that are eliminated only to get them out of the way.
    excess: Vec<usize>,
    /// The columns that the elimination expresses in the basis.
    wanted: Vec<usize>,
    pub basis: Vec<usize>,
}

/// The kinds of columns, in the order of their elimination.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum ColumnRole {
    Excess,
    Reducible,
    Permissible,
}

/// A basis in which every product with the action can be expressed.
struct ClosedBasis {
    columns: Vec<usize>,
    /// For each column of the draft, whether the rows express it in the basis.
    is_expressible: Vec<bool>,
}

/// For each column, whether an echelon form with the columns in the given order expresses it in the basis. By back
/// substitution, an excess column is expressible if its row has only such columns beside the pivot.
fn expressible_columns(echelon: &Echelon, order: &[usize], roles: &[ColumnRole]) -> Vec<bool> {
    let mut is_expressible: Vec<bool> = roles.iter().map(|&role| role != ColumnRole::Excess).collect();
    for (at, &column) in order.iter().enumerate().rev() {
        if roles[column] == ColumnRole::Excess {
            let mut others = echelon.tail(at).iter().zip(&order[at + 1..]);
            is_expressible[column] =
                echelon.is_pivot(at) && others.all(|(value, &other)| value.is_zero() || is_expressible[other]);
        }
    }
    is_expressible
}

impl<'a> TemplateBuilder<'a> {
    pub fn new(draft: &'a Draft<'a>, weights: &'a [f64], floor: &'a Monomial) -> Self {
        let columns = &draft.columns;
        let mut falling: Vec<usize> = (0..columns.len()).collect();
        falling.order_by(|&a, &b| grevlex(&columns[b], &columns[a]));
        let products =
            columns.iter().map(|m| (0..m.len()).map(|j| columns.find(&stepped(m, j, 1))).collect()).collect();
        Self { draft, weights, falling, products, floor }
    }

    /// The same with the columns ordered by a weighted degree first, which leads to another basis.
    pub fn weighted(&self, degrees: &[i32]) -> Self {
        let mut falling = self.falling.clone();
        falling.order_by_key(|&k| {
            -self.draft.columns[k].iter().zip(degrees).map(|(power, degree)| power * degree).sum::<i32>()
        });
        Self { falling, products: self.products.clone(), ..*self }
    }

    pub fn weights(&self) -> &[f64] {
        self.weights
    }

    /// The number of a template's columns that are products of the action with the basis, and lie outside it.
    pub fn chains(&self, template: &Template) -> usize {
        template
            .basis
            .iter()
            .flat_map(|&k| self.acted(k))
            .flatten()
            .filter(|product| !template.basis.contains(product))
            .count()
    }

    /// The products of a column with the unknowns of the action. `None` stands for a product that is no column.
    fn acted(&self, column: usize) -> impl Iterator<Item = Option<usize>> {
        self.products[column].iter().zip(self.weights).filter(|entry| *entry.1 != 0.0).map(|entry| *entry.0)
    }

    /// Eliminates the rows, with each column moved to the given position.
    fn echelon(&self, rows: &[usize], position: &[usize], budget: &mut Budget) -> Option<Echelon> {
        let mut echelon = Echelon::new(position.len());
        for &row in rows {
            echelon.insert(self.entries_at(row, position), budget);
            budget.spend(0)?;
        }
        Some(echelon)
    }

    /// The entries of a row, with each column moved to the given position.
    fn entries_at(&self, row: usize, position: &[usize]) -> impl Iterator<Item = (usize, Residue)> {
        self.draft.entries(row).map(|(column, value)| (position[column], value))
    }

    /// The rows that take part in expressing the wanted columns.
    fn needed_rows(
        &self,
        rows: &[usize],
        wanted: &[usize],
        position: &[usize],
        budget: &mut Budget,
    ) -> Option<Vec<usize>> {
        // An identity on the right records the combinations. It runs backwards, so that later rows are the ones left out.
        let width = position.len() + rows.len();
        let mut echelon = Echelon::new(width);
        for (k, &row) in rows.iter().enumerate() {
            echelon.insert(self.entries_at(row, position).chain([(width - 1 - k, Residue::one())]), budget);
            budget.spend(0)?;
        }
        let mut is_needed = vec![false; rows.len()];
        for &column in wanted {
            for (at, _) in echelon.remainder([(position[column], Residue::one())].into_iter(), budget) {
                if at >= position.len() {
                    is_needed[width - 1 - at] = true;
                }
            }
        }
        Some((0..rows.len()).filter(|&k| is_needed[k]).map(|k| rows[k]).collect())
    }

    /// The role of each column, given the permissible ones.
    fn roles(&self, permissible: &[usize]) -> Vec<ColumnRole> {
        let mut roles = vec![ColumnRole::Excess; self.falling.len()];
        for product in permissible.iter().flat_map(|&k| self.acted(k)).flatten() {
            roles[product] = ColumnRole::Reducible;
        }
        for &column in permissible {
            roles[column] = ColumnRole::Permissible;
        }
        roles
    }

    /// Repeats the elimination until every reducible column has a pivot. `None` unless the basis then has from 1 to `most` columns.
    fn closed_basis(&self, rows: &[usize], most: usize, budget: &mut Budget) -> Option<ClosedBasis> {
        let size = self.falling.len();
        // A column may be a product with the action if some row reaches it, and no elimination has left it without a pivot.
        let mut is_usable = vec![false; size];
        for &column in rows.iter().flat_map(|&row| &self.draft.places[row]) {
            is_usable[column] = true;
        }
        let mut permissible: Vec<usize> =
            self.falling.iter().copied().filter(|&k| divides(self.floor, &self.draft.columns[k])).collect();
        loop {
            permissible.retain(|&k| self.acted(k).all(|product| product.is_some_and(|product| is_usable[product])));
            let roles = self.roles(&permissible);
            let mut order = self.falling.clone();
            order.order_by_key(|&k| roles[k]);
            let position = inverse(&order);
            budget.spend(40 * size)?;
            let echelon = self.echelon(rows, &position, budget)?;
            let without_pivot = |role: ColumnRole| -> Vec<usize> {
                order.iter().copied().filter(|&k| roles[k] == role && !echelon.is_pivot(position[k])).collect()
            };
            let stuck = without_pivot(ColumnRole::Reducible);
            if stuck.is_empty() {
                let columns = without_pivot(ColumnRole::Permissible);
                if !(1..=most).contains(&columns.len()) {
                    return None;
                }
                return Some(ClosedBasis { columns, is_expressible: expressible_columns(&echelon, &order, &roles) });
            }
            for column in stuck {
                is_usable[column] = false;
            }
        }
    }

    /// The columns outside the basis that must be expressed in it: its products with the action, and for each other
    /// unknown a product that lets its value be read off.
    fn wanted(&self, is_expressible: &[bool], basis: &[usize]) -> Option<Vec<usize>> {
        let mut known: Vec<usize> =
            basis.iter().flat_map(|&k| self.acted(k)).flatten().chain(basis.iter().copied()).collect();
        for j in 0..self.weights.len() {
            let pairs = self.falling.iter().rev().filter_map(|&k| Some([k, self.products[k][j]?]));
            let missing = |pair: &[usize; 2]| pair.iter().filter(|k| !known.contains(k)).count();
            let pair = pairs.filter(|pair| pair.iter().all(|&k| is_expressible[k])).min_by_key(missing)?;
            known.extend(pair);
        }
        Some(self.falling.iter().copied().filter(|k| known.contains(k) && !basis.contains(k)).collect())
    }

    /// The columns, ending in the wanted ones and then the basis.
    fn with_last(&self, wanted: &[usize], basis: &[usize]) -> Vec<usize> {
        let mut order = self.falling.clone();
        order.order_by_key(|k| (basis.contains(k), wanted.contains(k)));
        order
    }

    /// Whether each eigenvalue has only one eigenvector, as the powers of the action on a random vector show. If roots
    /// share the action's value, as mirror images do, the eigenvectors mix them.
    pub fn separates(&self, template: &Template, random: &mut Random, budget: &mut Budget) -> Option<bool> {
        let order = self.with_last(&template.wanted, &template.basis);
        let count = template.basis.len();
        let position = inverse(&order);
        let mut echelon = self.echelon(&template.rows, &position, budget)?;
        let mut vector: Vec<_> = order[order.len() - count..].iter().map(|&k| (k, random.residue())).collect();
        let mut powers = Echelon::new(order.len());
        for _ in 0..count {
            powers.insert(vector.iter().map(|&(k, value)| (position[k], value)), budget);
            let products = vector.iter().flat_map(|&(k, value)| {
                let terms = self.products[k].iter().zip(self.weights).filter(|term| *term.1 != 0.0);
                terms.filter_map(move |(&product, &weight)| {
                    Some((product?, value * Residue::from_complex(weight.into())))
                })
            });
            let remainder = echelon.remainder(products.map(|(k, value)| (position[k], value)), budget);
            vector = remainder.into_iter().map(|(at, value)| (order[at], value)).collect();
        }
        Some(powers.rank() == count)
    }

    /// The template of the given rows with at most `most` basis monomials. Rows that it does not need are dropped, later
    /// ones first.
    pub fn build(&self, rows: &[usize], most: usize, budget: &mut Budget) -> Option<Template> {
        let ClosedBasis { columns: basis, is_expressible } = self.closed_basis(rows, most, budget)?;
        let wanted = self.wanted(&is_expressible, &basis)?;
        let order = self.with_last(&wanted, &basis);
        let position = inverse(&order);
        let rows = self.needed_rows(rows, &wanted, &position, budget)?;
        // An excess column without a pivot depends on the others, and is dropped.
        let echelon = self.echelon(&rows, &position, budget)?;
        let excess = order[..order.len() - basis.len() - wanted.len()]
            .iter()
            .copied()
            .filter(|&k| echelon.is_pivot(position[k]))
            .collect();
        let template = Template { rows, excess, wanted, basis };
        (template.rows.len() == template.excess.len() + template.wanted.len()).then_some(template)
    }

    /// Tries to do without each row in turn, with whatever basis then results.
    pub fn shrink(&self, mut best: Template, budget: &mut Budget) -> Template {
        for row in best.rows.clone().into_iter().rev() {
            let others: Vec<usize> = best.rows.iter().copied().filter(|&other| other != row).collect();
            if others.len() < best.rows.len() && !budget.is_spent() {
                best = self
                    .build(&others, best.basis.len(), budget)
                    .filter(|smaller| smaller.basis.len() == best.basis.len())
                    .unwrap_or(best);
            }
        }
        best
    }

    /// The template as the matrix of a u-resultant, whose u-polynomial has the given index.
    pub fn layout(&self, template: &Template, action: usize) -> Layout {
        let monomial = |&k: &usize| self.draft.columns[k].clone();
        let own_rows = template.rows.iter().map(|&row| self.draft.rows[row].clone());
        Layout {
            construction: Construction::Template,
            eigenvalue: Eigenvalue::Form(self.weights.to_vec()),
            rows: own_rows.chain(template.basis.iter().map(|k| Row::new(action, monomial(k)))).collect(),
            columns: template.excess.iter().chain(&template.wanted).chain(&template.basis).map(monomial).collect(),
            constant: template.rows.len(),
            excess: template.excess.len(),
            verified: false,
        }
    }
}
