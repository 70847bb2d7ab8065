//! Finds the point round which the roots lie, for systems far from the origin.
//!
//! Moving the origin to c adds `c · ∇f_d` to the terms of degree d - 1 of a polynomial whose highest terms are `f_d`. The c that
//! makes those terms least is the mean of the roots for one unknown, and the mean of the centres for circles or spheres.

use super::instance::Instance;
use crate::math::linalg::lapack::{Lapack, Scalar};
use crate::math::linalg::matrix::Matrix;
use crate::math::poly::monomial::{MonomialSet, degree, highest_degree, stepped};
use crate::problem::statement::Problem;
use crate::solve::verify::collector::ScaledSystem;
use num_complex::Complex64;

/// Directions in which a shift changes the terms by less than this share of the most are left alone.
const RANK_TOLERANCE: f64 = 1e-13;
/// A shift repays another run if it makes the terms of an equation smaller by this many bits, which rounding would cost.
const LEAST_GAIN_BITS: f64 = 12.0;

/// The linear equations in the shift c that would make the terms of degree d - 1 vanish. There is one row for each monomial of
/// that degree in each polynomial: its coefficients in `∇f_d`, and then minus its own coefficient.
fn shift_equations<T: Scalar>(system: ScaledSystem<T>, is_movable: &[bool]) -> Vec<Vec<T>> {
    let shape = &system.model.shape;
    let n = system.factors.len();
    let mut rows: Vec<Vec<T>> = Vec::new();
    for (support, range) in shape.supports.iter().zip(shape.ranges()) {
        let top = highest_degree(support);
        let first = rows.len();
        let mut monomials = MonomialSet::default();
        let mut enter = |monomial: &[i32], column: usize, value: T| {
            let row = first + monomials.insert(monomial);
            rows.resize(first + monomials.len(), vec![T::zero(); n + 1]);
            rows[row][column] = value;
        };
        // Each polynomial is weighed by its highest terms, which may be far smaller than its middle ones.
        let terms = || support.iter().zip(&system.coefficients[range.clone()]);
        let size =
            terms().filter(|term| degree(term.0) == top).map(|term| term.1.abs1()).fold(f64::MIN_POSITIVE, f64::max);
        for (monomial, value) in terms().map(|(monomial, value)| (monomial, value.scaled(size.recip()))) {
            if degree(monomial) == top - 1 {
                enter(monomial, n, -value);
            } else if degree(monomial) == top {
                for j in (0..n).filter(|&j| monomial[j] > 0 && is_movable[j]) {
                    enter(&stepped(monomial, j, -1), j, value.scaled(monomial[j].into()));
                }
            }
        }
    }
    rows
}

/// The centre in the caller's unknowns, or `None` if it is the origin. An unknown that the problem divides by is not moved.
pub fn centre<T: Scalar>(instance: &Instance<T>, problem: &Problem, lapack: &mut Lapack<T>) -> Option<Vec<Complex64>> {
    let system = instance.system();
    let n = system.factors.len();
    let is_movable: Vec<bool> = problem.divisors(n).into_iter().map(|is_divisor| !is_divisor).collect();
    let mut rows = shift_equations(system, &is_movable);
    rows.resize(rows.len().max(n), vec![T::zero(); n + 1]);
    let gradients = Matrix::from_fn(rows.len(), n, |i, j| rows[i][j]);
    let right_side = Matrix::from_fn(rows.len(), 1, |i, _| rows[i][n]);
    let shift = lapack.least_squares(gradients, right_side, RANK_TOLERANCE).ok()?;
    let coordinate = |j: usize| {
        if is_movable[j] { shift.data()[j].cast::<Complex64>() * system.factors[j] } else { Complex64::ZERO }
    };
    let centre: Vec<_> = (0..n).map(coordinate).collect();
    let is_usable =
        centre.iter().all(|value| value.is_finite()) && centre.iter().any(|&value| value != Complex64::ZERO);
    is_usable.then_some(centre)
}

/// Whether the terms of some equation are much smaller after a shift, at the distance of the roots from its centre.
pub fn is_worthwhile<T: Scalar>(original: &Instance<T>, shifted: &Instance<T>) -> bool {
    let spread = shifted.system().factors;
    let sizes: Vec<f64> = spread.iter().zip(&shifted.centre).map(|(spread, centre)| spread + centre.norm()).collect();
    let gain = |polynomial: usize| original.largest_term(polynomial, &sizes) - shifted.largest_term(polynomial, spread);
    original.equations == shifted.equations && (0..original.equations.len()).any(|i| gain(i) >= LEAST_GAIN_BITS)
}
