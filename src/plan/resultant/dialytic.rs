//! Sylvester's dialytic method, for families with more equations than a resultant takes: hide an unknown, and multiply
//! the equations by the others until there are as many independent rows as monomials.

use crate::base::control::Budget;
use crate::base::error::{Result, error};
use crate::base::random::Random;
use crate::plan::matrix::arrange::Draft;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::reduction::{Eigenvalue, Reduced};
use crate::plan::options::{Construction, Row};
use crate::poly::monomial::{MonomialSet, stepped};
use crate::poly::shape::Shape;

/// Times that the set of multipliers is doubled.
const MOST_ROUNDS: usize = 6;

/// The matrix for free coefficients on these supports.
pub fn dialytic_matrix(shape: &Shape, hidden: usize) -> Result<SquareMatrix> {
    let (system, mut random, mut budget) =
        (Reduced::new(shape, Eigenvalue::Unknown(hidden)), Random::new(0), Budget::new(f64::MAX));
    let values = system.residues(&(0..shape.terms()).map(|_| random.residue()).collect::<Vec<_>>(), random.residue());
    let mut shifts = MonomialSet::from_iter([vec![0; system.dimension]]);
    for unknown in (0..system.dimension).cycle().take(MOST_ROUNDS) {
        let mut draft = Draft::new(&system, &values);
        shifts.iter().for_each(|shift| (0..shape.equations()).for_each(|i| draft.push(Row::new(i, shift.clone()))));
        if let Some(square) = draft.square(0..draft.rows.len(), &mut budget) {
            return SquareMatrix::new(shape, square.layout(Construction::Given, &mut budget));
        }
        shifts = shifts.iter().flat_map(|shift| [shift.clone(), stepped(shift, unknown, 1)]).collect();
    }
    Err(error!(NoMatrix, "no dialytic matrix has full rank"))
}
