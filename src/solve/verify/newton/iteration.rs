//! Newton's steps, repeated until the point has arrived at a root or is given up.
//!
//! A point has arrived when each polynomial's value, over the sum of the sizes of its terms, is a few rounding errors. That ratio is
//! the backward error, or residual.

use super::{NEARLY_ZERO, Newton, ORDINARY_SIZE, SETTLED_STEP};
use crate::math::base::number::{Lanes, Number, largest};
use crate::math::poly::evaluate::Evaluator;

/// The backward error allowed where equations outnumber unknowns, since rounded input has no exact common root.
pub const OVERDETERMINED_ERROR: f64 = 1e-10;

/// How long to go on from a poor start.
#[derive(Clone, Copy, Debug)]
pub struct NewtonLimits {
    pub iterations: usize,
    /// The longest step allowed, relative to the point.
    pub step: f64,
}

impl NewtonLimits {
    /// For an eigenvalue's candidate, which is either close to a root or spurious.
    pub const BRIEF: Self = Self { iterations: 7, step: 0.1 };
    /// For a second try at everything, and for the slow approach to a multiple root.
    pub const LONG: Self = Self { iterations: 50, step: f64::MAX };
}

/// The backward error of a root that is as accurate as doubles allow.
pub fn rounding_error(evaluator: &Evaluator) -> f64 {
    (6.0 + f64::from(evaluator.degree)) * f64::EPSILON
}

pub struct Polished {
    pub converged: bool,
    /// Converged, and to a simple root.
    pub simple: bool,
    pub residual: f64,
    /// The last step, relative to the point.
    pub step: f64,
}

/// Where the iteration has ended.
pub(super) struct Run {
    converged: bool,
    pub residual: f64,
    /// The last step, relative to the point.
    step: f64,
    /// Whether the Jacobian is that from before the last step.
    pub is_jacobian_stale: bool,
}

impl<T: Number<Real = f64>> Newton<T> {
    /// Tries the point with its nearly zero coordinates made zero, and keeps it if that gives a root.
    /// While such a coordinate is not exactly zero, a polynomial that it divides has a backward error near one.
    fn try_zeros<C: Number<Real = f64>>(&mut self, evaluator: &Evaluator, coefficients: &[C], limit: f64) {
        let threshold = largest(&self.x).larger(1.0) * NEARLY_ZERO;
        self.saved.clone_from(&self.x);
        for x in self.x.iter_mut().filter(|x| x.abs1() <= threshold) {
            *x = T::zero();
        }
        evaluator.values(coefficients, &self.x, &mut self.at);
        let is_root = self.at.backward_error() <= limit;
        if !is_root {
            self.x.clone_from(&self.saved);
            evaluator.values(coefficients, &self.x, &mut self.at);
        }
    }

    /// Polishes `x`.
    pub fn polish<C: Number<Real = f64>>(
        &mut self,
        evaluator: &Evaluator,
        coefficients: &[C],
        limits: NewtonLimits,
    ) -> Polished {
        self.saved.reserve(self.x.len().saturating_sub(self.saved.len()));
        let run = self.iterate(evaluator, coefficients, limits);
        let simple = run.converged && self.is_simple(evaluator, coefficients, &run);
        Polished { converged: run.converged, simple, residual: run.residual, step: run.step }
    }

    /// Takes steps until the point has arrived at a root or is given up.
    fn iterate<C: Number<Real = f64>>(
        &mut self,
        evaluator: &Evaluator,
        coefficients: &[C],
        limits: NewtonLimits,
    ) -> Run {
        // Once the steps have settled, a somewhat larger residual is as small as it will get.
        let strict = rounding_error(evaluator);
        let loose = if evaluator.equations > evaluator.unknowns { OVERDETERMINED_ERROR } else { 4.0 * strict };
        let mut step = f64::MAX;
        let mut is_jacobian_near = false;
        let mut steps_left = limits.iterations;
        loop {
            let is_settled = step <= SETTLED_STEP;
            let limit = if is_settled { loose } else { strict };
            evaluator.values(coefficients, &self.x, &mut self.at);
            let mut residual = self.at.backward_error();
            let mut converged = residual <= limit;
            if is_settled && !converged {
                self.try_zeros(evaluator, coefficients, limit);
                residual = self.at.backward_error();
                converged = residual <= limit;
                is_jacobian_near = false;
            }
            // The Jacobian from before a short step still serves for the error estimates.
            if converged && is_jacobian_near {
                return Run { converged, residual, step, is_jacobian_stale: true };
            }

            evaluator.jacobian(coefficients, &mut self.at);
            self.solve();
            let length = largest(&self.step) / (largest(&self.x) + ORDINARY_SIZE);
            let may_step = length <= limits.step && steps_left > 0;
            if converged || !may_step {
                return Run { converged, residual, step, is_jacobian_stale: false };
            }
            is_jacobian_near = self.take_step();
            step = length;
            steps_left -= 1;
        }
    }

    /// Moves the point by its step. Returns whether that changes every coordinate too little to change the Jacobian.
    fn take_step(&mut self) -> bool {
        let mut is_short = true;
        for (x, &change) in self.x.iter_mut().zip(&self.step) {
            is_short &= change.abs1() <= x.abs1() * ORDINARY_SIZE;
            *x = *x - change;
        }
        is_short
    }
}
