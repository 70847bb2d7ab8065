//! The divisor and cofactors of a given degree whose products are nearest to two polynomials, relative to their noise.
//!
//! The equations `d u = f` and `d v = g` are linear in the divisor d, and linear in the cofactors u and v. So either follows
//! from the other by least squares, and Levenberg-Marquardt steps then refine all three. Each equation is divided by the
//! spread of its coefficient.

use super::inexact::{Inexact, ROUNDING};
use super::sylvester::{convolution, convolve};
use crate::math::base::error::Result;
use crate::math::base::number::{largest, norm};
use crate::math::linalg::lapack::Lapack;
use crate::math::linalg::matrix::Matrix;

/// Levenberg-Marquardt steps, and the range of the damping. Undamped Gauss-Newton stalls on ill-conditioned pairs.
const MOST_STEPS: usize = 40;
const LEAST_DAMPING: f64 = 1e-14;
const MOST_DAMPING: f64 = 1.0;
/// The damping is divided by the first after a step that lowers the residual, and multiplied by the second after any other.
const DAMPING_FALL: f64 = 30.0;
const DAMPING_RISE: f64 = 100.0;
/// A step that leaves more than this share of the residual ends the refinement.
const STALLED: f64 = 0.98;

#[derive(Clone, Debug)]
pub struct Fit {
    pub divisor: Vec<f64>,
    pub cofactors: [Vec<f64>; 2],
}

/// The two polynomials f and g.
pub type Operands<'a> = [&'a Inexact; 2];

/// Minimises `|a x - b|² + damping² |x|²`, with each column scaled so that its largest entry is one.
fn damped_solve(a: &Matrix<f64>, b: &[f64], damping: f64, lapack: &mut Lapack<f64>) -> Result<Vec<f64>> {
    let (m, n) = (a.rows(), a.columns());
    let scales: Vec<f64> = (0..n).map(|j| largest(a.column(j)).max(f64::MIN_POSITIVE).recip()).collect();
    let stacked = Matrix::from_fn(m + n, n + 1, |i, j| match (i < m, j < n) {
        (true, true) => a[(i, j)] * scales[j],
        (true, false) => b[i],
        (false, _) if i - m == j => damping,
        (false, _) => 0.0,
    });
    let triangle = lapack.triangular_factor(stacked)?;
    let mut x = triangle.block(0..n, [n]);
    lapack.solve_triangular(&triangle, &mut x)?;
    Ok(x.data().iter().zip(scales).map(|(x, scale)| x * scale).collect())
}

/// The part of a Jacobian that belongs to one polynomial's equations and one factor's unknowns.
struct JacobianBlock {
    polynomial: usize,
    first_column: usize,
    entries: Matrix<f64>,
}

impl JacobianBlock {
    /// The derivatives of a product with the `known` factor by the `count` coefficients of the other.
    fn new(polynomial: usize, first_column: usize, known: &[f64], count: usize) -> Self {
        Self { polynomial, first_column, entries: convolution(known, count) }
    }
}

/// The Jacobian of the weighted equations, with the rows of f above those of g.
fn weighted(pair: Operands, columns: usize, blocks: &[JacobianBlock]) -> Matrix<f64> {
    let mut matrix = Matrix::zeros(pair[0].values.len() + pair[1].values.len(), columns);
    for block in blocks {
        let first_row = block.polynomial * pair[0].values.len();
        let spreads = &pair[block.polynomial].spreads;
        for j in 0..block.entries.columns() {
            let column = &mut matrix.column_mut(block.first_column + j)[first_row..];
            for ((entry, value), spread) in column.iter_mut().zip(block.entries.column(j)).zip(spreads) {
                *entry = value / spread;
            }
        }
    }
    matrix
}

impl Fit {
    pub fn degree(&self) -> usize {
        self.divisor.len() - 1
    }

