//! From rows of full column rank to a square matrix: choosing the rows, cutting out a closed block, and permuting the
//! largest constant block to the front.

use super::layout::Layout;
use super::reduction::Reduced;
use crate::math::base::control::Budget;
use crate::math::base::order::StableOrder;
use crate::math::base::residue::Residue;
use crate::math::linalg::echelon::Echelon;
use crate::math::poly::monomial::{MonomialSet, difference};
use crate::plan::options::{Construction, Row};
use std::collections::VecDeque;

/// The rows from which the search for a closed block starts. They are spread evenly over the matrix.
const BLOCK_SEEDS: usize = 8;

/// A matrix under construction: rows, the columns that they reach, and their values modulo the prime at a random eigenvalue.
#[derive(Clone)]
pub struct Draft<'a> {
    pub system: &'a Reduced,
    /// For each polynomial, the coefficient at each point of its support.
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

    /// Adds a row, and those of its columns that are new.
    pub fn push(&mut self, row: Row) {
        self.places.push(self.system.columns_of(&row).map(|monomial| self.columns.insert(&monomial)).collect());
        self.rows.push(row);
    }

    /// The column and the value of each term of a row.
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, Residue)> {
        self.places[row].iter().copied().zip(self.values[self.rows[row].polynomial].iter().copied())
    }

    /// The draft of some of the rows, with only the columns that they reach.
    pub fn subset(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut subset = Self::new(self.system, self.values);
        for row in rows {
            subset.push(self.rows[row].clone());
        }
        subset
    }

    /// The position of each column in lexicographic order, which keeps the rows of an echelon form short.
    fn banded_positions(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.columns.len()).collect();
        order.order_by_key(|&k| &self.columns[k]);
        inverse(&order)
    }

    /// The first rows in the given order that make a non-singular square matrix. That it is so at one eigenvalue shows
    /// that the matrix polynomial is not identically singular.
    pub fn square(&self, order: impl IntoIterator<Item = usize>, budget: &mut Budget) -> Option<Self> {
        let size = self.columns.len();
        let position = self.banded_positions();
        let mut echelon = Echelon::new(size);
        let mut chosen = Vec::new();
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
        let mut tried = MonomialSet::default();
        while !budget.is_spent() {
            // The number of rows that reach each column.
            let mut reach = vec![0; self.columns.len()];
            for &column in self.places.iter().flatten() {
                reach[column] += 1;
            }
            let untried = (0..reach.len()).filter(|&k| tried.find(&self.columns[k]).is_none());
            let Some(column) = untried.min_by_key(|&k| reach[k]) else { break };
            // To drop far more rows than there are to spare would leave too few for full rank.
            let spare = self.rows.len() - self.columns.len();
            if reach[column] > 2 * (spare + 1) {
                break;
            }
            tried.insert(&self.columns[column]);
            let smaller = self.subset((0..self.rows.len()).filter(|&row| !self.places[row].contains(&column)));
            budget.spend(100 * reach.iter().sum::<usize>());
            let rows = smaller.rows.len();
            if rows >= smaller.columns.len().max(1) && smaller.square(0..rows, budget).is_some() {
                self = smaller;
            }
        }
        self
    }

    /// A perfect matching of a square matrix: for each column a row of its own, among those that reach it.
    fn matching(&self) -> Option<Vec<usize>> {
        let size = self.rows.len();
        let mut row_of = vec![None; size];
        let mut column_of = vec![None; size];
        for start in 0..size {
            // A breadth-first search finds a path from the new row to a column that has no row yet.
            let mut reached_from = vec![None; size];
            let mut queue = VecDeque::from([start]);
            let mut unmatched = None;
            while unmatched.is_none() {
                let row = queue.pop_front()?;
                let fresh: Vec<_> = self.places[row].iter().copied().filter(|&k| reached_from[k].is_none()).collect();
                for &column in &fresh {
                    reached_from[column] = Some(row);
                }
                unmatched = fresh.iter().copied().find(|&k| row_of[k].is_none());
                queue.extend(fresh.iter().filter_map(|&k| row_of[k]));
            }
            // Each row on that path takes the column that it reached, and frees its old one for the row before it.
            while let Some(column) = unmatched {
                row_of[column] = reached_from[column];
                unmatched = column_of[reached_from[column]?].replace(column);
            }
        }
        row_of.into_iter().collect()
    }

    /// The least set of rows that holds `seed`, and the matched row of every column that it reaches, in the order of discovery.
    fn closure(&self, seed: usize, row_of: &[usize]) -> Vec<usize> {
        let mut rows = vec![seed];
        let mut is_seen = vec![false; row_of.len()];
        is_seen[seed] = true;
        let mut next = 0;
        while let Some(&row) = rows.get(next) {
            for matched in self.places[row].iter().map(|&column| row_of[column]) {
                if !is_seen[matched] {
                    is_seen[matched] = true;
                    rows.push(matched);
                }
            }
            next += 1;
        }
        rows
    }

    /// Of a square matrix, a smaller one whose rows reach no other columns. A root's monomials are in its kernel too.
    pub fn closed_block(&self) -> Option<Self> {
        let row_of = self.matching()?;
        let size = row_of.len();
        // The closure of the row that was discovered last lies within the block, and may be smaller.
        let shrink = |seed: usize| {
            let smaller =
                |rows: &Vec<usize>| Some(self.closure(*rows.last()?, &row_of)).filter(|next| next.len() < rows.len());
            std::iter::successors(Some(self.closure(seed, &row_of)), smaller).last()
        };
        let mut rows = (0..size).step_by(size.div_ceil(BLOCK_SEEDS)).filter_map(shrink).min_by_key(Vec::len)?;
        rows.sort_unstable();
        (rows.len() < size).then(|| self.subset(rows))
    }

    /// The highest power of the eigenvalue in each column.
    fn column_degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.columns.len()];
        for (row, places) in self.rows.iter().zip(&self.places) {
            for term in &self.system.terms[row.polynomial] {
                let column = places[term.point];
                degrees[column] = term.power.max(degrees[column]);
            }
        }
        degrees
    }

    /// Permutes a square matrix so that either every constant column or every constant row is in `M11`, whichever
    /// leaves the smaller eigenproblem.
    pub fn layout(&self, construction: Construction, budget: &mut Budget) -> Layout {
        let size = self.rows.len();
        let degrees = self.column_degrees();
        let is_constant = |row: usize| self.system.degree(self.rows[row].polynomial) == 0;
        let mut rows: Vec<usize> = (0..size).collect();
        rows.order_by_key(|&row| !is_constant(row));
        let mut columns: Vec<usize> = (0..size).collect();
        columns.order_by_key(|&k| (degrees[k], &self.columns[k]));

        // Eliminating the constant rows spreads the highest degree over all columns. Eliminating the constant columns leaves
        // each other column its own degree.
        let constant_rows = rows.partition_point(|&row| is_constant(row));
        let by_rows = (size - constant_rows) * degrees.iter().max().unwrap_or(&0) <= degrees.iter().sum();
        let constant = if by_rows { constant_rows } else { columns.partition_point(|&k| degrees[k] == 0) };

        // An elimination on the leading `width` columns finds the rows and columns that make `M11` regular.
        let width = if by_rows { size } else { constant };
        let position = inverse(&columns);
        let mut echelon = Echelon::new(width);
        let is_chosen = |&row: &usize| {
            let entries = self.entries(row).map(|(k, value)| (position[k], value)).filter(|entry| entry.0 < width);
            echelon.rank() < constant && echelon.insert(entries, budget).is_some()
        };
        let (top, bottom): (Vec<usize>, Vec<usize>) = rows.into_iter().partition(is_chosen);
        columns.order_by_key(|&k| !(position[k] < width && echelon.is_pivot(position[k])));

        // All monomials are divided by their common factor, so that the least power of each unknown is zero.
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
    for (at, &item) in order.iter().enumerate() {
        position[item] = at;
    }
    position
}
