//! The cosine and sine of a sum of angles, from those of its parts by the addition formulas.

use super::radicals::root_of;
use crate::base::error::Result;
use crate::numbers::arithmetic::Elementary;
use crate::numbers::exact::Exact;
use crate::problem::expressions::Expressions;
use crate::problem::graph::{Node, NodeId};
use num_traits::Signed;

/// Up to this multiple of a known angle, the addition formulas are used, so that the planner knows them. They cost digits.
const LARGEST_EXPANDED_MULTIPLE: i64 = 8;

/// A point of the unit circle.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    pub cos: NodeId,
    pub sin: NodeId,
}

impl Turn {
    pub const NONE: Self = Self { cos: Expressions::ONE, sin: Expressions::ZERO };

    pub fn plus(self, other: Self, graph: &mut Expressions) -> Result<Self> {
        Ok(Self {
            cos: graph.determinant([self.cos, other.cos], [self.sin, other.sin])?,
            sin: graph.dot([(self.sin, other.cos), (self.cos, other.sin)])?,
        })
    }

    pub fn times(self, multiple: i64, graph: &mut Expressions) -> Result<Self> {
        let (count, mut result) = (multiple.unsigned_abs(), Self::NONE);
        for bit in (0..u64::BITS - count.leading_zeros()).rev() {
            result = result.plus(result, graph)?;
            if count >> bit & 1 == 1 {
                result = result.plus(self, graph)?;
            }
        }
        Ok(if multiple < 0 { Self { sin: graph.negated(result.sin)?, ..result } } else { result })
    }

    /// A whole number of twelfths of π, in square roots.
    fn of_twelfths(twelfths: i64, graph: &mut Expressions) -> Result<Self> {
        let mut half_root = |square: i64| {
            let quarter = graph.constant(Exact::fraction(square.into(), 0.into(), 4.into()))?;
            root_of(quarter, 2, graph)
        };
        let mut in_first_quadrant = |degrees: usize| {
            let squared_sine = [0, 1, 2, 3][degrees.saturating_sub(15) / 15];
            Result::Ok(Self { cos: half_root(4 - squared_sine)?, sin: half_root(squared_sine)? })
        };
        let mut turn = match twelfths.rem_euclid(6) as usize * 15 {
            0 => Self::NONE,
            degrees @ (15 | 75) => {
                let (diagonal, rest) = (in_first_quadrant(45)?, in_first_quadrant(30)?);
                diagonal.plus(rest.times(if degrees == 15 { -1 } else { 1 }, graph)?, graph)?
            }
            degrees => in_first_quadrant(degrees)?,
        };
        for _ in 0..twelfths.rem_euclid(24) / 6 {
            turn = Self { cos: graph.negated(turn.sin)?, sin: turn.cos };
        }
        Ok(turn)
    }

    /// The weight times an angle that holds no unknown.
    pub fn of_known(angle: NodeId, weight: &Exact, graph: &mut Expressions) -> Result<Self> {
        let is_pi = matches!(graph.nodes()[angle as usize], Node::Function(Elementary::Pi, _));
        if let Some(twelfths) = weight.times(&Exact::gaussian(12, 0)).as_integer().filter(|_| is_pi) {
            return Self::of_twelfths(twelfths, graph);
        }
        let is_small = |multiple: &i64| multiple.unsigned_abs() <= LARGEST_EXPANDED_MULTIPLE as u64;
        let (multiple, factor) = match (weight.as_integer().filter(is_small), weight.as_rational()) {
            (Some(multiple), _) => (multiple, Exact::gaussian(1, 0)),
            (None, Some(real)) => {
                let size = Exact::fraction(real.numer().abs(), 0.into(), real.denom().clone());
                (if real.is_negative() { -1 } else { 1 }, size)
            }
            (None, None) => (1, weight.clone()),
        };
        let factor = graph.constant(factor)?;
        let argument = graph.product(factor, angle)?;
        let turn =
            Self { cos: graph.function(Elementary::Cos, argument)?, sin: graph.function(Elementary::Sin, argument)? };
        turn.times(multiple, graph)
    }
}
