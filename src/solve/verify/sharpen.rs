//! Mends the few blunt roots of an answer that is otherwise good in doubles, at far less cost than verifying all of it.
//!
//! This is iterative refinement. The values and the Jacobian come from the problem as written, in twice the bits of a double, and
//! the steps are solved for in doubles. Each step multiplies the error by about the same small factor.
//!
//! The Jacobian of the expanded polynomials would not do. In a far cluster it is all rounding error and far too large, so the steps
//! would be tiny and seem to have settled.

use super::newton::Newton;
use crate::math::base::number::{distance, largest};
use crate::math::numbers::ball::Ball;
use crate::math::numbers::small_ball::{Doubles, SmallBall};
use crate::math::poly::evaluate::Evaluator;
use crate::math::poly::monomial::Monomial;
use crate::problem::function::Function;
use crate::problem::written::Written;
use crate::solve::answer::solution::{SHARP_ERROR, Solution};
use num_complex::Complex64;

/// Past this estimate of a root's error, the other verdicts on its instance are in doubt as well.
const WORST_ERROR: f64 = 1e-6;
/// From that error, this many steps reach the last digit.
const MOST_STEPS: usize = 6;
/// A refined root is still the same root if every other is this many times as far away as it has moved.
const SEPARATION: f64 = 4.0;

/// An instance multiplied out in doubles, in the caller's unknowns.
pub struct Expanded<'a> {
    pub evaluator: &'a Evaluator,
    pub coefficients: Vec<Complex64>,
    /// The monomial by which each polynomial differs from its equation as written.
    pub offsets: Vec<Monomial>,
}

impl Expanded<'_> {
    /// The value at a point of the monomial by which a polynomial differs from its equation.
    fn offset_at(&self, polynomial: usize, x: &[Complex64]) -> Complex64 {
        x.iter().zip(&self.offsets[polynomial]).map(|(value, &power)| value.powi(power)).product()
    }
}

/// The root that a point leads to, if the steps shrink as they should and the values have the digits to show it.
fn refined(function: &mut Function<Doubles>, expanded: &Expanded, start: &[Complex64]) -> Option<Vec<Complex64>> {
    let mut newton = Newton::<Complex64>::default();
    newton.x.extend_from_slice(start);
    // The sizes of the terms weigh the equations against each other.
    expanded.evaluator.values(&expanded.coefficients, &newton.x, &mut newton.at);
    newton.at.jacobian.clear();
    let mut last_length = 0.0;
    let mut value_errors = vec![0.0; expanded.offsets.len()];
    for _ in 0..MOST_STEPS {
        let point: Vec<_> = newton.x.iter().map(|&value| SmallBall::point(value)).collect();
        for (i, ball) in function.values(&point, &Doubles::Compensated)?.iter().enumerate() {
            if !ball.radius().is_finite() {
                return None;
            }
            let offset = expanded.offset_at(i, &newton.x);
            newton.at.values[i] = ball.rounded() * offset;
            // Rounding the value to a double may underflow.
            value_errors[i] = (ball.radius().to_double() + f64::MIN_POSITIVE) * offset.l1_norm();
        }
        // The start is so near the root that its Jacobian serves for every step.
        if newton.at.jacobian.is_empty() {
            for (i, gradient) in function.jacobian(start.len(), &Doubles::Compensated)?.iter().enumerate() {
                let offset = expanded.offset_at(i, start);
                newton.at.jacobian.extend(gradient.iter().map(|slope| slope.rounded() * offset));
            }
        }
        newton.solve();
        for (value, step) in newton.x.iter_mut().zip(&newton.step) {
            *value -= step;
        }
        let length = largest(&newton.step) / largest(&newton.x);
        // The error that is left is to this step as this step is to the last.
        if length <= f64::EPSILON || length * length <= last_length * f64::EPSILON / 16.0 {
            // Steps also vanish where the values are lost in their errors.
            newton.propagate(&value_errors);
            return (largest(&newton.sensitivity) <= SHARP_ERROR * largest(&newton.x)).then_some(newton.x);
        }
        last_length = length;
    }
    None
}

/// Refines each blunt root. Returns whether they all turned out to be what they seemed.
pub fn sharpen(solution: &mut Solution, written: &Written, expanded: &Expanded) -> bool {
    let errors: Vec<f64> = solution.estimated_errors().collect();
    if errors.iter().any(|&error| error > WORST_ERROR) {
        return false;
    }
    let equations: Vec<usize> = (0..expanded.offsets.len()).collect();
    let Some(mut function) = Function::new(written, &equations, &Doubles::Compensated) else { return false };
    for (index, _) in errors.into_iter().enumerate().filter(|entry| entry.1 > SHARP_ERROR) {
        let Some(new) = refined(&mut function, expanded, solution.stored(index).x) else { return false };
        if !replace_root(solution, index, &new) {
            return false;
        }
    }
    true
}

/// Puts a refined root in the place of a blunt one, unless it may be another root.
pub fn replace_root(solution: &mut Solution, index: usize, new: &[Complex64]) -> bool {
    let old = solution.stored(index);
    let reach = SEPARATION * distance(old.x, new);
    let neighbours = solution.found().filter(|other| distance(old.x, other.x) <= reach).count();
    if neighbours > 1 || new.iter().all(|value| value.im == 0.0) != old.real {
        return false;
    }
    solution.move_root(index, new);
    true
}
