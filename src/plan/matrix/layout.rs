//! A square matrix as a plan stores it, and as the solver uses it.
//!
//! The leading block `M11` is constant, and so is either all of its rows or all of its columns. The Schur complement is
//! then a polynomial in the eigenvalue of no higher degree than the matrix.

use super::recovery::Recovery;
use super::reduction::{Eigenvalue, Reduced};
use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;
use crate::math::poly::monomial::{Monomial, MonomialSet};
use crate::math::poly::shape::Shape;
use crate::plan::options::{Construction, Row};

/// Entries of the dense coefficient matrices together: 4 GB of doubles.
const MOST_ENTRIES: usize = 1 << 29;
/// The largest exponent of a row or a column. It is far above any real one, and keeps sums of exponents from overflowing.
const MOST_EXPONENT: u32 = 1 << 24;

/// A matrix as a plan stores it: its rows and the monomials of its columns, those of `M11` first.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub construction: Construction,
    pub eigenvalue: Eigenvalue,
    pub rows: Vec<Row>,
    pub columns: Vec<Monomial>,
    /// The order of `M11`.
    pub constant: usize,
    /// A template drops columns that depend on others. This many leading columns then no longer stand for monomials.
    pub excess: usize,
    /// Whether a random instance gave as many roots as the bound.
    pub verified: bool,
}

/// One term of the matrix: a coefficient times a power of the eigenvalue.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub row: usize,
    pub column: usize,
    pub power: usize,
    /// An index into the system's coefficients, followed by [`Eigenvalue::extra_coefficients`].
    pub source: usize,
}

/// A checked layout, with all that a solve derives from it.
#[derive(Clone, Debug)]
pub struct SquareMatrix {
    pub layout: Layout,
    pub entries: Vec<Entry>,
    /// The highest power of the eigenvalue in each column.
    pub column_degrees: Vec<usize>,
    /// Whether the rows of `M11` are constant throughout. If not, its columns are, and may pivot on any row.
    pub has_constant_rows: bool,
    /// `None` where the columns do not determine the unknowns.
    pub recovery: Option<Recovery>,
}

impl Layout {
    /// Whether an instance on which `M11` is regular has finitely many solutions. A template shows that, unless it has
    /// divided by an unknown that may be zero, or all the monomials that it expresses vanish with one.
    pub fn shows_finite(&self, shape: &Shape) -> bool {
        let all_that_may_be_zero = |monomial: &Monomial, holds: fn(i32) -> bool| {
            monomial.iter().zip(&shape.nonzero).all(|(&power, &nonzero)| nonzero || holds(power))
        };
        self.construction == Construction::Template
            && self.rows.iter().all(|row| all_that_may_be_zero(&row.shift, |power| power >= 0))
            && self.columns[self.excess..].iter().any(|column| all_that_may_be_zero(column, |power| power == 0))
    }

    /// Fails unless the matrix is square, and its rows and columns are monomials of the system. It takes the columns as a set.
    fn validate(&self, reduced: &Reduced, columns: &MonomialSet) -> Result<()> {
        let size = self.columns.len();
        let is_square = self.rows.len() == size && self.excess <= self.constant && self.constant <= size;
        ensure!(
            is_square && (1..=limits::COLUMNS).contains(&size),
            DamagedPlan,
            "the sizes of the matrix do not agree"
        );
        let is_monomial =
            |m: &Monomial| m.len() == reduced.dimension && m.iter().all(|power| power.unsigned_abs() <= MOST_EXPONENT);
        let is_row = |row: &Row| row.polynomial < reduced.supports.len() && is_monomial(&row.shift);
        let are_valid = self.rows.iter().all(is_row) && columns.iter().all(is_monomial) && columns.len() == size;
        ensure!(are_valid, DamagedPlan, "a row or column is no monomial of the system");
        let count: usize = self.rows.iter().map(|row| reduced.terms[row.polynomial].len()).sum();
        ensure!(count <= MOST_ENTRIES / 16, Limit, "the matrix has {count} entries that are not zero");
        Ok(())
    }

