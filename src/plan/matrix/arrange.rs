//! From rows of full column rank to a square matrix: choosing the rows, cutting out a closed block, and permuting the
//! largest constant block to the front.

use super::layout::Layout;
use super::reduction::Reduced;
use crate::base::control::Budget;
use crate::base::residue::Residue;
use crate::linalg::echelon::Echelon;
use crate::plan::options::{Construction, Row};
use crate::poly::monomial::{MonomialSet, difference};

/// Rows, the columns that they reach, and their values modulo the prime at a random eigenvalue.
#[derive(Clone)]
pub struct Draft<'a> {
    pub system: &'a Reduced,
    pub values: &'a [Vec<Residue>],
    pub rows: Vec<Row>,
    pub columns: MonomialSet,
    /// For each row, the column of each point of its support.
    pub places: Vec<Vec<usize>>,
}

impl<'a> Draft<'a> {
    pub fn new(system: &'a Reduced, values: &'a [Vec<Residue>]) -> Self {
        Self { system, values, rows: Vec::new(), columns: MonomialSet::default(), places: Vec::new() }
    }

    pub fn push(&mut self, row: Row) {
        self.places.push(self.system.columns_of(&row).map(|monomial| self.columns.insert(&monomial)).collect());
        self.rows.push(row);
    }

    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, Residue)> {
        self.places[row].iter().copied().zip(self.values[self.rows[row].polynomial].iter().copied())
    }

    pub fn subset(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut subset = Self::new(self.system, self.values);
        rows.into_iter().for_each(|row| subset.push(self.rows[row].clone()));
        subset
    }

    /// The position of each column in lexicographic order, which keeps the rows of an echelon form short.
    pub fn banded_positions(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.columns.len()).collect();
        order.sort_by_key(|&k| &self.columns[k]);
        inverse(&order)
    }

    /// The first rows in the given order that make a non-singular square matrix. That it is so at one eigenvalue shows
    /// that the matrix polynomial is not identically singular.
    pub fn square(&self, order: impl IntoIterator<Item = usize>, budget: &mut Budget) -> Option<Self> {
        let (size, position) = (self.columns.len(), self.banded_positions());
        let (mut echelon, mut chosen) = (Echelon::new(size), Vec::new());
        for row in order {
            if chosen.len() < size && echelon.insert(self.entries(row).map(|(k, v)| (position[k], v)), budget).is_some()
            {
                chosen.push(row);
            }
        }
        (chosen.len() == size).then(|| self.subset(chosen))
    }

    /// Of rows with full column rank, drops one column after another, with the rows that reach it, while the rank stays full.
    pub fn trimmed(mut self, budget: &mut Budget) -> Self {
        let mut needed = MonomialSet::default();
        while !budget.is_spent() {
            let mut reach = vec![0; self.columns.len()];
            self.places.iter().flatten().for_each(|&k| reach[k] += 1);
            let open = (0..reach.len()).filter(|&k| needed.find(&self.columns[k]).is_none());
            let spare = self.rows.len() - self.columns.len();
            let Some(column) = open.min_by_key(|&k| reach[k]).filter(|&k| reach[k] <= 2 * (spare + 1)) else { break };
            needed.insert(&self.columns[column]);
            let smaller = self.subset((0..self.rows.len()).filter(|&row| !self.places[row].contains(&column)));
            budget.spend(100 * reach.iter().sum::<usize>());
            let rows = smaller.rows.len();
            if rows >= smaller.columns.len().max(1) && smaller.square(0..rows, budget).is_some() {
                self = smaller;
            }
        }
        self
    }

    /// A row for each column, among those that reach it, by augmenting paths.
    fn matching(&self) -> Option<Vec<usize>> {
        let size = self.rows.len();
        let (mut owner, mut owned) = (vec![None; size], vec![None; size]);
        for start in 0..size {
            let (mut reached_from, mut queue, mut next) = (vec![None; size], vec![start], 0);
            let mut free = loop {
                let row = *queue.get(next)?;
                next += 1;
                let fresh: Vec<_> = self.places[row].iter().copied().filter(|&k| reached_from[k].is_none()).collect();
                fresh.iter().for_each(|&k| reached_from[k] = Some(row));
                match fresh.iter().find(|&&k| owner[k].is_none()) {
                    Some(&column) => break Some(column),
                    None => queue.extend(fresh.iter().filter_map(|&k| owner[k])),
                }
            };
            while let Some(column) = free {
                owner[column] = reached_from[column];
                free = owned[reached_from[column]?].replace(column);
            }
        }
        owner.into_iter().collect()
    }

    /// Of a square matrix, a smaller one whose rows reach no other columns. A root's monomials are in its kernel too.
    pub fn closed_block(&self) -> Option<Self> {
        let owner = self.matching()?;
        let closure = |seed: usize| {
            let (mut rows, mut seen, mut next) = (vec![seed], vec![false; owner.len()], 0);
            seen[seed] = true;
            while let Some(&row) = rows.get(next) {
                rows.extend(
                    self.places[row].iter().map(|&k| owner[k]).filter(|&row| !std::mem::replace(&mut seen[row], true)),
                );
                next += 1;
            }
            rows
        };
        let shrink = |seed: usize| {
            let smaller = |rows: &Vec<usize>| Some(closure(*rows.last()?)).filter(|next| next.len() < rows.len());
            std::iter::successors(Some(closure(seed)), smaller).last()
        };
        const SEEDS: usize = 8;
        let mut rows = (0..owner.len()).step_by(owner.len().div_ceil(SEEDS)).filter_map(shrink).min_by_key(Vec::len)?;
        rows.sort_unstable();
        (rows.len() < owner.len()).then(|| self.subset(rows))
    }

    /// Permutes a square matrix so that either every constant column or every constant row is in `M11`, whichever
    /// leaves the smaller eigenproblem.
    pub fn layout(&self, construction: Construction, budget: &mut Budget) -> Layout {
        let size = self.rows.len();
        let mut degrees = vec![0; size];
        for (row, places) in self.rows.iter().zip(&self.places) {
            self.system.terms[row.polynomial]
                .iter()
                .for_each(|t| degrees[places[t.point]] = t.power.max(degrees[places[t.point]]));
        }
        let (mut rows, mut columns): (Vec<usize>, Vec<usize>) = ((0..size).collect(), (0..size).collect());
        rows.sort_by_key(|&row| self.system.degree(self.rows[row].polynomial) > 0);
        columns.sort_by_key(|&k| (degrees[k], &self.columns[k]));
        let constant_rows = rows.partition_point(|&row| self.system.degree(self.rows[row].polynomial) == 0);
        let by_rows = (size - constant_rows) * degrees.iter().max().unwrap_or(&0) <= degrees.iter().sum();
        let constant = if by_rows { constant_rows } else { columns.partition_point(|&k| degrees[k] == 0) };

        let (position, width) = (inverse(&columns), if by_rows { size } else { constant });
        let mut echelon = Echelon::new(width);
        let is_chosen = |&row: &usize| {
            let entries = self.entries(row).map(|(k, value)| (position[k], value)).filter(|entry| entry.0 < width);
            echelon.rank() < constant && echelon.insert(entries, budget).is_some()
        };
        let (top, bottom): (Vec<usize>, Vec<usize>) = rows.into_iter().partition(is_chosen);
        columns.sort_by_key(|&k| !(position[k] < width && echelon.is_pivot(position[k])));

        let lowest: Vec<i32> =
            (0..self.system.dimension).map(|j| self.columns.iter().map(|m| m[j]).min().unwrap_or(0)).collect();
        let moved = |&row: &usize| Row::new(self.rows[row].polynomial, difference(&self.rows[row].shift, &lowest));
        Layout {
            construction,
            eigenvalue: self.system.eigenvalue.clone(),
            rows: top.iter().chain(&bottom).map(moved).collect(),
            columns: columns.iter().map(|&k| difference(&self.columns[k], &lowest)).collect(),
            constant: top.len(),
            excess: 0,
            verified: false,
        }
    }
}

/// The inverse of a permutation.
pub fn inverse(order: &[usize]) -> Vec<usize> {
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(at, &item)| position[item] = at);
    position
}
