//! Balls of many bits, used as if they were exact: a sum that cancels to hundreds of digits is taken for zero.
//!
//! That is no proof. But it knows every relation among numbers such as `sqrt(2)` and `cos(pi/5)`, which no prime does.

use super::arithmetic::{Arithmetic, Elementary, ExactField};
use super::ball::Ball;
use super::big_ball::{BigBall, Bits};
use super::exact::Exact;
use super::magnitude::Magnitude;
use crate::math::base::random::Random;
use std::cell::Cell;
use std::rc::Rc;

/// A ball round zero is believed to be zero only if it is smaller than its terms by the bits of the precision, divided by this.
const CANCELLED_BITS_DIVISOR: i64 = 3;

#[derive(Clone, Debug)]
pub struct PreciseField {
    bits: Bits,
    /// All clones of the field share it.
    is_exhausted: Rc<Cell<bool>>,
}

impl PreciseField {
    pub fn new(bits: Bits) -> Self {
        Self { bits, is_exhausted: Rc::default() }
    }

    /// Whether some ball grew too wide to tell it from zero. Nothing that was computed can then be trusted.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted.get()
    }

    /// The ball itself, or an exact zero if it holds zero. `size` is that of the terms which made it. If the ball is not far
    /// smaller than that, the field is exhausted.
    fn decided(&self, ball: BigBall, size: impl FnOnce() -> Magnitude) -> BigBall {
        if !ball.holds_zero() {
            return ball;
        }
        if size().scaled(-self.bits.0 / CANCELLED_BITS_DIVISOR) < ball.radius() {
            self.is_exhausted.set(true);
        }
        self.bits.integer(0)
    }
}

impl Arithmetic for PreciseField {
    type Value = BigBall;

    fn integer(&self, value: i32) -> BigBall {
        self.bits.integer(value)
    }

    fn constant(&self, value: &Exact) -> Option<BigBall> {
        self.bits.constant(value)
    }

    fn add(&self, a: &BigBall, b: &BigBall) -> BigBall {
        self.decided(self.bits.add(a, b), || a.upper())
    }

    fn negate(&self, a: &BigBall) -> BigBall {
        self.bits.negate(a)
    }

    fn multiply(&self, a: &BigBall, b: &BigBall) -> BigBall {
        self.decided(self.bits.multiply(a, b), || Magnitude::ZERO)
    }

    fn invert(&self, a: &BigBall) -> Option<BigBall> {
        Some(self.decided(self.bits.invert(a)?, || Magnitude::ZERO))
    }

    fn apply(&self, function: Elementary, a: &BigBall) -> Option<BigBall> {
        Some(self.decided(self.bits.apply(function, a)?, || Magnitude::from(1.0)))
    }

    fn may_be_zero(&self, a: &BigBall) -> bool {
        a.holds_zero()
    }

    /// The same as modulo a prime, whatever the bits. The caller scales all the work of the algebra by the precision instead.
    fn cost(&self) -> usize {
        8
    }
}

impl ExactField for PreciseField {
    type Sum = Option<BigBall>;

    fn is_empty(sum: &Self::Sum) -> bool {
        sum.is_none()
    }

    fn accumulate(&self, sum: &mut Self::Sum, a: &BigBall, b: &BigBall) {
        let product = self.multiply(a, b);
        *sum = Some(match sum.take() {
            Some(earlier) => self.add(&earlier, &product),
            None => product,
        });
    }

    fn total(&self, sum: Self::Sum) -> BigBall {
        sum.unwrap_or_else(|| self.integer(0))
    }

    fn random_element(&self, random: &mut Random) -> BigBall {
        self.bits.enclose(&Exact::gaussian(random.word() as i64 | 1, 0))
    }
}
