//! Whether a root that balls enclose is excluded, and whether it meets the inequalities.
//!
//! A ball that holds zero settles no sign, and asks for more bits. Once the root is known to hundreds of digits, such a ball
//! is taken for zero: the root is then on the boundary.

use crate::math::numbers::arithmetic::Elementary;
use crate::math::numbers::ball::{Ball, Precision};
use crate::math::numbers::magnitude::Magnitude;
use crate::problem::function::Function;
use crate::problem::graph::NodeId;
use crate::problem::written::Written;
use num_complex::Complex64;

/// The bits to which each coordinate must be known, beside itself or beside one, before anything is taken for zero.
const DECISIVE_BITS: i64 = 990;

/// The tests of one root.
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
        let is_final = x.iter().all(|ball| ball.radius().scaled(DECISIVE_BITS) <= size(ball));
        Self { written, precision, x, is_final }
    }

    /// For a point that is known no better than these balls say.
    pub fn without_more_bits(self) -> Self {
        Self { is_final: true, ..self }
    }

    /// `None` unless all values are defined and finite.
    fn values(&self, nodes: Vec<NodeId>, x: &[P::Value]) -> Option<Vec<P::Value>> {
        if nodes.is_empty() {
            return Some(Vec::new());
        }
        let values = Function::of_nodes(self.written, nodes, &self.precision)?.values(x, &self.precision)?;
        values.iter().all(|value| value.radius().is_finite()).then_some(values)
    }

    /// Whether something that may not be zero is zero at the root. `None` if it takes more bits to tell.
    pub fn is_excluded(&self) -> Option<bool> {
        let may_vanish = self.values(self.written.problem.excluded().collect(), self.x)?.iter().any(Ball::holds_zero);
        (!may_vanish || self.is_final).then_some(may_vanish)
    }

    /// The real angle above -π and up to π. `None` if it takes more bits to tell on which side of half a turn it is.
    fn angle(&self, cos: &P::Value, sin: &P::Value) -> Option<P::Value> {
        let precision = &self.precision;
        if cos.rounded().re < 0.0 && sin.holds_zero() {
            if !self.is_final {
                return None;
            }
            return Some(precision.apply(Elementary::Pi, cos)?.widened(sin.upper().scaled(1)));
        }
        let turn = precision.add(cos, &precision.multiply(&P::Value::point(Complex64::I), sin));
        Some(precision.apply(Elementary::Log, &turn)?.imaginary_part())
    }

    /// Whether the root meets all inequalities; `None` if it takes more bits to tell. A root or a side that is not real meets
    /// no inequality.
    pub fn meets_conditions(&self, is_real: bool) -> Option<bool> {
        let problem = self.written.problem;
        if problem.conditions.is_empty() {
            return Some(true);
        }
        if !is_real {
            return Some(false);
        }
        let mut x: Vec<_> = self.x.iter().map(Ball::real_part).collect();
        for (cos, sin) in problem.cosines_and_sines(self.x.len()) {
            x.push(self.angle(&x[cos], &x[sin])?);
        }
        let values = self.values(problem.condition_nodes().collect(), &x)?;
        let mut needs_bits = false;
        for (value, condition) in values.iter().zip(&problem.conditions) {
            let real_part = value.real_part();
            let may_be_zero = real_part.holds_zero();
            // The sign is read at a size near one, since a tiny number would round to zero.
            let is_negative = !may_be_zero && real_part.scaled(-real_part.upper().exponent()).rounded().re < 0.0;
            let is_on_boundary = may_be_zero && self.is_final;
            if is_negative || !value.imaginary_part().holds_zero() || (is_on_boundary && condition.is_strict) {
                return Some(false);
            }
            needs_bits |= may_be_zero && !self.is_final;
        }
        if needs_bits { None } else { Some(true) }
    }
}
