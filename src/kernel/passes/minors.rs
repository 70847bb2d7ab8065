//! Determinants of small matrices of polynomials in one unknown, by expansion in minors. That takes no division and no pivot.

use super::bounded::Bounded;
use crate::kernel::program::builder::Builder;
use crate::kernel::program::real::Real;
use rustc_hash::FxHashMap;

/// Coefficients, the lowest power first. The last is not known to be zero.
pub type Polynomial<'b> = Vec<Bounded<'b>>;

/// Some rows or some columns, as bits.
pub type Subset = u32;

/// The value of a real polynomial, by Horner's rule.
pub fn value_at<'b>(coefficients: impl DoubleEndedIterator<Item = Real<'b>>, x: Real<'b>) -> Real<'b> {
    coefficients.rev().fold(x.builder().constant(0.0), |sum, coefficient| coefficient + sum * x)
}

pub fn trimmed(mut polynomial: Polynomial) -> Polynomial {
    while polynomial.pop_if(|last| last.is_zero()).is_some() {}
    polynomial
}

pub struct Minors<'b> {
    builder: &'b Builder,
    entries: Vec<Vec<Polynomial<'b>>>,
    known: FxHashMap<[Subset; 2], Polynomial<'b>>,
}

impl<'b> Minors<'b> {
    /// Takes a square matrix, row by row.
    pub fn new(builder: &'b Builder, entries: Vec<Vec<Polynomial<'b>>>) -> Self {
        Self { builder, entries, known: FxHashMap::default() }
    }

    /// All rows, or all columns.
    pub fn all(&self) -> Subset {
        (1 << self.entries.len()) - 1
    }

    /// Expands along the last of the columns.
    pub fn minor(&mut self, rows: Subset, columns: Subset) -> Polynomial<'b> {
        let Some(column) = columns.checked_ilog2() else { return vec![Bounded::whole(self.builder, 1.0)] };
        if let Some(known) = self.known.get(&[rows, columns]) {
            return known.clone();
        }
        let mut sum = Polynomial::new();
        for (position, row) in (0..self.entries.len()).rev().filter(|row| rows >> row & 1 == 1).enumerate() {
            let entry = self.entries[row][column as usize].clone();
            if entry.is_empty() {
                continue;
            }
            let minor = self.minor(rows ^ 1 << row, columns ^ 1 << column);
            sum.resize(sum.len().max(entry.len() + minor.len()), Bounded::whole(self.builder, 0.0));
            for (i, &a) in entry.iter().enumerate() {
                for (j, &b) in minor.iter().enumerate() {
                    sum[i + j] = sum[i + j].plus_product(if position % 2 == 0 { a } else { -a }, b);
                }
            }
        }
        self.known.entry([rows, columns]).or_insert(trimmed(sum)).clone()
    }
}
