//! The values of the equations to twice the digits of a double, in a program that has only doubles.
//!
//! Each number is a rounded value and its error. Sums and products find their own errors exactly (Knuth, Dekker), and pass on
//! those of their operands.

use super::written::{WrittenRow, sweep, two_parts};
use crate::kernel::program::builder::Builder;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;
use crate::math::numbers::arithmetic::{Arithmetic, Elementary};
use crate::math::numbers::exact::Exact;
use crate::problem::graph::Node;

#[derive(Clone, Copy)]
struct Compensated<'b> {
    value: Real<'b>,
    error: Real<'b>,
}

impl<'b> Compensated<'b> {
    fn exact(value: Real<'b>) -> Self {
        Self { value: value.rounded(), error: value.builder().constant(0.0) }
    }

    fn negated(self) -> Self {
        Self { value: -self.value, error: -self.error }
    }

    fn plus(self, other: Self) -> Self {
        let value = self.value + other.value;
        let from_other = value - self.value;
        let own_error = if self.value.is_zero() || other.value.is_zero() {
            value.builder().constant(0.0)
        } else {
            (self.value - (value - from_other)) + (other.value - from_other)
        };
        Self { value, error: own_error + (self.error + other.error) }
    }

    fn times(self, other: Self) -> Self {
        let (value, own_error) = self.value.exact_product(other.value);
        // After cancellation an error may be as large as its value, so the product of the errors counts too.
        Self { value, error: own_error + self.value * other.error + self.error * (other.value + other.error) }
    }
}

/// The real and the imaginary part.
type Parts<'b> = [Compensated<'b>; 2];

fn exact(value: Complex) -> Parts {
    [value.re, value.im].map(Compensated::exact)
}

fn rounded([re, im]: Parts) -> Complex {
    Complex { re: re.value + re.error, im: im.value + im.error }
}

struct Compensation<'b>(&'b Builder);

impl<'b> Arithmetic for Compensation<'b> {
    type Value = Parts<'b>;

    fn integer(&self, value: i32) -> Parts<'b> {
        exact(self.0.complex(value.into()))
    }

    fn constant(&self, value: &Exact) -> Option<Parts<'b>> {
        let [high, low] = two_parts(value)?;
        let part = |high, low| Compensated { value: self.0.constant(high), error: self.0.constant(low) };
        Some([part(high.re, low.re), part(high.im, low.im)])
    }

    fn add(&self, a: &Parts<'b>, b: &Parts<'b>) -> Parts<'b> {
        [a[0].plus(b[0]), a[1].plus(b[1])]
    }

    fn negate(&self, a: &Parts<'b>) -> Parts<'b> {
        a.map(Compensated::negated)
    }

    fn multiply(&self, a: &Parts<'b>, b: &Parts<'b>) -> Parts<'b> {
        [a[0].times(b[0]).plus(a[1].times(b[1]).negated()), a[0].times(b[1]).plus(a[1].times(b[0]))]
    }

    /// One step of Newton's method from the reciprocal in doubles.
    fn invert(&self, a: &Parts<'b>) -> Option<Parts<'b>> {
        let first = rounded(*a).reciprocal();
        let error = first * rounded(self.subtract(&self.integer(1), &self.multiply(a, &exact(first))));
        Some(
            [(first.re, error.re), (first.im, error.im)]
                .map(|(value, error)| Compensated { value: value.rounded(), error }),
        )
    }

    /// The C library gives no more than a double.
    fn apply(&self, _: Elementary, _: &Parts<'b>) -> Option<Parts<'b>> {
        None
    }

    fn may_be_zero(&self, _: &Parts<'b>) -> bool {
        true
    }

    fn cost(&self) -> usize {
        1
    }
}

/// The equations at a point, rounded only at the end. `None` if they hold a function.
pub fn equations<'b>(row: &WrittenRow<'_, 'b>, point: &[Complex<'b>]) -> Option<Vec<Complex<'b>>> {
    let leaf = |_, node: &Node| match *node {
        Node::Unknown(index) => Some(exact(point[index])),
        Node::Parameter(index) => Some(exact(row.parameters[index].value)),
        _ => None,
    };
    row.builder.round_constants(false);
    let values = sweep(&row.problem.nodes, &row.problem.equations, &Compensation(row.builder), leaf);
    row.builder.round_constants(true);
    Some(values?.into_iter().map(rounded).collect())
}
