//! Bounds on sizes: a double with an exponent of its own, so that no radius overflows or underflows.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul};

/// A rounded result times `UP` is above the true one, and times `DOWN` below it, even after a few more roundings.
pub const UP: f64 = 1.0 + 8.0 * f64::EPSILON;
pub const DOWN: f64 = 1.0 - 8.0 * f64::EPSILON;

/// Larger exponents count as infinite, and smaller ones are raised to the negative of this. Sums of a few cannot overflow.
const MOST_EXPONENT: i64 = 1 << 50;

/// The layout of a double: the bits of its fraction, and what is added to the exponent above them.
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_BIAS: i64 = 1023;
/// A term that is smaller than another by more bits than this is raised to that size. It then still vanishes in the rounding
/// of their sum, but cannot underflow.
const WIDEST_GAP: i64 = 100;

/// `value * 2^exponent`, which overflows or underflows only if the result does.
pub fn times_power_of_two(mut value: f64, exponent: i64) -> f64 {
    // Two to this power is a normal double either way, and three such steps cross the whole range.
    const LONGEST_STEP: i64 = 1000;
    let mut left = exponent.clamp(-3 * LONGEST_STEP, 3 * LONGEST_STEP);
    while left != 0 {
        let step = left.clamp(-LONGEST_STEP, LONGEST_STEP);
        value *= f64::from_bits(((step + EXPONENT_BIAS) as u64) << FRACTION_BITS);
        left -= step;
    }
    value
}

/// A number that is not negative. Sums, products and quotients round up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Magnitude {
    /// From 1 up to 2, apart from zero and infinity.
    mantissa: f64,
    exponent: i64,
}

impl Magnitude {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -2 * MOST_EXPONENT };
    pub const INFINITE: Self = Self { mantissa: f64::INFINITY, exponent: 2 * MOST_EXPONENT };

    /// `value * 2^exponent`, exactly. NaN counts as infinite, and a negative value as zero.
    pub fn new(value: f64, exponent: i64) -> Self {
        if value <= 0.0 {
            return Self::ZERO;
        }
        if !value.is_finite() || exponent > MOST_EXPONENT {
            return Self::INFINITE;
        }
        if !value.is_normal() {
            return Self::new(times_power_of_two(value, 64), exponent - 64);
        }
        let own_exponent = (value.to_bits() >> FRACTION_BITS) as i64 - EXPONENT_BIAS;
        let fraction = value.to_bits() & ((1 << FRACTION_BITS) - 1);
        let mantissa = f64::from_bits(fraction | 1f64.to_bits());
        Self { mantissa, exponent: (exponent + own_exponent).max(-MOST_EXPONENT) }
    }

    pub fn power_of_two(exponent: i64) -> Self {
        Self::new(1.0, exponent)
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    /// The binary logarithm, rounded down.
    pub fn exponent(self) -> i64 {
        self.exponent
    }

    pub fn log2(self) -> f64 {
        self.exponent as f64 + self.mantissa.log2()
    }

    /// The product with `2^exponent`.
    pub fn scaled(self, exponent: i64) -> Self {
        Self::new(self.mantissa, self.exponent + exponent)
    }

    pub fn max(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    /// A double that is no smaller.
    pub fn to_double(self) -> f64 {
        if self.is_zero() { 0.0 } else { times_power_of_two(self.mantissa, self.exponent).max(f64::MIN_POSITIVE) }
    }

    /// The mantissa of `other` on this exponent, which must be no smaller than its own.
    fn aligned(self, other: Self) -> f64 {
        times_power_of_two(other.mantissa, (other.exponent - self.exponent).max(-WIDEST_GAP))
    }

    /// The difference, rounded down; zero if it is negative.
    pub fn less(self, other: Self) -> Self {
        if self <= other {
            return Self::ZERO;
        }
        Self::new((self.mantissa - self.aligned(other)) * DOWN, self.exponent)
    }
}

impl From<f64> for Magnitude {
    fn from(value: f64) -> Self {
        Self::new(value, 0)
    }
}

impl PartialOrd for Magnitude {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.exponent, self.mantissa).partial_cmp(&(other.exponent, other.mantissa))
    }
}

impl Add for Magnitude {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (large, small) = if self < other { (other, self) } else { (self, other) };
        if small.is_zero() { large } else { Self::new((large.mantissa + large.aligned(small)) * UP, large.exponent) }
    }
}

impl Mul for Magnitude {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa * UP, self.exponent + other.exponent)
    }
}

impl Div for Magnitude {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa * UP, self.exponent - other.exponent)
    }
}
