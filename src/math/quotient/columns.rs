//! The rectangular matrix of any set of columns, and multiplication matrices from its null space.
//!
//! Each row is a multiple of an equation, so the values of the column monomials at a root make a null vector. Its entry for
//! `x_j m` is `x_j` times that for m, which gives the pencil that [`deflate`] takes.

use super::staircase::{NullSpace, deflate};
use crate::math::base::number::Field;
use crate::math::linalg::eliminator::Eliminator;
use crate::math::linalg::matrix::Matrix;
use crate::math::poly::monomial::{Monomial, MonomialSet, Support, difference, stepped, sum};
use crate::math::poly::shape::Shape;

/// The monomials whose product with the whole support lies among the columns.
pub fn fitting_shifts(support: &Support, columns: &MonomialSet) -> Vec<Monomial> {
    let Some(first) = support.first() else { return Vec::new() };
    let shifts = columns.iter().map(|column| difference(column, first));
    shifts.filter(|shift| support.iter().all(|term| columns.find(&sum(shift, term)).is_some())).collect()
}

/// Takes vectors that span the values of the column monomials at some roots, and returns a multiplication matrix for
/// each unknown. The pencil has a row for each monomial whose products with every unknown are columns too.
pub fn from_null_space<T: Field>(
    columns: &MonomialSet,
    null_space: &Matrix<T>,
    eliminator: &mut impl Eliminator<Value = T>,
) -> Option<Vec<Matrix<T>>> {
    let n = columns.first()?.len();
    // The places of column k and of its product with each unknown, if all those are columns.
    let places = |k: usize| -> Option<Vec<usize>> {
        let products = (0..n).map(|j| columns.find(&stepped(&columns[k], j, 1)));
        [Some(k)].into_iter().chain(products).collect()
    };
    let rows: Vec<Vec<usize>> = (0..columns.len()).filter_map(places).collect();
    let pencil = (0..=n).map(|j| null_space.select_rows(&rows.iter().map(|row| row[j]).collect::<Vec<_>>())).collect();
    deflate(pencil, eliminator)
}

/// Multiplication matrices from all the multiples of the equations that fit the columns.
pub fn from_columns<T: Field>(
    shape: &Shape,
    coefficients: &[T],
    columns: &MonomialSet,
    eliminator: &mut impl Eliminator<Value = T>,
) -> Option<Vec<Matrix<T>>> {
    let mut transposed = Matrix::zeros(columns.len(), 0);
    for (support, range) in shape.supports.iter().zip(shape.ranges()) {
        for shift in fitting_shifts(support, columns) {
            eliminator.budget().spend(20 * columns.len())?;
            let mut row = vec![T::zero(); columns.len()];
            for (term, &coefficient) in support.iter().zip(&coefficients[range.clone()]) {
                row[columns.find(&sum(&shift, term))?] = coefficient;
            }
            transposed.push_column(&row);
        }
    }
    let null_space = NullSpace::new(transposed.transposed(), eliminator)?.basis();
    from_null_space(columns, &null_space, eliminator)
}
