//! Balls on the processor's doubles. They are many times as fast as big ones, and settle nearly every root.
//!
//! A centre is a sum of two doubles, the second below the rounding error of the first. Sums and products of the high parts
//! are split into their rounded value and its exact error, so that only terms of the second order are rounded.

use super::arithmetic::{Arithmetic, Elementary};
use super::ball::{Ball, Precision};
use super::big_ball::{BigBall, Bits};
use super::exact::Exact;
use super::magnitude::{DOWN, Magnitude, UP, times_power_of_two};
use crate::math::base::number::Field;
use num_complex::Complex64;

/// The error of an operation, relative to the sizes of its operands. With u = 2^-53, a complex product rounds by less
/// than 3 u. The compensated one drops a term of u², and rounds fewer than ten sums and products below 4 u each.
const PLAIN_ERROR: f64 = 2.0 * f64::EPSILON;
const COMPENSATED_ERROR: f64 = 32.0 * f64::EPSILON * f64::EPSILON;
/// More than all that one operation can lose to underflow.
const UNDERFLOW: f64 = f64::MIN_POSITIVE;
/// Between these sizes a square is neither too large nor too small for a double.
const SAFE_TO_SQUARE: std::ops::Range<f64> = 1e-150..1e150;
/// Bits that hold a centre exactly, or nearly so.
const CENTRE_BITS: Bits = Bits(128);

/// The disc round `high + low`.
#[derive(Clone, Copy, Debug)]
pub struct SmallBall {
    high: Complex64,
    low: Complex64,
    radius: f64,
}

/// The rounded sum and its exact error, for each part (Knuth).
fn two_sum(a: Complex64, b: Complex64) -> (Complex64, Complex64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// The rounded product with a real number and its exact error, for each part.
fn two_product(a: Complex64, b: f64) -> (Complex64, Complex64) {
    let product = a * b;
    (product, Complex64::new(a.re.mul_add(b, -product.re), a.im.mul_add(b, -product.im)))
}

/// The modulus to within a few roundings, or a bound on it where squares would leave the range.
fn modulus_above(value: Complex64) -> f64 {
    let sum = value.l1_norm();
    if SAFE_TO_SQUARE.contains(&sum) { value.norm_sqr().sqrt() } else { sum }
}

fn modulus_below(value: Complex64) -> f64 {
    if SAFE_TO_SQUARE.contains(&value.l1_norm()) { value.norm_sqr().sqrt() } else { value.re.abs().max(value.im.abs()) }
}

impl SmallBall {
    const PLANE: Self = Self { high: Complex64::ZERO, low: Complex64::ZERO, radius: f64::INFINITY };

    /// Takes a radius that was computed with a few roundings. After an overflow the ball is the whole plane.
    fn new(high: Complex64, low: Complex64, radius: f64) -> Self {
        let radius = radius * UP + UNDERFLOW;
        if (high.l1_norm() + low.l1_norm() + radius).is_finite() { Self { high, low, radius } } else { Self::PLANE }
    }

    /// The same for parts that may overlap. They are first split anew, so that the low one is below the rounding of the high one.
    fn compensated(high: Complex64, low: Complex64, radius: f64) -> Self {
        let (high, low) = two_sum(high, low);
        Self::new(high, low, radius)
    }

    /// The radius round the high part alone.
    fn plain_radius(&self) -> f64 {
        self.radius + self.low.l1_norm()
    }
}

impl From<BigBall> for SmallBall {
    fn from(ball: BigBall) -> Self {
        let high = ball.rounded();
        if !high.is_finite() {
            return Self::PLANE;
        }
        let rest = CENTRE_BITS.subtract(&ball, &BigBall::point(high));
        let low = rest.rounded();
        Self::compensated(high, low, CENTRE_BITS.subtract(&rest, &BigBall::point(low)).upper().to_double())
    }
}

impl From<SmallBall> for BigBall {
    fn from(ball: SmallBall) -> Self {
        CENTRE_BITS.add(&Self::point(ball.high), &Self::point(ball.low)).widened(ball.radius())
    }
}

impl Ball for SmallBall {
    fn point(value: Complex64) -> Self {
        Self { high: value, low: Complex64::ZERO, radius: 0.0 }
    }

    fn centre(&self) -> Self {
        Self { radius: 0.0, ..*self }
    }

    fn rounded(&self) -> Complex64 {
        self.high
    }

    fn radius(&self) -> Magnitude {
        self.radius.into()
    }

    fn upper(&self) -> Magnitude {
        ((modulus_above(self.high) + self.plain_radius()) * UP).into()
    }

    fn lower(&self) -> Magnitude {
        // Below the normal numbers a product with `DOWN` may not go down.
        ((modulus_below(self.high) * DOWN - self.plain_radius() * UP - UNDERFLOW) * DOWN).into()
    }

    fn widened(&self, extra: Magnitude) -> Self {
        Self::new(self.high, self.low, self.radius + extra.to_double())
    }

    fn scaled(&self, exponent: i64) -> Self {
        let scale =
            |z: Complex64| Complex64::new(times_power_of_two(z.re, exponent), times_power_of_two(z.im, exponent));
        Self::new(scale(self.high), scale(self.low), times_power_of_two(self.radius, exponent))
    }

    fn real_part(&self) -> Self {
        Self { high: self.high.re.into(), low: self.low.re.into(), radius: self.radius }
    }

    fn has_real_centre(&self) -> bool {
        self.high.im == 0.0 && self.low.im == 0.0
    }

    fn imaginary_part(&self) -> Self {
        Self { high: self.high.im.into(), low: self.low.im.into(), radius: self.radius }
    }
}

/// Arithmetic on [`SmallBall`]s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubles {
    /// Results have no low part, and so about the bits of one double.
    Plain,
    /// Results keep their rounding errors in the low part, and so have about twice the bits.
    Compensated,
}

