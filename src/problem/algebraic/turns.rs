//! The cosine and sine of a sum of angles, from those of its parts by the addition formulas.

use super::radicals::root_of;
use crate::math::base::error::Result;
use crate::math::numbers::arithmetic::Elementary;
use crate::math::numbers::exact::Exact;
use crate::problem::expressions::Expressions;
use crate::problem::graph::{Node, NodeId};
use num_traits::Signed;

/// Up to this multiple, the cosine and sine of a known angle are written in those of the angle itself, so that the planner
/// sees how they are related. Beyond it, the formulas would cost too many digits.
const LARGEST_EXPANDED_MULTIPLE: i64 = 8;

/// An angle, as the nodes of its cosine and its sine.
#[derive(Clone, Copy, Debug)]
pub struct CosSin {
    pub cos: NodeId,
    pub sin: NodeId,
}

impl CosSin {
    pub const ZERO_ANGLE: Self = Self { cos: Expressions::ONE, sin: Expressions::ZERO };

    pub fn plus(self, other: Self, graph: &mut Expressions) -> Result<Self> {
        Ok(Self {
            cos: graph.determinant([self.cos, other.cos], [self.sin, other.sin])?,
            sin: graph.dot([(self.sin, other.cos), (self.cos, other.sin)])?,
        })
    }

    /// A whole multiple of the angle, by repeated doubling.
    pub fn times(self, multiple: i64, graph: &mut Expressions) -> Result<Self> {
        let count = multiple.unsigned_abs();
        let mut result = Self::ZERO_ANGLE;
        for bit in (0..u64::BITS - count.leading_zeros()).rev() {
            result = result.plus(result, graph)?;
            if count >> bit & 1 == 1 {
                result = result.plus(self, graph)?;
            }
        }
        Ok(if multiple < 0 { Self { sin: graph.negated(result.sin)?, ..result } } else { result })
    }

    /// The acute angle whose squared sine is so many quarters: 30° for one, 45° for two, and 60° for three.
    fn of_squared_sine(quarters: i64, graph: &mut Expressions) -> Result<Self> {
        let mut root_of_quarters = |count: i64| {
            let square = graph.constant(Exact::fraction(count.into(), 0.into(), 4.into()))?;
            root_of(square, 2, graph)
        };
        Ok(Self { cos: root_of_quarters(4 - quarters)?, sin: root_of_quarters(quarters)? })
    }

    /// A whole number of twelfths of π, in square roots.
    fn of_twelfths(twelfths: i64, graph: &mut Expressions) -> Result<Self> {
        let degrees_in_quadrant = twelfths.rem_euclid(6) * 15;
        let mut turn = match degrees_in_quadrant {
            0 => Self::ZERO_ANGLE,
            30 => Self::of_squared_sine(1, graph)?,
            45 => Self::of_squared_sine(2, graph)?,
            60 => Self::of_squared_sine(3, graph)?,
            // 15° and 75° are 45° less and plus 30°.
            degrees => {
                let diagonal = Self::of_squared_sine(2, graph)?;
                let rest = Self::of_squared_sine(1, graph)?;
                diagonal.plus(rest.times(if degrees == 15 { -1 } else { 1 }, graph)?, graph)?
            }
        };
        let right_angles = twelfths.rem_euclid(24) / 6;
        for _ in 0..right_angles {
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
        // The weight is split into a multiple, for the addition formulas, and a factor that stays within the functions. A sign
        // always goes to the multiple, so that opposite angles share their nodes.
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
