//! How near two inexact polynomials are to having a common divisor of degree k, without fitting one.
//!
//! They have one just when the subresultant matrix `T_k` has a null vector, which then holds their cofactors. The matrix is
//! scaled so that the noise is alike in all its rows and columns. Its smallest singular value, over the most that a noise of
//! one could change it by, is then about the least noise that allows such a divisor.

use super::inexact::Inexact;
use super::sylvester::subresultant;
use crate::math::base::error::Result;
use crate::math::base::number::{largest, norm};
use crate::math::linalg::lapack::Lapack;
use crate::math::linalg::matrix::{Matrix, inner};

/// Rounds of equilibration, and of inverse iteration. The smallest singular value is needed only to a digit.
const EQUILIBRATIONS: usize = 4;
const INVERSE_ITERATIONS: usize = 4;

/// The nearest that a subresultant matrix comes to a null vector.
#[derive(Clone, Debug)]
pub struct RankProbe {
    /// About the least noise under which it has one, and never much more than that.
    pub noise: f64,
    /// The cofactors of f and of g that the vector holds.
    pub cofactors: [Vec<f64>; 2],
}

/// Scales the rows and columns of `spreads`, which has no negative entries, until their sums are alike, and `matrix` with
/// it. The first round scales the columns by `start`. Returns the scales of the columns.
fn equilibrate(spreads: &mut Matrix<f64>, matrix: &mut Matrix<f64>, start: &[f64]) -> Vec<f64> {
    let mut column_scales = vec![1.0; spreads.columns()];
    for round in 0..EQUILIBRATIONS {
        let mut row_sums = vec![0.0; spreads.rows()];
        for (j, scale) in column_scales.iter_mut().enumerate() {
            let factor = if round == 0 { start[j] } else { spreads.column(j).iter().sum::<f64>().recip() };
            *scale *= factor;
            for entry in matrix.column_mut(j).iter_mut().chain(spreads.column_mut(j)) {
                *entry *= factor;
            }
            for (sum, entry) in row_sums.iter_mut().zip(spreads.column(j)) {
                *sum += entry;
            }
        }
        for entries in [spreads.data_mut(), matrix.data_mut()] {
            for (entry, sum) in entries.iter_mut().zip(row_sums.iter().cycle()) {
                *entry /= sum;
            }
        }
    }
    column_scales
}

/// The smallest singular value of a matrix and its right singular vector, by inverse iteration on `RᵀR`.
fn smallest_singular_pair(matrix: Matrix<f64>, lapack: &mut Lapack<f64>) -> Result<(f64, Vec<f64>)> {
    // A pivot far below the rounding errors stands in for a zero one, so that the triangle can be inverted.
    let least_pivot = f64::EPSILON * f64::EPSILON.sqrt() * matrix.largest();
    let mut triangle = lapack.triangular_factor(matrix)?;
    let n = triangle.columns();
    for i in 0..n {
        triangle[(i, i)] = triangle[(i, i)].abs().max(least_pivot).copysign(triangle[(i, i)]);
    }
    // The start has no pattern that the singular vector could be orthogonal to.
    let mut vector = Matrix::from_fn(n, 1, |i, _| (i as f64 * i as f64).cos());
    let mut smallest = 0.0;
    for _ in 0..INVERSE_ITERATIONS {
        // Forward substitution in Rᵀ, and then back substitution in R.
        let x = vector.data_mut();
        for j in 0..n {
            x[j] = (x[j] - inner(&triangle.column(j)[..j], &x[..j])) / triangle[(j, j)];
        }
        let length = norm(x);
        for entry in x {
            *entry /= length;
        }
        lapack.solve_triangular(&triangle, &mut vector)?;
        smallest = norm(vector.data()).recip();
        vector = vector.map(|entry| entry * smallest);
    }
    Ok((smallest, vector.data().to_vec()))
}

/// Probes for a common divisor of degree k.
pub fn probe(f: &Inexact, g: &Inexact, k: usize, lapack: &mut Lapack<f64>) -> Result<RankProbe> {
    let mut matrix = subresultant(&f.values, &g.values, k);
    let mut spreads = subresultant(&f.spreads, &g.spreads, k);
    // The start makes the unknowns the cofactors' own coefficients. Without it, wide binomials take many more rounds.
    let start = [g, f].map(|polynomial| f.basis.scales(polynomial.degree() - k)).concat();
    let scales = equilibrate(&mut spreads, &mut matrix, &start);
    let (smallest, vector) = smallest_singular_pair(matrix, lapack)?;
    // A change of relative size e moves the image of the vector by at most e times this.
    let reach = (0..vector.len()).map(|j| largest(spreads.column(j)) * vector[j].abs()).sum::<f64>();
    // With `f v + g u = 0`, the cofactor of g is v, and that of f is -u.
    let mut of_g: Vec<f64> = vector.iter().zip(scales).map(|(entry, scale)| entry * scale).collect();
    let of_f = of_g.split_off(g.values.len() - k).iter().map(|entry| -entry).collect();
    Ok(RankProbe { noise: smallest / reach, cofactors: [of_f, of_g] })
}
