//! A system near one point, in units in which the point and each polynomial's terms have size one. Ranks can then be
//! judged against fixed thresholds.

use super::collector::ScaledSystem;
use crate::base::control::Budget;
use crate::base::error::{Result, error};
use crate::base::number::{Number, largest};
use crate::base::random::Random;
use crate::linalg::lapack::{Lapack, Scalar};
use crate::linalg::matrix::Matrix;
use crate::poly::evaluate::{Evaluation, Evaluator};
use crate::poly::monomial::{MonomialSet, all_up_to, count_up_to, degree, divides, sum};
use crate::poly::sparse::{Polynomial, flatten, polynomials};
use num_complex::Complex64;

/// Pivots below this share of the first are dropped from a Gauss-Newton step.
const STEP_RANK: f64 = 1e-13;
/// Taylor coefficients below this count as zero at a point that deflation has refined.
const DUAL_RANK: f64 = 1e-9;
/// Columns of the largest Macaulay matrix from which a multiplicity is read.
const MOST_DUAL_COLUMNS: f64 = 800.0;

/// What the analysis of singular points draws on. Its budget is shared by all points, since a curve has no end of them.
pub struct Tools {
    pub lapack: Lapack<Complex64>,
    pub random: Random,
    pub budget: Budget,
}

impl Tools {
    pub fn spend(&mut self, units: usize) -> Result<()> {
        self.budget.spend(units).ok_or_else(|| error!(Limit, "the work allowed for singular points is spent"))
    }
}

#[derive(Clone)]
pub struct Local {
    pub system: Vec<Polynomial<Complex64>>,
    pub y: Vec<Complex64>,
    evaluator: Evaluator,
    coefficients: Vec<Complex64>,
}

impl Local {
    /// Scales each polynomial so that the sizes of its coefficients add up to one, and drops any that is zero.
    pub fn new(system: impl IntoIterator<Item = Polynomial<Complex64>>, y: Vec<Complex64>) -> Self {
        let normalised = |polynomial: Polynomial<Complex64>| {
            let size: f64 = polynomial.0.values().map(|value| value.abs1()).sum();
            (size != 0.0).then(|| polynomial.terms().map(|(monomial, value)| (monomial, value / size)).collect())
        };
        let system: Vec<_> = system.into_iter().filter_map(normalised).collect();
        let (shape, coefficients) = flatten(&system, vec![false; y.len()]);
        Self { system, y, evaluator: Evaluator::new(&shape), coefficients }
    }

    /// The problem near `x`, in unknowns that are divided by `sizes`.
    pub fn around<T: Scalar>(problem: ScaledSystem<T>, x: &[Complex64], sizes: &[f64]) -> Self {
        let shape = &problem.model.shape;
        let weight =
            |monomial: &Vec<i32>| monomial.iter().zip(sizes).map(|(&power, size)| size.powi(power)).product::<f64>();
        let terms = shape.supports.iter().flatten().zip(problem.coefficients);
        let coefficients: Vec<_> =
            terms.map(|(monomial, value)| value.cast::<Complex64>() * weight(monomial)).collect();
        Self::new(polynomials(shape, &coefficients), x.iter().zip(sizes).map(|(x, size)| x / size).collect())
    }

    /// The values, as a column, and the Jacobian.
    pub fn linearised(&self, y: &[Complex64]) -> (Matrix<Complex64>, Matrix<Complex64>) {
        let (mut at, rows) = (Evaluation::default(), self.system.len());
        self.evaluator.values(&self.coefficients, y, &mut at);
        self.evaluator.jacobian(&self.coefficients, &mut at);
        (Matrix::from_row_major(rows, 1, &at.values), Matrix::from_row_major(rows, y.len(), &at.jacobian))
    }

    /// The work of one Gauss-Newton step.
    pub fn cost(&self) -> usize {
        let n = self.y.len();
        5000 + 10 * self.coefficients.len() * n.min(10) + 10 * self.system.len() * n * n
    }

    pub fn terms(&self) -> usize {
        self.coefficients.len()
    }

    pub fn residual(&self) -> f64 {
        self.linearised(&self.y).0.largest()
    }

    /// Gauss-Newton steps, until they are rounding errors.
    pub fn refine(&mut self, iterations: usize, tools: &mut Tools) -> Result<()> {
        for _ in 0..iterations {
            tools.spend(self.cost())?;
            let (values, jacobian) = self.linearised(&self.y);
            let step = tools.lapack.least_squares(jacobian, values, STEP_RANK)?;
            self.y.iter_mut().zip(step.data()).for_each(|(y, step)| *y -= step);
            if step.largest() <= 4.0 * f64::EPSILON * largest(&self.y).max(1.0) {
                break;
            }
        }
        Ok(())
    }

    /// The Taylor coefficient of a polynomial at the point.
    fn taylor(&self, polynomial: &Polynomial<Complex64>, order: &[i32]) -> Complex64 {
        let factor = |power: i32, taken: i32, y: Complex64| {
            y.powi(power - taken) * (0..taken).map(|k| f64::from(power - k) / f64::from(k + 1)).product::<f64>()
        };
        let terms = polynomial.0.iter().filter(|term| divides(order, term.0));
        terms
            .map(|(m, value)| (0..m.len()).fold(*value, |product, j| product * factor(m[j], order[j], self.y[j])))
            .sum()
    }

    /// The dimension of the dual space at a root: of the differential functionals that vanish on all multiples of the
    /// polynomials. It stops growing with their order just when the root is isolated. `None` if it has not by the limit.
    pub fn multiplicity(&self, tools: &mut Tools) -> Result<Option<usize>> {
        let (n, mut dimension) = (self.y.len(), 1);
        for order in
            (1..=self.evaluator.degree.saturating_pow(n as u32)).take_while(|&k| count_up_to(n, k) <= MOST_DUAL_COLUMNS)
        {
            let columns: MonomialSet = all_up_to(n, order).into_iter().skip(1).collect();
            tools.spend(columns.len() * (20 * n * self.terms() + 3 * self.system.len() * columns.len().pow(2)))?;
            let mut transposed = Matrix::zeros(columns.len(), 0);
            for polynomial in &self.system {
                let expansion: Vec<_> = columns.iter().map(|monomial| self.taylor(polynomial, monomial)).collect();
                for shift in all_up_to(n, order - 1) {
                    let mut row = vec![Complex64::ZERO; columns.len()];
                    let terms =
                        columns.iter().zip(&expansion).take_while(|term| degree(term.0) + degree(&shift) <= order);
                    terms
                        .filter_map(|(m, value)| Some((columns.find(&sum(m, &shift))?, value)))
                        .for_each(|(k, value)| row[k] = *value);
                    transposed.push_column(&row);
                }
            }
            let values = tools.lapack.singular_values(transposed.transposed())?;
            let grown = 1 + values.iter().filter(|&&value| value <= DUAL_RANK).count();
            if grown == std::mem::replace(&mut dimension, grown) {
                return Ok(Some(dimension));
            }
        }
        Ok(None)
    }
}
