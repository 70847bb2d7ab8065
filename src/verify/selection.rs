//! Whether a root that balls enclose is excluded, and whether it meets the inequalities.
//!
//! A ball that holds zero settles no sign, and asks for more bits. Once the root is known to hundreds of digits, such a ball
//! is taken for zero: the root is then on the boundary.

use crate::numbers::arithmetic::Elementary;
use crate::numbers::ball::{Ball, Precision};
use crate::numbers::magnitude::Magnitude;
use crate::problem::function::Function;
use crate::problem::graph::NodeId;
use crate::problem::written::Written;
use num_complex::Complex64;

/// The bits to which each coordinate must be known, beside itself or beside one, before anything is taken for zero.
const DECISIVE_BITS: i64 = 990;

pub struct Selection<'a, P: Precision> {
    written: &'a Written<'a>,
    precision: P,
    x: &'a [P::Value],
    /// Whether no better balls are to be had.
    is_final: bool,
}

impl<'a, P: Precision> Selection<'a, P> {
    pub fn new(written: &'a Written<'a>, precision: P, x: &'a [P::Value]) -> Self {
        let size = |ball: &P::Value| if ball.holds_zero() { Magnitude::from(1.0) } else { ball.lower() };
        Self { written, precision, x, is_final: x.iter().all(|ball| ball.radius().scaled(DECISIVE_BITS) <= size(ball)) }
    }

    /// For a point that is known no better than these balls say.
    pub fn finally(self) -> Self {
        Self { is_final: true, ..self }
    }

    fn values(&self, nodes: Vec<NodeId>, x: &[P::Value]) -> Option<Vec<P::Value>> {
        if nodes.is_empty() {
            return Some(Vec::new());
        }
        let values = Function::of_nodes(self.written, nodes, &self.precision)?.values(x, &self.precision)?;
        values.iter().all(|value| value.radius().is_finite()).then_some(values)
    }

    /// `None` if that takes more bits.
    pub fn is_excluded(&self) -> Option<bool> {
        let may_vanish = self.values(self.written.problem.excluded().collect(), self.x)?.iter().any(Ball::holds_zero);
        (!may_vanish || self.is_final).then_some(may_vanish)
    }

    /// The real angle above -π and up to π.
    fn angle(&self, cos: &P::Value, sin: &P::Value) -> Option<P::Value> {
        let precision = &self.precision;
        if cos.rounded().re < 0.0 && sin.holds_zero() {
            return precision
                .apply(Elementary::Pi, cos)
                .filter(|_| self.is_final)
                .map(|pi| pi.widened(sin.upper().scaled(1)));
        }
        let turn = precision.add(cos, &precision.multiply(&P::Value::point(Complex64::I), sin));
        Some(precision.apply(Elementary::Log, &turn)?.imaginary_part())
    }

    /// `None` if that takes more bits. A side that is not real meets no inequality.
    pub fn meets_conditions(&self, is_real: bool) -> Option<bool> {
        let problem = self.written.problem;
        if problem.conditions.is_empty() || !is_real {
            return Some(problem.conditions.is_empty());
        }
        let mut x: Vec<_> = self.x.iter().map(Ball::real_part).collect();
        for (cos, sin) in problem.cosines_and_sines(self.x.len()) {
            x.push(self.angle(&x[cos], &x[sin])?);
        }
        let mut is_open = false;
        for (value, condition) in self.values(problem.condition_nodes().collect(), &x)?.iter().zip(&problem.conditions)
        {
            let real_part = value.real_part();
            let is_zero = real_part.holds_zero();
            let is_negative = !is_zero && real_part.scaled(-real_part.upper().exponent()).rounded().re < 0.0;
            if is_negative || !value.imaginary_part().holds_zero() || (is_zero && self.is_final && condition.is_strict)
            {
                return Some(false);
            }
            is_open |= is_zero && !self.is_final;
        }
        (!is_open).then_some(true)
    }
}
