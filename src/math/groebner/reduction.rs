//! Divides many polynomials by a basis at once, as the rows of one sparse matrix (Faugère's F4).
//!
//! Each monomial that a leading monomial divides gets a pivot row: a multiple of that basis polynomial, whose own
//! monomials are then treated alike. Division is elimination with those rows.

use super::ring::{Polynomial, Ring};
use crate::math::base::control::Work;
use crate::math::base::error::{Result, ensure};
use crate::math::numbers::arithmetic::ExactField;
use crate::math::poly::monomial_table::{MonomialId, MonomialTable, Terms};
use std::borrow::Cow;

/// These keep one matrix, and the table of monomials, within some hundreds of megabytes.
const MOST_ENTRIES: usize = 30_000_000;
const MOST_MONOMIALS: usize = 2_000_000;
/// Work for each entry: to find its column, and to add a multiple of it.
const PLACING_COST: usize = 30;
const ADDING_COST: usize = 3;
/// Most rows reduce to zero. Random combinations of this many are reduced instead, until one gives zero.
const ROWS_COMBINED: usize = 24;

/// A monomial times a polynomial.
pub type Multiple<'a, V> = (MonomialId, &'a Polynomial<V>);

struct Row<'a, V: Clone> {
    /// Monomials while the matrix is built, and then rising columns.
    columns: Vec<u32>,
    coefficients: Cow<'a, [V]>,
}

/// The matrix of one division: the rows to be divided, and the pivot rows that divide them.
pub struct Reduction<'a, F: ExactField> {
    field: F,
    /// The monomial of each column, the highest first.
    monomials: Vec<MonomialId>,
    /// By column: the row that starts there.
    pivots: Vec<Option<Row<'a, F::Value>>>,
    rows: Vec<Row<'a, F::Value>>,
    /// By column: the row that is being divided, in dense form. It is empty between rows.
    sums: Vec<F::Sum>,
}

fn multiplied<'a, V: Clone>(table: &mut MonomialTable, (shift, polynomial): Multiple<'a, V>) -> Row<'a, V> {
    let columns = polynomial.monomials.iter().map(|&monomial| table.product(shift, monomial)).collect();
    Row { columns, coefficients: Cow::Borrowed(&polynomial.coefficients) }
}

/// Appends a pivot row for each monomial of the rows, old and new, that a leading monomial of the basis divides (symbolic
/// preprocessing). Returns the distinct monomials of all the rows.
fn append_pivot_rows<'a, V: Clone>(
    rows: &mut Vec<Row<'a, V>>,
    basis: &[&'a Polynomial<V>],
    table: &mut MonomialTable,
    work: &mut Work,
) -> Result<Vec<MonomialId>> {
    let mut is_listed: Vec<bool> = Vec::new();
    let mut monomials = Vec::new();
    let mut entries = 0;
    let mut next = 0;
    while next < rows.len() {
        is_listed.resize(table.len(), false);
        let known = monomials.len();
        for &monomial in &rows[next].columns {
            if !is_listed[monomial as usize] {
                is_listed[monomial as usize] = true;
                monomials.push(monomial);
            }
        }
        for &monomial in &monomials[known..] {
            work.spend(6 * PLACING_COST + 4 * basis.len())?;
            if let Some(&divisor) = basis.iter().find(|divisor| table.divides(divisor.leading(), monomial)) {
                work.spend(PLACING_COST * divisor.monomials.len())?;
                let shift = table.quotient(monomial, divisor.leading());
                rows.push(multiplied(table, (shift, divisor)));
                entries += divisor.monomials.len();
            }
        }
        ensure!(entries <= MOST_ENTRIES && table.len() <= MOST_MONOMIALS, Limit, "the exact matrix is too large");
        next += 1;
    }
    Ok(monomials)
}

