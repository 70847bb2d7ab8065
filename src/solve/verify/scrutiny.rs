//! The error of a root from doubles that may be an answer without a proof.
//!
//! To first order it is `|J⁻¹|` times the errors of the values. Those are a few rounding errors of the terms, in which each
//! coefficient counts with its [magnitude](crate::math::poly::cancellation). Where a term may have underflowed, the error is unknown.

use super::newton::Newton;
use crate::math::base::number::{Lanes, Number, largest};
use crate::math::poly::cancellation::Cancellation;
use crate::math::poly::evaluate::Evaluator;
use crate::solve::answer::solution::SHARP_ERROR;

/// The error of a value, in rounding errors of its terms. The terms are added without their signs, so a tenth of this is usual.
const VALUE_ROUNDINGS: f64 = 2.0;
/// A term above this power of two has all its digits, and so has its rounding error.
const UNDERFLOW_EXPONENT: f64 = -900.0;

/// What it takes to judge the roots of a plan's instance.
#[derive(Clone, Copy)]
pub struct Scrutiny<'a> {
    pub cancellation: &'a Cancellation,
    /// So many first unknowns make the size of the root as the caller sees it.
    pub shown: usize,
}

/// The largest error over the largest coordinate, where each has the given unit.
fn relative<X: Number<Real = f64>>(x: &[X], errors: &[f64], unit: impl Fn(usize) -> f64) -> f64 {
    let (mut error, mut size) = (0.0, 0.0);
    for j in 0..x.len() {
        // A coordinate that is not zero may underflow in its unit.
        let underflow = if errors[j] > 0.0 { f64::MIN_POSITIVE * f64::EPSILON } else { 0.0 };
        error = error.larger(errors[j] * unit(j) + underflow);
        size = size.larger(x[j].abs1() * unit(j));
    }
    if error == 0.0 { 0.0 } else { error / size }
}

impl Scrutiny<'_> {
    /// Whether no term can have underflowed. That would make a point near a multiple root look like an exact and simple one.
    fn is_in_range<X: Number<Real = f64>>(&self, x: &[X], degree: i32) -> bool {
        let room = UNDERFLOW_EXPONENT - self.cancellation.smallest.exponent();
        let least = (room / f64::from(degree.max(1))).power_of_two();
        room < 0.0 && x.iter().all(|x| x.abs1() == 0.0 || x.abs1() >= least)
    }

    /// The relative error of the simple root that `newton` has just polished, or infinity. `errors` gets that of each scaled
    /// coordinate. The caller's unknowns are `factors` times the scaled ones.
    pub fn error<X: Number<Real = f64>, C: Number<Real = f64>>(
        &self,
        newton: &mut Newton<X>,
        (evaluator, coefficients): (&Evaluator, &[C]),
        factors: &[f64],
        residual: f64,
        errors: &mut Vec<f64>,
    ) -> f64 {
        let Cancellation { magnitudes, worst, .. } = self.cancellation;
        // Extra equations may have a larger residual, but those that gave the steps are solved to rounding.
        let unsolved = if evaluator.equations > evaluator.unknowns { 0.0 } else { residual };
        let noise = unsolved + VALUE_ROUNDINGS * f64::EPSILON;
        let mut estimate = |newton: &Newton<X>, noise: f64| {
            let x = &newton.x;
            errors.clear();
            errors.extend(x.iter().zip(&newton.sensitivity).map(|(x, sensitivity)| (sensitivity + x.abs1()) * noise));
            // Scaled, it says whether the first order holds. Unscaled, it is what the caller gets.
            let shown = relative(&x[..self.shown], errors, |j| factors[j]);
            let error = relative(x, errors, |_| 1.0).max(shown).max(noise);
            if largest(errors).is_finite() && error < 1.0 { error } else { f64::INFINITY }
        };
        let mut error = estimate(newton, noise * worst);
        // Coefficients that have lost digits matter only as far as their terms count at this root.
        if error > SHARP_ERROR && !magnitudes.is_empty() {
            newton.examine_with_magnitudes(evaluator, coefficients, magnitudes);
            error = estimate(newton, noise);
        }
        if self.is_in_range(&newton.x, evaluator.degree) { error } else { f64::INFINITY }
    }
}
