//! Elimination templates: a fixed elimination that writes the products of a basis with an action in that basis.
//!
//! Among the columns of some rows, call those *permissible* whose products with the action are columns too, and those
//! products *reducible*. Eliminate the other columns first, then the reducible, then the permissible. Where a reducible
//! column gets no pivot, its sources stop being permissible, and the elimination is repeated. The permissible columns
//! without a pivot are then a basis. All ranks are those of the family, taken at random parameters modulo the prime.

use crate::base::control::Budget;
use crate::base::number::Field;
use crate::base::random::Random;
use crate::base::residue::Residue;
use crate::linalg::echelon::Echelon;
use crate::plan::matrix::arrange::{Draft, inverse};
use crate::plan::matrix::layout::Layout;
use crate::plan::matrix::reduction::Eigenvalue;
use crate::plan::options::{Construction, Row};
use crate::poly::monomial::{Monomial, divides, grevlex, stepped};

/// The rows to choose from, and the action.
pub struct Builder<'a> {
    draft: &'a Draft<'a>,
    weights: &'a [f64],
    /// The columns, highest first.
    falling: Vec<usize>,
    /// For each column and unknown, the column of their product.
    products: Vec<Vec<Option<usize>>>,
    /// Basis monomials must be multiples of this, which leaves out roots where one of its unknowns is zero.
    floor: &'a Monomial,
}

#[derive(Clone)]
pub struct Template {
    /// Indices into the draft.
    pub rows: Vec<usize>,
    excess: Vec<usize>,
    wanted: Vec<usize>,
    pub basis: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Role {
    Excess,
    Reducible,
    Permissible,
}

impl<'a> Builder<'a> {
    pub fn new(draft: &'a Draft<'a>, weights: &'a [f64], floor: &'a Monomial) -> Self {
        let columns = &draft.columns;
        let mut falling: Vec<usize> = (0..columns.len()).collect();
        falling.sort_by(|&a, &b| grevlex(&columns[b], &columns[a]));
        let products =
            columns.iter().map(|m| (0..m.len()).map(|j| columns.find(&stepped(m, j, 1))).collect()).collect();
        Self { draft, weights, falling, products, floor }
    }

    /// The same with the columns ordered by a weighted degree first, which leads to another basis.
    pub fn weighted(&self, degrees: &[i32]) -> Self {
        let mut falling = self.falling.clone();
        falling.sort_by_key(|&k| {
            -self.draft.columns[k].iter().zip(degrees).map(|(power, degree)| power * degree).sum::<i32>()
        });
        Self { falling, products: self.products.clone(), ..*self }
    }

    fn acted(&self, column: usize) -> impl Iterator<Item = Option<usize>> {
        self.products[column].iter().zip(self.weights).filter(|entry| *entry.1 != 0.0).map(|entry| *entry.0)
    }

    /// Eliminates with the columns in the given order. With `track`, an identity on the right records the combinations.
    fn echelon(&self, rows: &[usize], position: &[usize], track: bool, budget: &mut Budget) -> Option<Echelon> {
        let mut echelon = Echelon::new(position.len() + if track { rows.len() } else { 0 });
        for (k, &row) in rows.iter().enumerate() {
            let entries = || self.draft.entries(row).map(|(column, value)| (position[column], value));
            let marker = track.then_some((position.len() + rows.len() - 1 - k, Residue::one()));
            echelon.insert(entries().chain(marker), budget);
            budget.spend(0)?;
        }
        Some(echelon)
    }

    /// The basis once every reducible column has a pivot, and for each column whether it can be expressed in that basis.
    fn settle(&self, rows: &[usize], most: usize, budget: &mut Budget) -> Option<(Vec<usize>, Vec<bool>)> {
        let size = self.falling.len();
        let mut usable = vec![false; size];
        rows.iter().flat_map(|&row| &self.draft.places[row]).for_each(|&column| usable[column] = true);
        let mut permissible: Vec<usize> =
            self.falling.iter().copied().filter(|&k| divides(self.floor, &self.draft.columns[k])).collect();
        loop {
            permissible.retain(|&k| self.acted(k).all(|product| product.is_some_and(|product| usable[product])));
            let mut roles = vec![Role::Excess; size];
            permissible.iter().flat_map(|&k| self.acted(k)).flatten().for_each(|k| roles[k] = Role::Reducible);
            permissible.iter().for_each(|&k| roles[k] = Role::Permissible);
            let mut order = self.falling.clone();
            order.sort_by_key(|&k| roles[k]);
            let position = inverse(&order);
            budget.spend(40 * size)?;
            let echelon = self.echelon(rows, &position, false, budget)?;
            let free = |role: Role| {
                order
                    .iter()
                    .copied()
                    .filter(|&k| roles[k] == role && !echelon.is_pivot(position[k]))
                    .collect::<Vec<_>>()
            };
            let (stuck, basis) = (free(Role::Reducible), free(Role::Permissible));
            if stuck.is_empty() {
                (1..=most).contains(&basis.len()).then_some(())?;
                // Back substitution: an excess column is expressible if its row has only such columns beside the pivot.
                let mut is_expressible: Vec<bool> = roles.iter().map(|&role| role != Role::Excess).collect();
                for (at, &k) in order.iter().enumerate().rev().filter(|entry| roles[*entry.1] == Role::Excess) {
                    let mut others = echelon.tail(at).iter().zip(&order[at + 1..]);
                    is_expressible[k] =
                        echelon.is_pivot(at) && others.all(|(value, &other)| value.is_zero() || is_expressible[other]);
                }
                return Some((basis, is_expressible));
            }
            stuck.into_iter().for_each(|k| usable[k] = false);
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
        order.sort_by_key(|k| (basis.contains(k), wanted.contains(k)));
        order
    }

    /// Whether each eigenvalue has only one eigenvector, as the powers of the action on a random vector show. If roots
    /// share the action's value, as mirror images do, the eigenvectors mix them.
    pub fn separates(&self, template: &Template, random: &mut Random, budget: &mut Budget) -> Option<bool> {
        let (order, count) = (self.with_last(&template.wanted, &template.basis), template.basis.len());
        let position = inverse(&order);
        let mut echelon = self.echelon(&template.rows, &position, false, budget)?;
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
        let (basis, is_expressible) = self.settle(rows, most, budget)?;
        let (wanted, size) = (self.wanted(&is_expressible, &basis)?, self.falling.len());
        let order = self.with_last(&wanted, &basis);
        let position = inverse(&order);
        let mut tracked = self.echelon(rows, &position, true, budget)?;
        let mut is_needed = vec![false; rows.len()];
        for &column in &wanted {
            let remainder = tracked.remainder([(position[column], Residue::one())].into_iter(), budget);
            remainder
                .iter()
                .filter(|entry| entry.0 >= size)
                .for_each(|entry| is_needed[size + rows.len() - 1 - entry.0] = true);
        }
        let rows: Vec<usize> = rows.iter().zip(is_needed).filter(|entry| entry.1).map(|entry| *entry.0).collect();
        let echelon = self.echelon(&rows, &position, false, budget)?;
        let excess = order[..size - basis.len() - wanted.len()]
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
