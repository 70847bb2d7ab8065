//! Follows one root while the coefficients move along a path: Runge-Kutta steps, corrected by Newton's method.

use crate::base::number::{Number, largest};
use crate::linalg::matrix::add_multiple;
use crate::poly::evaluate::{Evaluation, Evaluator};
use crate::verify::newton::{Newton, rounding_error};
use num_complex::Complex64;

/// Writes the coefficients at a position, and their derivatives.
pub type Path<'a> = &'a dyn Fn(f64, &mut [Complex64], &mut [Complex64]);

/// Steps of one call after which a path is given up, and the shortest step.
const MOST_STEPS: usize = 2000;
const SHORTEST_STEP: f64 = 1e-9;
/// Newton's method must converge in this many iterations, or the prediction was too far off to be sure of its path.
const CORRECTIONS: usize = 3;

pub struct Tracker<'a> {
    evaluator: &'a Evaluator,
    /// The error allowed in a prediction, relative to each coordinate.
    tolerance: f64,
    pub x: Vec<Complex64>,
    /// The derivative of `x` at the start of the last step.
    pub velocity: Vec<Complex64>,
    pub step: f64,
    newton: Newton<Complex64>,
    drift: Evaluation<Complex64>,
    coefficients: Vec<Complex64>,
    derivatives: Vec<Complex64>,
}

impl<'a> Tracker<'a> {
    pub fn new(evaluator: &'a Evaluator, terms: usize, tolerance: f64, x: Vec<Complex64>) -> Self {
        let (coefficients, derivatives) = (vec![Complex64::ZERO; terms], vec![Complex64::ZERO; terms]);
        let (velocity, newton, drift) = Default::default();
        Self { evaluator, tolerance, x, velocity, step: 0.1, newton, drift, coefficients, derivatives }
    }

    /// The largest share of its coordinate that an entry is. Tiny coordinates are measured against a little of the largest.
    pub fn relative(&self, change: &[Complex64], x: &[Complex64]) -> f64 {
        let floor = self.tolerance * largest(x).min(1.0);
        change
            .iter()
            .zip(x)
            .map(|(change, x)| change.abs1() / (x.abs1() + floor))
            .fold(0.0 * largest(change), |a, b| if b > a { b } else { a })
    }

    /// Solves `J dx = -H'` at `x + step * slope`, for the coefficients last written.
    fn tangent(&mut self, step: f64, slope: &[Complex64]) -> Vec<Complex64> {
        self.newton.x.clone_from(&self.x);
        add_multiple(&mut self.newton.x, step.into(), slope);
        self.evaluator.values(&self.coefficients, &self.newton.x, &mut self.newton.at);
        self.evaluator.jacobian(&self.coefficients, &mut self.newton.at);
        self.evaluator.values(&self.derivatives, &self.newton.x, &mut self.drift);
        self.newton.at.values.clone_from(&self.drift.values);
        self.newton.solve();
        self.newton.step.iter().map(|value| -value).collect()
    }

    /// Corrects the point in `newton`, and returns the size of the first correction if it converges.
    fn correct(&mut self) -> Option<f64> {
        let mut first = None;
        for _ in 0..CORRECTIONS {
            self.evaluator.values(&self.coefficients, &self.newton.x, &mut self.newton.at);
            if self.newton.at.backward_error() <= rounding_error::<f64>(self.evaluator) {
                return first.or(Some(0.0));
            }
            self.evaluator.jacobian(&self.coefficients, &mut self.newton.at);
            self.newton.solve();
            let size = self.relative(&self.newton.step, &self.newton.x);
            let Newton { x, step, .. } = &mut self.newton;
            add_multiple(x, -Complex64::ONE, step);
            (*first.get_or_insert(size) <= self.tolerance).then_some(())?;
            if size <= self.tolerance * self.tolerance * 10.0 {
                return first;
            }
        }
        None
    }

    /// Moves from one position to a larger one. `None` if the path cannot be followed.
    pub fn track(&mut self, path: Path, mut position: f64, end: f64) -> Option<()> {
        path(position, &mut self.coefficients, &mut self.derivatives);
        self.velocity = self.tangent(0.0, &[]);
        for _ in 0..MOST_STEPS {
            let (step, first) = (self.step.min(end - position), self.velocity.clone());
            path(position + step / 2.0, &mut self.coefficients, &mut self.derivatives);
            let second = self.tangent(step / 2.0, &first);
            let third = self.tangent(step / 2.0, &second);
            path(position + step, &mut self.coefficients, &mut self.derivatives);
            let fourth = self.tangent(step, &third);
            for (j, x) in self.newton.x.iter_mut().enumerate() {
                *x = self.x[j] + (first[j] + 2.0 * (second[j] + third[j]) + fourth[j]) * (step / 6.0);
            }
            let Some(error) = self.correct() else {
                self.step = step / 2.0;
                (self.step >= SHORTEST_STEP).then_some(())?;
                continue;
            };
            self.x.clone_from(&self.newton.x);
            self.velocity = self.tangent(0.0, &[]);
            if step == end - position {
                return Some(());
            }
            position += step;
            self.step = (step * (0.2 * self.tolerance / error).powf(0.2).clamp(0.5, 2.0)).min(1.0);
        }
        None
    }
}