impl Arithmetic for Doubles {
    type Value = SmallBall;

    fn integer(&self, value: i32) -> SmallBall {
        SmallBall::point(f64::from(value).into())
    }

    fn constant(&self, value: &Exact) -> Option<SmallBall> {
        Some(value.as_double().map_or_else(|| CENTRE_BITS.enclose(value).into(), SmallBall::point))
    }

    #[inline]
    fn add(&self, a: &SmallBall, b: &SmallBall) -> SmallBall {
        if *self == Self::Plain {
            let sum = a.high + b.high;
            let radius = a.plain_radius() + b.plain_radius() + f64::EPSILON * sum.l1_norm();
            return SmallBall::new(sum, Complex64::ZERO, radius);
        }
        let (sum, error) = two_sum(a.high, b.high);
        let rounding = COMPENSATED_ERROR * (a.high.l1_norm() + b.high.l1_norm());
        SmallBall::compensated(sum, error + (a.low + b.low), a.radius + b.radius + rounding)
    }

    #[inline]
    fn negate(&self, a: &SmallBall) -> SmallBall {
        SmallBall { high: -a.high, low: -a.low, radius: a.radius }
    }

    #[inline]
    fn multiply(&self, a: &SmallBall, b: &SmallBall) -> SmallBall {
        let (a_size, b_size) = (modulus_above(a.high), modulus_above(b.high));
        let spread = |a_radius: f64, b_radius: f64| (a_size + a_radius) * b_radius + b_size * a_radius;
        if *self == Self::Plain {
            let radius = spread(a.plain_radius(), b.plain_radius()) + PLAIN_ERROR * (a_size * b_size);
            return SmallBall::new(a.high * b.high, Complex64::ZERO, radius);
        }
        // a b = a Re(b) + (i a) Im(b), and each of the two is a product with a real number.
        let (first, first_error) = two_product(a.high, b.high.re);
        let (second, second_error) = two_product(Complex64::new(-a.high.im, a.high.re), b.high.im);
        let (product, error) = two_sum(first, second);
        let low = error + (first_error + second_error) + (a.high * b.low + a.low * b.high);
        SmallBall::compensated(product, low, spread(a.radius, b.radius) + COMPENSATED_ERROR * (a_size * b_size))
    }

    /// For any guess g, let `e = 1 - a g`. Then `1/a = g + g e + e²/a`, and the last term is bounded.
    fn invert(&self, a: &SmallBall) -> Option<SmallBall> {
        if a.holds_zero() {
            return None;
        }
        let guess = SmallBall::point(a.high.inverse());
        let error = self.subtract(&self.integer(1), &self.multiply(a, &guess));
        Some(self.add(&guess, &self.multiply(&guess, &error)).widened(error.upper() * error.upper() / a.lower()))
    }

    fn apply(&self, function: Elementary, a: &SmallBall) -> Option<SmallBall> {
        Some(CENTRE_BITS.apply(function, &(*a).into())?.into())
    }

    fn may_be_zero(&self, a: &SmallBall) -> bool {
        a.holds_zero()
    }

    fn cost(&self) -> usize {
        if *self == Self::Plain { 30 } else { 70 }
    }
}

impl Precision for Doubles {
    fn bits(&self) -> i64 {
        if *self == Self::Plain { 50 } else { 100 }
    }

    fn coarse(&self) -> Self {
        Self::Plain
    }
}
