//! The numbers in which the coefficients of an instance are polynomials: its parameters, and what is derived from them.
//!
//! A coefficient such as `sqrt(a)/b` is no polynomial in the parameters, but it is one in the derived numbers `sqrt(a)` and
//! `1/b`. These are computed in doubles, and again in higher precision if cancellation has cost too many digits.

use super::estimator::Estimator;
use super::function::Function;
use super::graph::NodeId;
use super::statement::Problem;
use super::written::Written;
use crate::math::base::error::{Result, ensure_finite};
use crate::math::numbers::ball::Ball;
use crate::math::numbers::big_ball::Bits;
use crate::math::numbers::estimate::Estimate;
use num_complex::Complex64;

/// A derived number whose estimated error is above this share of it is computed again in balls.
const WORST_ERROR: f64 = 1e-13;
/// The precisions of those balls, tried in turn. What the last cannot tell from zero is taken for zero.
const HIGHER_BITS: [Bits; 2] = [Bits(192), Bits(1280)];
/// An assumption holds if it is met to within this many times the error of evaluating it, which is about twelve digits.
pub const ASSUMPTION_MARGIN: f64 = 2e3;
/// An error below this may come from underflow, which would make any assumption on tiny numbers seem to hold.
const UNDERFLOW_ERROR: f64 = f64::MIN_POSITIVE / f64::EPSILON;

/// The double nearest to a ball, or zero if the ball holds that.
fn estimate_of(ball: &impl Ball) -> Estimate {
    let value = if ball.holds_zero() { Complex64::ZERO } else { ball.rounded() };
    let underflow = if ball.upper().is_zero() { 0.0 } else { f64::MIN_POSITIVE };
    Estimate { value, error: ball.radius().to_double() + underflow }
}

/// Computes the inputs of one instance after another: first the parameters, then the derived numbers.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    derived: Vec<NodeId>,
    estimator: Estimator,
    errors: Vec<f64>,
}

impl Inputs {
    /// Every later call must be given the same problem.
    pub fn new(problem: &Problem) -> Self {
        let derived = problem.derived();
        let estimator = Estimator::new(problem, derived.iter().chain(&problem.assumptions).copied());
        Self { derived, estimator, errors: Vec::new() }
    }

    /// The inputs of a single instance.
    pub fn of(problem: &Problem, parameters: &[Complex64]) -> Result<Vec<Complex64>> {
        let mut inputs = Vec::new();
        Self::new(problem).append(problem, parameters, &mut inputs)?;
        Ok(inputs)
    }

    /// The derived numbers, at the first precision that gives them all to the last digit of a double.
    fn precise(&self, problem: &Problem, parameters: &[Complex64]) -> Result<Vec<Estimate>> {
        let written = Written::new(problem, parameters, &[]).examined()?;
        // If no precision gives any values, they count as not finite.
        let mut estimates = vec![Estimate::UNDEFINED; self.derived.len()];
        for bits in HIGHER_BITS {
            let function = Function::of_nodes(&written, self.derived.clone(), &bits);
            let Some(balls) = function.and_then(|mut function| function.values(&[], &bits)) else { continue };
            estimates = balls.iter().map(estimate_of).collect();
            if balls.iter().all(|ball| ball.radius().scaled(f64::MANTISSA_DIGITS.into()) <= ball.lower()) {
                break;
            }
        }
        let values: Vec<_> = estimates.iter().map(|own| own.value).collect();
        ensure_finite(&values, "function or quotient of the parameters")?;
        Ok(estimates)
    }

    /// Appends the inputs of an instance whose parameters are finite. A failure appends nothing.
    pub fn append(&mut self, problem: &Problem, parameters: &[Complex64], inputs: &mut Vec<Complex64>) -> Result<()> {
        self.estimator.set_parameters(problem, parameters);
        let estimates = || self.derived.iter().map(|&id| self.estimator.value(id));
        self.errors.clear();
        if estimates().all(|own| own.value.is_finite() && own.error <= WORST_ERROR * own.value.l1_norm()) {
            inputs.extend(parameters.iter().copied().chain(estimates().map(|own| own.value)));
            self.errors.extend(estimates().map(|own| own.error));
        } else {
            let precise = self.precise(problem, parameters)?;
            inputs.extend(parameters.iter().copied().chain(precise.iter().map(|own| own.value)));
            self.errors.extend(precise.iter().map(|own| own.error));
        }
        Ok(())
    }

    /// The estimated error of each derived number of the last instance, besides its own rounding.
    pub fn derived_errors(&self) -> &[f64] {
        &self.errors
    }

    /// Whether the last instance meets the assumptions, to within rounding.
    pub fn meet_assumptions(&self, problem: &Problem) -> bool {
        problem.assumptions.iter().map(|&id| self.estimator.value(id)).all(|own| {
            let is_in_range = own.error == 0.0 || (UNDERFLOW_ERROR..f64::INFINITY).contains(&own.error);
            is_in_range && own.value.l1_norm() <= ASSUMPTION_MARGIN * own.error
        })
    }
}