    /// The weighted differences between the polynomials and the products, those of f first.
    fn residual(&self, pair: Operands) -> Vec<f64> {
        let mut residual = Vec::new();
        for (polynomial, cofactor) in pair.iter().zip(&self.cofactors) {
            let product = convolve(&self.divisor, cofactor);
            residual.extend((0..product.len()).map(|i| (polynomial.values[i] - product[i]) / polynomial.spreads[i]));
        }
        residual
    }

    /// The larger relative change of the two polynomials.
    pub fn backward_error(&self, pair: Operands) -> f64 {
        largest(&[0, 1].map(|k| pair[k].distance_to(&convolve(&self.divisor, &self.cofactors[k]))))
    }

    /// The best divisor for given cofactors.
    pub fn from_cofactors(pair: Operands, cofactors: [Vec<f64>; 2], lapack: &mut Lapack<f64>) -> Result<Self> {
        let count = pair[0].values.len() + 1 - cofactors[0].len();
        let matrix = weighted(pair, count, &[0, 1].map(|k| JacobianBlock::new(k, 0, &cofactors[k], count)));
        let empty = Self { divisor: vec![0.0; count], cofactors };
        Ok(Self { divisor: damped_solve(&matrix, &empty.residual(pair), LEAST_DAMPING, lapack)?, ..empty })
    }

    /// The best cofactors for a given divisor.
    pub fn from_divisor(pair: Operands, divisor: Vec<f64>, lapack: &mut Lapack<f64>) -> Result<Self> {
        let counts = pair.map(|polynomial| polynomial.values.len() + 1 - divisor.len());
        let blocks = [0, 1].map(|k| JacobianBlock::new(k, k * counts[0], &divisor, counts[k]));
        let matrix = weighted(pair, counts[0] + counts[1], &blocks);
        let empty = Self { divisor, cofactors: counts.map(|count| vec![0.0; count]) };
        let mut first = damped_solve(&matrix, &empty.residual(pair), LEAST_DAMPING, lapack)?;
        let second = first.split_off(counts[0]);
        Ok(Self { cofactors: [first, second], ..empty })
    }

    /// The derivatives by the coefficients of the divisor, and then by those of each cofactor.
    fn jacobian(&self, pair: Operands) -> Matrix<f64> {
        let count = self.divisor.len();
        let counts = self.cofactors.each_ref().map(Vec::len);
        let blocks = [0, 1].map(|k| {
            [
                JacobianBlock::new(k, 0, &self.cofactors[k], count),
                JacobianBlock::new(k, count + k * counts[0], &self.divisor, counts[k]),
            ]
        });
        weighted(pair, count + counts[0] + counts[1], blocks.as_flattened())
    }

    /// The fit after a step, whose entries are in the order of the Jacobian's columns.
    fn moved(&self, step: &[f64]) -> Self {
        let mut moved = self.clone();
        for (value, change) in moved.divisor.iter_mut().chain(moved.cofactors.iter_mut().flatten()).zip(step) {
            *value += change;
        }
        moved
    }

    /// Refines all three polynomials at once.
    pub fn refined(mut self, pair: Operands, lapack: &mut Lapack<f64>) -> Result<Self> {
        let first_damping = f64::EPSILON.sqrt();
        let mut damping = first_damping;
        let mut residual = self.residual(pair);
        for _ in 0..MOST_STEPS {
            let trial = self.moved(&damped_solve(&self.jacobian(pair), &residual, damping, lapack)?);
            let next = trial.residual(pair);
            let share = norm(&next) / norm(&residual);
            if share < 1.0 {
                self = trial;
                residual = next;
            }
            // A heavily damped step changes little even far from the minimum, so it shows no stall.
            let is_stalled = (STALLED..1.0 / STALLED).contains(&share) && damping <= first_damping;
            if is_stalled || norm(&residual) <= ROUNDING || damping >= MOST_DAMPING {
                break;
            }
            damping = if share < 1.0 { (damping / DAMPING_FALL).max(LEAST_DAMPING) } else { damping * DAMPING_RISE };
        }
        Ok(self)
    }
}
