//! What a plan shows of itself.

use super::matrix::layout::{Layout, SquareMatrix};
use super::matrix::reduction::Eigenvalue;
use super::options::{Construction, Reduction, Row};
use super::prepared::Plan;
use crate::math::base::error::{Result, ensure_finite, ensure_length};
use crate::math::poly::monomial::{Monomial, Support, difference, sum};
use crate::math::poly::shape::Shape;
use crate::problem::inputs::Inputs;
use num_complex::Complex64;

/// One term of one entry of a plan's matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MatrixEntry {
    /// The row, from 0.
    pub row: usize,
    /// The column, from 0.
    pub column: usize,
    /// The power of the eigenvalue.
    pub power: usize,
    /// An index into [`Plan::matrix_coefficients`].
    pub coefficient: usize,
}

/// The monomial by which the solver's form of a polynomial differs from the caller's: a [`Shape`] divides out powers of the
/// unknowns that may not be zero. An added u-polynomial does not differ.
pub fn offset(given: &[Support], shape: &Shape, polynomial: usize) -> Monomial {
    match (given.get(polynomial), shape.supports.get(polynomial)) {
        (Some(given), Some(own)) => difference(&own[0], &given[0]),
        _ => vec![0; shape.unknowns()],
    }
}

impl Plan {
    fn layout(&self) -> Option<&Layout> {
        self.0.compiled.matrix.as_ref()
    }

    /// The names of the unknowns.
    pub fn variables(&self) -> &[String] {
        &self.0.compiled.family.variables
    }

    /// The names of the values that each solve takes: the system's parameters or, if it has none, `c1`, `c2`, ... for
    /// its coefficients in the order of [`Plan::supports`].
    pub fn parameters(&self) -> &[String] {
        &self.0.compiled.family.parameters
    }

    /// The names of the unknowns of the polynomials and the matrix: those of
    /// [`System::polynomial_variables`](crate::System::polynomial_variables), and perhaps the reciprocal of what is excluded.
    pub fn polynomial_variables(&self) -> Vec<String> {
        self.0.compiled.family.unknown_names()
    }

    /// The exponents of each term of each polynomial, one for each of [`Plan::polynomial_variables`].
    pub fn supports(&self) -> &[Vec<Vec<i32>>] {
        &self.0.compiled.family.supports
    }

    /// The number of isolated roots of a generic member of the family, with multiplicity, or an upper bound on it. It
    /// leaves out what is excluded, and holds under what is assumed. Inequalities do not lower it.
    pub fn root_bound(&self) -> Option<usize> {
        self.0.compiled.root_bound
    }

    /// The number of rows and of columns of the square matrix. It is 0 for a family that has none, whose instances take
    /// the slower routes.
    pub fn matrix_size(&self) -> usize {
        self.0.matrix.as_ref().map_or(0, SquareMatrix::size)
    }

    /// The order of the constant block `M11`.
    pub fn constant_block(&self) -> usize {
        self.layout().map_or(0, |layout| layout.constant)
    }

    /// The degree of the matrix in the eigenvalue.
    pub fn matrix_degree(&self) -> usize {
        self.0.matrix.as_ref().map_or(0, SquareMatrix::degree)
    }

    /// The order of the eigenproblem.
    pub fn eigenproblem_order(&self) -> usize {
        self.0.matrix.as_ref().map_or(0, SquareMatrix::order)
    }

    /// The rows and columns of the elimination that batches run in vector lanes, if the plan has one.
    pub fn template_size(&self) -> Option<(usize, usize)> {
        self.0.lanes.as_ref().map(|template| (template.rows(), template.steps.columns))
    }

    /// The construction that gave the matrix; automatic if there is none.
    pub fn construction(&self) -> Construction {
        self.layout().map_or(Construction::Automatic, |layout| layout.construction)
    }

    /// The reduction that gave the matrix; automatic if there is none. A template is a u-resultant.
    pub fn reduction(&self) -> Reduction {
        match self.layout().map(|layout| &layout.eigenvalue) {
            Some(Eigenvalue::Unknown(index)) => Reduction::Hide(*index),
            Some(Eigenvalue::Form(_)) => Reduction::UResultant,
            Some(Eigenvalue::Absent) => Reduction::Resultant,
            None => Reduction::Automatic,
        }
    }

    /// The rows of the matrix.
    pub fn rows(&self) -> Vec<Row> {
        let Some(layout) = self.layout() else { return Vec::new() };
        let in_callers_terms = |row: &Row| {
            let (offset, _) = layout.eigenvalue.split(&offset(self.supports(), &self.0.model.shape, row.polynomial));
            Row::new(row.polynomial, sum(&row.shift, &offset))
        };
        layout.rows.iter().map(in_callers_terms).collect()
    }

    /// The number of rows of each polynomial, an added u-polynomial last.
    pub fn row_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.supports().len() + usize::from(self.reduction() == Reduction::UResultant)];
        for row in self.layout().iter().flat_map(|layout| &layout.rows) {
            counts[row.polynomial] += 1;
        }
        counts
    }

    /// The monomial of each column, without a hidden unknown.
    pub fn columns(&self) -> &[Vec<i32>] {
        self.layout().map_or(&[], |layout| &layout.columns)
    }

    /// The symbolic matrix.
    pub fn entries(&self) -> Vec<MatrixEntry> {
        let entries = self.0.matrix.iter().flat_map(|matrix| &matrix.entries);
        entries.map(|e| MatrixEntry { row: e.row, column: e.column, power: e.power, coefficient: e.source }).collect()
    }

    /// The numbers that the entries stand for: the system's coefficients in the order of [`Plan::supports`], then the
    /// weights of a u-polynomial, then -1.
    pub fn matrix_coefficients(&self, parameters: &[Complex64]) -> Result<Vec<Complex64>> {
        ensure_length(parameters.len(), self.parameters().len(), "the list of parameters")?;
        ensure_finite(parameters, "parameter")?;
        let mut values = self.0.compiled.program.values(&Inputs::of(&self.0.compiled.family.problem, parameters)?);
        values.extend(
            self.layout().iter().flat_map(|layout| layout.eigenvalue.extra_coefficients()).map(Complex64::from),
        );
        Ok(values)
    }
}
