//! The divisor and cofactors of a given degree whose products are nearest to two polynomials, relative to their noise.

use super::inexact::{Inexact, ROUNDING};
use super::sylvester::{convolution, convolve};
use crate::base::error::Result;
use crate::base::number::{largest, norm};
use crate::linalg::lapack::Lapack;
use crate::linalg::matrix::Matrix;

/// Levenberg-Marquardt steps, and the range of the damping. Undamped Gauss-Newton stalls on ill-conditioned pairs.
const MOST_STEPS: usize = 40;
const LEAST_DAMPING: f64 = 1e-14;
const MOST_DAMPING: f64 = 1.0;
/// A step that leaves more than this share of the residual ends the refinement.
const STALLED: f64 = 0.98;

#[derive(Clone, Debug)]
pub struct Fit {
    pub divisor: Vec<f64>,
    pub cofactors: [Vec<f64>; 2],
}

pub type Operands<'a> = [&'a Inexact; 2];

/// Minimises `|a x - b|² + damping² |x|²`, with the columns scaled to norm one.
fn damped_solve(a: &Matrix<f64>, b: &[f64], damping: f64, lapack: &mut Lapack<f64>) -> Result<Vec<f64>> {
    let (m, n) = (a.rows(), a.columns());
    let scales: Vec<f64> = (0..n).map(|j| largest(a.column(j)).max(f64::MIN_POSITIVE).recip()).collect();
    let stacked = Matrix::from_fn(m + n, n + 1, |i, j| match (i < m, j < n) {
        (true, true) => a[(i, j)] * scales[j],
        (true, false) => b[i],
        (false, _) => {
            if i - m == j {
                damping
            } else {
                0.0
            }
        }
    });
    let triangle = lapack.triangular_factor(stacked)?;
    let mut x = triangle.block(0..n, [n]);
    lapack.solve_triangular(&triangle, &mut x)?;
    Ok(x.data().iter().zip(scales).map(|(x, scale)| x * scale).collect())
}

/// The weighted equations of the pair, with the given blocks of each polynomial's rows at the given columns.
fn weighted(pair: Operands, columns: usize, blocks: &[(usize, usize, Matrix<f64>)]) -> Matrix<f64> {
    let mut matrix = Matrix::zeros(pair[0].values.len() + pair[1].values.len(), columns);
    for (which, first, block) in blocks {
        for j in 0..block.columns() {
            let rows = matrix.column_mut(first + j)[which * pair[0].values.len()..].iter_mut();
            rows.zip(block.column(j))
                .zip(&pair[*which].spreads)
                .for_each(|((entry, value), spread)| *entry = value / spread);
        }
    }
    matrix
}

impl Fit {
    fn residual(&self, pair: Operands) -> Vec<f64> {
        let part = |(polynomial, cofactor): (&&Inexact, &Vec<f64>)| {
            let product = convolve(&self.divisor, cofactor);
            (0..product.len()).map(|i| (polynomial.values[i] - product[i]) / polynomial.spreads[i]).collect::<Vec<_>>()
        };
        pair.iter().zip(&self.cofactors).flat_map(part).collect()
    }

    /// The larger relative change of the two polynomials.
    pub fn backward_error(&self, pair: Operands) -> f64 {
        largest(&[0, 1].map(|k| pair[k].distance_to(&convolve(&self.divisor, &self.cofactors[k]))))
    }

    /// The best divisor for given cofactors.
    pub fn from_cofactors(pair: Operands, cofactors: [Vec<f64>; 2], lapack: &mut Lapack<f64>) -> Result<Self> {
        let count = pair[0].values.len() + 1 - cofactors[0].len();
        let matrix = weighted(pair, count, &[0, 1].map(|k| (k, 0, convolution(&cofactors[k], count))));
        let empty = Self { divisor: vec![0.0; count], cofactors };
        Ok(Self { divisor: damped_solve(&matrix, &empty.residual(pair), LEAST_DAMPING, lapack)?, ..empty })
    }

    /// The best cofactors for a given divisor.
    pub fn from_divisor(pair: Operands, divisor: Vec<f64>, lapack: &mut Lapack<f64>) -> Result<Self> {
        let counts = pair.map(|polynomial| polynomial.values.len() + 1 - divisor.len());
        let matrix = weighted(
            pair,
            counts[0] + counts[1],
            &[0, 1].map(|k| (k, k * counts[0], convolution(&divisor, counts[k]))),
        );
        let empty = Self { divisor, cofactors: counts.map(|count| vec![0.0; count]) };
        let mut first = damped_solve(&matrix, &empty.residual(pair), LEAST_DAMPING, lapack)?;
        let second = first.split_off(counts[0]);
        Ok(Self { cofactors: [first, second], ..empty })
    }

    /// Refines all three polynomials at once.
    pub fn refined(mut self, pair: Operands, lapack: &mut Lapack<f64>) -> Result<Self> {
        let (count, counts) = (self.divisor.len(), self.cofactors.each_ref().map(Vec::len));
        let (mut residual, mut damping) = (self.residual(pair), f64::EPSILON.sqrt());
        for _ in 0..MOST_STEPS {
            let blocks = |k: usize| {
                [
                    (k, 0, convolution(&self.cofactors[k], count)),
                    (k, count + k * counts[0], convolution(&self.divisor, counts[k])),
                ]
            };
            let jacobian = weighted(pair, count + counts[0] + counts[1], [blocks(0), blocks(1)].as_flattened());
            let (step, mut trial) = (damped_solve(&jacobian, &residual, damping, lapack)?, self.clone());
            trial
                .divisor
                .iter_mut()
                .chain(trial.cofactors.iter_mut().flatten())
                .zip(step)
                .for_each(|(value, step)| *value += step);
            let next = trial.residual(pair);
            let share = norm(&next) / norm(&residual);
            if share < 1.0 {
                (self, residual) = (trial, next);
            }
            let is_stalled = (STALLED..1.0 / STALLED).contains(&share) && damping <= f64::EPSILON.sqrt();
            if is_stalled || norm(&residual) <= ROUNDING || damping >= MOST_DAMPING {
                break;
            }
            damping = if share < 1.0 { (damping / 30.0).max(LEAST_DAMPING) } else { damping * 100.0 };
        }
        Ok(self)
    }
}