impl<'a, F: ExactField> Reduction<'a, F> {
    pub fn new(
        ring: &mut Ring<F>,
        basis: &[&'a Polynomial<F::Value>],
        rows: &[Multiple<'a, F::Value>],
        work: &mut Work,
    ) -> Result<Self> {
        let table = &mut ring.table;
        work.spend(PLACING_COST * rows.iter().map(|row| row.1.monomials.len()).sum::<usize>())?;
        let given = rows.len();
        let mut all: Vec<_> = rows.iter().map(|&row| multiplied(table, row)).collect();
        let mut monomials = append_pivot_rows(&mut all, basis, table, work)?;

        monomials.sort_unstable_by(|&a, &b| ring.compare(b, a));
        let mut column_of = vec![0; ring.table.len()];
        for (column, &monomial) in monomials.iter().enumerate() {
            column_of[monomial as usize] = column as u32;
        }
        for entry in all.iter_mut().flat_map(|row| &mut row.columns) {
            *entry = column_of[*entry as usize];
        }
        let mut pivots: Vec<Option<_>> = monomials.iter().map(|_| None).collect();
        for row in all.drain(given..) {
            let column = row.columns[0] as usize;
            pivots[column] = Some(row);
        }
        Ok(Self {
            field: ring.field.clone(),
            sums: vec![F::Sum::default(); monomials.len()],
            monomials,
            pivots,
            rows: all,
        })
    }

    /// Adds a multiple of a row, from its entry `first` on, to the sums. Returns the work.
    fn add(field: &F, sums: &mut [F::Sum], factor: F::Value, row: &Row<F::Value>, first: usize) -> usize {
        for (&column, coefficient) in row.columns[first..].iter().zip(&row.coefficients[first..]) {
            field.accumulate(&mut sums[column as usize], &factor, coefficient);
        }
        ADDING_COST * (row.columns.len() + 8)
    }

    /// Clears every pivot column of the sums from `first` on, and takes what is left out of them.
    fn remainder(&mut self, first: usize, work: &mut Work) -> Result<Row<'a, F::Value>> {
        let mut columns = Vec::new();
        let mut coefficients = Vec::new();
        let mut cost = 2 * (self.sums.len() - first);
        for column in first..self.sums.len() {
            if F::is_empty(&self.sums[column]) {
                continue;
            }
            let value = self.field.total(std::mem::take(&mut self.sums[column]));
            match &self.pivots[column] {
                _ if self.field.may_be_zero(&value) => {}
                Some(pivot) => cost += Self::add(&self.field, &mut self.sums, self.field.negate(&value), pivot, 1),
                None => {
                    columns.push(column as u32);
                    coefficients.push(value);
                }
            }
        }
        work.spend(cost)?;
        Ok(Row { columns, coefficients: coefficients.into() })
    }

    fn terms(&self, row: &Row<F::Value>) -> Terms<F::Value> {
        row.columns
            .iter()
            .map(|&column| self.monomials[column as usize])
            .zip(row.coefficients.iter().cloned())
            .collect()
    }

    /// The remainder of each row.
    pub fn remainders(mut self, work: &mut Work) -> Result<Vec<Terms<F::Value>>> {
        let mut remainders = Vec::new();
        for row in std::mem::take(&mut self.rows) {
            Self::add(&self.field, &mut self.sums, self.field.integer(1), &row, 0);
            let remainder = self.remainder(row.columns[0] as usize, work)?;
            remainders.push(self.terms(&remainder));
        }
        Ok(remainders)
    }

    /// Divides the rows, and makes each remainder that is not zero a pivot row for those that follow. Returns the columns of
    /// these new pivots.
    fn add_remainders_as_pivots(&mut self, ring: &mut Ring<F>, work: &mut Work) -> Result<Vec<usize>> {
        let field = self.field.clone();
        let mut new_pivots = Vec::new();
        for rows in std::mem::take(&mut self.rows).chunks(ROWS_COMBINED) {
            let first = rows.iter().map(|row| row.columns[0] as usize).min().unwrap_or(0);
            // There can be no more independent remainders than rows.
            for _ in rows {
                for row in rows {
                    work.spend(Self::add(&field, &mut self.sums, field.random_element(&mut ring.random), row, 0))?;
                }
                let mut row = self.remainder(first, work)?;
                let Some(scale) = row.coefficients.first().and_then(|leading| field.invert(leading)) else { break };
                for coefficient in row.coefficients.to_mut() {
                    *coefficient = field.multiply(coefficient, &scale);
                }
                let column = row.columns[0] as usize;
                new_pivots.push(column);
                self.pivots[column] = Some(row);
            }
        }
        Ok(new_pivots)
    }

    /// A basis of the span of the remainders, in reduced echelon form, with the highest leading monomial first.
    pub fn echelon(mut self, ring: &mut Ring<F>, work: &mut Work) -> Result<Vec<Polynomial<F::Value>>> {
        let mut new_pivots = self.add_remainders_as_pivots(ring, work)?;
        new_pivots.sort_unstable();
        // Back substitution: from the lowest up, each new row is divided by all the other pivot rows.
        let mut polynomials = Vec::new();
        for &column in new_pivots.iter().rev() {
            let Some(row) = self.pivots[column].take() else { continue };
            Self::add(&self.field, &mut self.sums, self.field.integer(1), &row, 0);
            let row = self.remainder(column, work)?;
            let (monomials, coefficients) = self.terms(&row).into_iter().unzip();
            polynomials.push(Polynomial { monomials, coefficients });
            self.pivots[column] = Some(row);
        }
        polynomials.reverse();
        Ok(polynomials)
    }
}
