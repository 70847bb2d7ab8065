//! Follows one root while the coefficients move along a path: Runge-Kutta steps, corrected by Newton's method.
//!
//! If `H(x, s)` is the system at the position s, a root moves by `J dx/ds = -∂H/∂s`. H is linear in the coefficients, so `∂H/∂s` is
//! the system whose coefficients are their derivatives.

use crate::math::base::number::{Number, largest};
use crate::math::linalg::matrix::add_multiple;
use crate::math::poly::evaluate::{Evaluation, Evaluator};
use crate::solve::verify::newton::{Newton, rounding_error};
use num_complex::Complex64;

/// Writes the coefficients at a position, and their derivatives.
pub type Path<'a> = &'a dyn Fn(f64, &mut [Complex64], &mut [Complex64]);

/// A path is given up after so many steps in one call, or when a step must be shorter than the shortest.
const MOST_STEPS: usize = 2000;
const SHORTEST_STEP: f64 = 1e-9;
const FIRST_STEP: f64 = 0.1;
const LONGEST_STEP: f64 = 1.0;
/// The next step is chosen so that its error is this share of the tolerance.
const AIMED_SHARE: f64 = 0.2;
/// The error of a Runge-Kutta step grows as the fifth power of its length, so the length follows this power of the error.
const STEP_EXPONENT: f64 = 0.2;
/// A correction is the last if it is within this multiple of the square of the tolerance, as a second one is expected to be.
const LAST_CORRECTION: f64 = 10.0;
/// Newton's method must converge in this many iterations, or the prediction was too far off to be sure of its path.
const CORRECTIONS: usize = 3;

pub struct Tracker<'a> {
    evaluator: &'a Evaluator,
    /// The error allowed in a prediction, relative to each coordinate.
    tolerance: f64,
    pub x: Vec<Complex64>,
    /// The derivative of `x` at the start of the last step.
    pub velocity: Vec<Complex64>,
    /// The length of the next step.
    pub step: f64,
    newton: Newton<Complex64>,
    /// The values of `∂H/∂s`.
    drift: Evaluation<Complex64>,
    coefficients: Vec<Complex64>,
    derivatives: Vec<Complex64>,
}

impl<'a> Tracker<'a> {
    pub fn new(evaluator: &'a Evaluator, terms: usize, tolerance: f64, x: Vec<Complex64>) -> Self {
        Self {
            evaluator,
            tolerance,
            x,
            velocity: Vec::new(),
            step: FIRST_STEP,
            newton: Newton::default(),
            drift: Evaluation::default(),
            coefficients: vec![Complex64::ZERO; terms],
            derivatives: vec![Complex64::ZERO; terms],
        }
    }

    /// The largest ratio of an entry of a change to its coordinate. A tiny coordinate counts as a small share of the largest.
    pub fn relative(&self, change: &[Complex64], x: &[Complex64]) -> f64 {
        let floor = self.tolerance * largest(x).min(1.0);
        // The fold starts from zero, or from NaN if the change is not finite. Unlike `max`, it keeps that NaN.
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

    /// Leaves in `newton` the point that the classical Runge-Kutta rule predicts after a step, and writes the coefficients there.
    fn predict(&mut self, path: Path, position: f64, step: f64) {
        let first = self.velocity.clone();
        path(position + step / 2.0, &mut self.coefficients, &mut self.derivatives);
        let second = self.tangent(step / 2.0, &first);
        let third = self.tangent(step / 2.0, &second);
        path(position + step, &mut self.coefficients, &mut self.derivatives);
        let fourth = self.tangent(step, &third);
        for (j, x) in self.newton.x.iter_mut().enumerate() {
            *x = self.x[j] + (first[j] + 2.0 * (second[j] + third[j]) + fourth[j]) * (step / 6.0);
        }
    }

    /// Corrects the point in `newton`, and returns the size of the first correction if it converges.
    fn correct(&mut self) -> Option<f64> {
        let mut first = None;
        for _ in 0..CORRECTIONS {
            self.evaluator.values(&self.coefficients, &self.newton.x, &mut self.newton.at);
            if self.newton.at.backward_error() <= rounding_error(self.evaluator) {
                return first.or(Some(0.0));
            }
            self.evaluator.jacobian(&self.coefficients, &mut self.newton.at);
            self.newton.solve();
            let size = self.relative(&self.newton.step, &self.newton.x);
            let Newton { x, step, .. } = &mut self.newton;
            add_multiple(x, -Complex64::ONE, step);
            // A size that is NaN fails too.
            let was_near = *first.get_or_insert(size) <= self.tolerance;
            if !was_near {
                return None;
            }
            if size <= self.tolerance * self.tolerance * LAST_CORRECTION {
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
            let step = self.step.min(end - position);
            self.predict(path, position, step);
            let Some(error) = self.correct() else {
                self.step = step / 2.0;
                if self.step >= SHORTEST_STEP {
                    continue;
                }
                return None;
            };
            self.x.clone_from(&self.newton.x);
            self.velocity = self.tangent(0.0, &[]);
            if step == end - position {
                return Some(());
            }
            position += step;
            let growth = (AIMED_SHARE * self.tolerance / error).powf(STEP_EXPONENT).clamp(0.5, 2.0);
            self.step = (step * growth).min(LONGEST_STEP);
        }
        None
    }
}
