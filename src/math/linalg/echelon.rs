//! Row echelon form modulo the prime, built one row at a time.

use crate::math::base::control::Budget;
use crate::math::base::number::Field;
use crate::math::base::residue::{PRIME, Residue};

/// Products of residues that fit in a 64-bit sum.
const PRODUCTS_PER_FOLD: usize = 15;
/// Work units for the inverse of one residue.
const INVERSE_COST: usize = 500;

/// A row of sums that are reduced only when they might overflow.
#[derive(Clone, Debug, Default)]
pub struct Accumulator {
    sums: Vec<u64>,
    products: usize,
}

impl Accumulator {
    pub fn new(width: usize) -> Self {
        Self { sums: vec![0; width], products: 0 }
    }

    /// Adds `factor * row` from position `start` on. All that was added since the last fold lies before `end`.
    #[inline(always)]
    pub fn add(&mut self, start: usize, end: usize, factor: Residue, row: &[Residue]) {
        if self.products == PRODUCTS_PER_FOLD {
            const WRAP: u64 = (1 << 32) % PRIME as u64;
            for sum in self.sums[start..end].iter_mut() {
                *sum = (*sum >> 32) * WRAP + (*sum & 0xffff_ffff);
            }
            self.products = 0;
        }
        self.products += 1;
        for (sum, entry) in self.sums[start..].iter_mut().zip(row) {
            *sum = sum.wrapping_add(u64::from(factor.value()) * u64::from(entry.value()));
        }
    }

    /// Reads one position, and clears it.
    #[inline(always)]
    pub fn take(&mut self, position: usize) -> Residue {
        Residue::new(std::mem::take(&mut self.sums[position]))
    }
}

/// Runs a kernel with the widest vector instructions that the processor has. The closure must be `#[inline(always)]`.
pub fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

#[derive(Clone, Debug, Default)]
pub struct Echelon {
    /// By pivot column: what follows the leading one, without trailing zeros.
    tails: Vec<Option<Vec<Residue>>>,
    row: Accumulator,
    rank: usize,
    rows_seen: usize,
}

impl Echelon {
    pub fn new(width: usize) -> Self {
        Self { tails: vec![None; width], row: Accumulator::new(width), rank: 0, rows_seen: 0 }
    }

    /// Adds zero columns on the right.
    pub fn widen(&mut self, width: usize) {
        self.tails.resize(width, None);
        self.row.sums.resize(width, 0);
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn rows_seen(&self) -> usize {
        self.rows_seen
    }

    pub fn is_pivot(&self, column: usize) -> bool {
        self.tails[column].is_some()
    }

    /// What follows the leading one of the row with this pivot; zeros follow that.
    pub fn tail(&self, pivot: usize) -> &[Residue] {
        self.tails[pivot].as_deref().unwrap_or_default()
    }

    /// Subtracts rows from the given one, as far as its first column without a pivot or `fully`. Returns the column of
    /// the first entry left, and the entries from there on.
    fn reduce(
        &mut self,
        entries: impl Iterator<Item = (usize, Residue)>,
        fully: bool,
        budget: &mut Budget,
    ) -> (usize, Vec<Residue>) {
        let mut column = usize::MAX;
        let mut end = 0;
        for (at, value) in entries.filter(|entry| !entry.1.is_zero()) {
            self.row.sums[at] += u64::from(value.value());
            column = column.min(at);
            end = end.max(at + 1);
        }
        let mut first = 0;
        let mut left = Vec::new();
        let mut work = 0;
        self.row.products = 0;
        vectorised(
            #[inline(always)]
            || {
                while column < end {
                    let mut value = self.row.take(column);
                    if !value.is_zero()
                        && (fully || left.is_empty())
                        && let Some(tail) = &self.tails[column]
                    {
                        end = end.max(column + 1 + tail.len());
                        self.row.add(column + 1, end, -value, tail);
                        value = Residue::zero();
                        work = work + 30 + tail.len() / 3;
                    }
                    if left.is_empty() {
                        first = column;
                    }
                    if !(left.is_empty() && value.is_zero()) {
                        left.push(value);
                    }
                    column += 1;
                    work += 5;
                }
            },
        );
        budget.spend(work + 50);
        left.truncate(left.iter().rposition(|value| !value.is_zero()).map_or(0, |last| last + 1));
        (first, left)
    }

    /// Adds a row. Returns its pivot column, or `None` if it depends on the rows before it.
    pub fn insert(&mut self, entries: impl Iterator<Item = (usize, Residue)>, budget: &mut Budget) -> Option<usize> {
        let (pivot, row) = self.reduce(entries, false, budget);
        self.rows_seen += 1;
        let scale = row.first()?.inverse();
        self.tails[pivot] = Some(row[1..].iter().map(|&value| value * scale).collect());
        self.rank += 1;
        budget.spend(INVERSE_COST + 4 * row.len());
        Some(pivot)
    }

    /// The non-zero entries of a row once every pivot column is cleared from it.
    pub fn remainder(
        &mut self,
        entries: impl Iterator<Item = (usize, Residue)>,
        budget: &mut Budget,
    ) -> Vec<(usize, Residue)> {
        let (first, row) = self.reduce(entries, true, budget);
        (first..).zip(row).filter(|entry| !entry.1.is_zero()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::base::random::Random;

    #[test]
    fn a_product_has_the_rank_of_its_inner_dimension() {
        let mut random = Random::new(1);
        let mut budget = Budget::new(1e9);
        let factors: Vec<Vec<Residue>> = (0..40).map(|_| (0..70).map(|_| random.residue()).collect()).collect();
        let mut echelon = Echelon::new(70);
        for _ in 0..60 {
            let weights: Vec<_> = factors.iter().map(|_| random.residue()).collect();
            let entry =
                |j: usize| factors.iter().zip(&weights).fold(Residue::zero(), |sum, (row, &w)| sum + w * row[j]);
            echelon.insert((0..70).map(|j| (j, entry(j))), &mut budget);
        }
        assert_eq!(echelon.rank(), 40);
        assert!(echelon.remainder(factors[7].iter().copied().enumerate(), &mut budget).is_empty());
        assert!(!echelon.remainder([(3, Residue::one())].into_iter(), &mut budget).is_empty());
    }
}