    /// The terms of the matrix, row by row. Only the constant rows of a template may have terms in columns that were dropped.
    fn entries(&self, reduced: &Reduced, columns: &MonomialSet) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for (row, multiple) in self.rows.iter().enumerate() {
            let places: Vec<_> = reduced.columns_of(multiple).map(|monomial| columns.find(&monomial)).collect();
            let may_drop = self.construction == Construction::Template && row < self.constant;
            ensure!(may_drop || !places.contains(&None), DamagedPlan, "row {} has a term outside the columns", row + 1);
            for term in &reduced.terms[multiple.polynomial] {
                if let Some(column) = places[term.point] {
                    entries.push(Entry { row, column, power: term.power, source: term.source });
                }
            }
        }
        Ok(entries)
    }
}

impl SquareMatrix {
    /// Checks a layout against a shape, since it may come from a file.
    pub fn new(shape: &Shape, layout: Layout) -> Result<Self> {
        ensure!(layout.eigenvalue.fits(shape.unknowns()), DamagedPlan, "the eigenvalue does not fit the unknowns");
        let reduced = Reduced::new(shape, layout.eigenvalue.clone());
        let columns: MonomialSet = layout.columns.iter().collect();
        layout.validate(&reduced, &columns)?;
        let entries = layout.entries(&reduced, &columns)?;

        let size = columns.len();
        let constant = layout.constant;
        let mut column_degrees = vec![0; size];
        for entry in &entries {
            column_degrees[entry.column] = entry.power.max(column_degrees[entry.column]);
        }
        let has_constant_rows = entries.iter().all(|entry| entry.row >= constant || entry.power == 0);
        let is_constant = has_constant_rows || column_degrees[..constant].iter().all(|&degree| degree == 0);
        ensure!(is_constant, DamagedPlan, "the leading block is not constant");

        let recovery = Recovery::new(&layout.eigenvalue, &columns, layout.excess, constant);
        let matrix = Self { layout, entries, column_degrees, has_constant_rows, recovery };
        let order = matrix.order();
        ensure!(
            order <= limits::COLUMNS,
            Limit,
            "the eigenproblem has order {order}, past the limit of {}",
            limits::COLUMNS
        );
        let dense = size * size * (matrix.degree() + 1);
        ensure!(dense <= MOST_ENTRIES.max(2 * size * size), Limit, "the matrix polynomial has {dense} entries");
        Ok(matrix)
    }

    /// The number of rows, and of columns.
    pub fn size(&self) -> usize {
        self.layout.columns.len()
    }

    /// The degree in the eigenvalue.
    pub fn degree(&self) -> usize {
        self.column_degrees.iter().copied().max().unwrap_or(0)
    }

    /// The highest power in the columns of `M11`, which the Schur complement spreads over all others.
    pub fn left_degree(&self) -> usize {
        self.column_degrees[..self.layout.constant].iter().copied().max().unwrap_or(0)
    }

    /// The order of the eigenproblem.
    pub fn order(&self) -> usize {
        let floor = self.left_degree().max(1);
        self.column_degrees[self.layout.constant..].iter().map(|&degree| degree.max(floor)).sum()
    }

    /// An estimate of the work of one solve through LAPACK.
    pub fn cost(&self) -> f64 {
        // `M11` has the order r, and its Schur complement the order m.
        let r = self.layout.constant as f64;
        let m = (self.size() - self.layout.constant) as f64;
        let width = self.order() as f64 + m;
        let elimination = (r * r * r / 3.0 + r * (r + m) * width) / 4.0 + 12.0 * (r + m) * (r + m);
        elimination + eigenproblem_cost(self.order())
    }
}

/// An estimate of the work for the eigenvalues and eigenvectors of a matrix.
pub fn eigenproblem_cost(order: usize) -> f64 {
    let order = order as f64;
    order * order * (400.0 + 4.0 * order)
}
