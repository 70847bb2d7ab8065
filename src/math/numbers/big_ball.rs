//! Balls of any precision, on big integers.

use super::arithmetic::{Arithmetic, Elementary};
use super::ball::{Ball, Precision};
use super::elementary;
use super::exact::Exact;
use super::magnitude::{DOWN, Magnitude, UP, times_power_of_two};
use num_bigint::BigInt;
use num_complex::Complex64;
use num_traits::{Float, Zero};

/// A centre whose exponent passes this either way is given up for a bound on its size, so that no exponent overflows.
const MOST_EXPONENT: i64 = 1 << 40;
/// Cutting both parts to whole units moves the centre by less than √2 of them.
const CUT_ERROR: f64 = 1.5;

/// The disc round `(re + i im) 2^exponent`.
#[derive(Clone, Debug)]
pub struct BigBall {
    re: BigInt,
    im: BigInt,
    exponent: i64,
    radius: Magnitude,
}

/// `value / 2^shift` as a double. The value is first cut to its leading 64 bits, and those are rounded.
fn leading(value: &BigInt, shift: i64) -> f64 {
    let mut words = value.iter_u64_digits();
    let high = words.next_back().unwrap_or(0);
    let lower_bits = 64 * words.len() as i64;
    let next = words.next_back().unwrap_or(0);
    let leading_zeros = high.leading_zeros() % 64;
    let top = (((u128::from(high) << 64) | u128::from(next)) << leading_zeros) >> 64;
    let size = times_power_of_two(top as u64 as f64, lower_bits - i64::from(leading_zeros) - shift);
    if value.sign() == num_bigint::Sign::Minus { -size } else { size }
}

impl BigBall {
    fn exact(re: BigInt, im: BigInt, exponent: i64) -> Self {
        Self { re, im, exponent, radius: Magnitude::ZERO }
    }

    fn around_zero(radius: Magnitude) -> Self {
        Self { re: BigInt::ZERO, im: BigInt::ZERO, exponent: 0, radius }
    }

    /// The bits of the longer part of the centre.
    fn length(&self) -> i64 {
        self.re.bits().max(self.im.bits()) as i64
    }

    /// The modulus of the centre, times `UP` or `DOWN`.
    fn modulus(&self, rounding: f64) -> Magnitude {
        let length = self.length();
        let (re, im) = (leading(&self.re, length), leading(&self.im, length));
        Magnitude::new((re * re + im * im).sqrt() * rounding, self.exponent + length)
    }

    /// The same disc, or a little more, in units of `2^exponent`.
    fn in_units(&self, exponent: i64) -> Self {
        let Ok(shift) = u64::try_from(exponent - self.exponent) else {
            let shift = (self.exponent - exponent) as u64;
            return Self { re: &self.re << shift, im: &self.im << shift, exponent, radius: self.radius };
        };
        let is_cut = [&self.re, &self.im].iter().any(|part| part.trailing_zeros().is_some_and(|zeros| zeros < shift));
        let error = if is_cut { Magnitude::new(CUT_ERROR, exponent) } else { Magnitude::ZERO };
        Self { re: &self.re >> shift, im: &self.im >> shift, exponent, radius: self.radius + error }
    }

    /// Cuts the centre to a number of bits.
    fn shortened(self, bits: i64) -> Self {
        let length = self.length();
        if length == 0 {
            Self::around_zero(self.radius)
        } else if self.exponent.abs() > MOST_EXPONENT {
            Self::around_zero(self.upper())
        } else if length > bits {
            self.in_units(self.exponent + length - bits)
        } else {
            self
        }
    }

    pub fn exact_centre(&self) -> Exact {
        Exact::fraction(self.re.clone(), self.im.clone(), 1.into()).times(&Exact::power_of_two(self.exponent))
    }
}

impl Ball for BigBall {
    fn point(value: Complex64) -> Self {
        // Each part is its digits, its exponent and its sign. Both are brought to the lower exponent.
        let parts = [value.re, value.im].map(Float::integer_decode);
        let lowest = parts.iter().filter(|part| part.0 != 0).map(|part| part.1).min().unwrap_or(0);
        let [re, im] =
            parts.map(|(digits, exponent, sign)| (BigInt::from(digits) * sign) << (exponent - lowest).max(0));
        Self::exact(re, im, lowest.into())
    }

    fn centre(&self) -> Self {
        Self { radius: Magnitude::ZERO, ..self.clone() }
    }

    fn rounded(&self) -> Complex64 {
        Complex64::new(leading(&self.re, -self.exponent), leading(&self.im, -self.exponent))
    }

    fn radius(&self) -> Magnitude {
        self.radius
    }

    fn upper(&self) -> Magnitude {
        self.modulus(UP) + self.radius
    }

    fn lower(&self) -> Magnitude {
        self.modulus(DOWN).less(self.radius)
    }

    fn widened(&self, extra: Magnitude) -> Self {
        Self { radius: self.radius + extra, ..self.clone() }
    }

    fn scaled(&self, exponent: i64) -> Self {
        let scaled = Self { exponent: self.exponent + exponent, radius: self.radius.scaled(exponent), ..self.clone() };
        // This cuts no bits, but keeps the exponent within its range.
        scaled.shortened(i64::MAX)
    }

    fn real_part(&self) -> Self {
        Self { re: self.re.clone(), im: BigInt::ZERO, exponent: self.exponent, radius: self.radius }
    }

    fn has_real_centre(&self) -> bool {
        self.im.is_zero()
    }

    fn imaginary_part(&self) -> Self {
        Self { re: self.im.clone(), im: BigInt::ZERO, exponent: self.exponent, radius: self.radius }
    }
}

/// Arithmetic on [`BigBall`]s whose centres are cut to this many bits.
#[derive(Clone, Copy, Debug)]
pub struct Bits(pub i64);

impl Bits {
    /// `(re + i im) / denominator`, for a positive denominator.
    fn quotient(&self, re: &BigInt, im: &BigInt, denominator: &BigInt) -> BigBall {
        let twos = denominator.bits() - 1;
        if denominator.trailing_zeros() == Some(twos) {
            return BigBall::exact(re.clone(), im.clone(), -(twos as i64)).shortened(self.0);
        }
        let shift = (self.0 as u64 + denominator.bits()).saturating_sub(re.bits().max(im.bits()));
        let exponent = -(shift as i64);
        let radius = if re.is_zero() && im.is_zero() { Magnitude::ZERO } else { Magnitude::new(CUT_ERROR, exponent) };
        BigBall { re: (re << shift) / denominator, im: (im << shift) / denominator, exponent, radius }.shortened(self.0)
    }

    /// A ball round an exact number.
    pub fn enclose(&self, value: &Exact) -> BigBall {
        let (re, im, denominator) = value.parts();
        self.quotient(re, im, denominator)
    }
}

impl Arithmetic for Bits {
    type Value = BigBall;

    fn integer(&self, value: i32) -> BigBall {
        BigBall::exact(value.into(), BigInt::ZERO, 0)
    }

    fn constant(&self, value: &Exact) -> Option<BigBall> {
        Some(self.enclose(value))
    }

    fn add(&self, a: &BigBall, b: &BigBall) -> BigBall {
        if a.length() == 0 {
            return b.widened(a.radius);
        }
        if b.length() == 0 {
            return a.widened(b.radius);
        }
        // Bits far below those of the larger operand are cut before they are shifted.
        let top = (a.exponent + a.length()).max(b.exponent + b.length());
        let exponent = a.exponent.min(b.exponent).max(top - self.0);
        let (a, b) = (a.in_units(exponent), b.in_units(exponent));
        BigBall { re: a.re + b.re, im: a.im + b.im, exponent, radius: a.radius + b.radius }
    }

    fn negate(&self, a: &BigBall) -> BigBall {
        BigBall { re: -&a.re, im: -&a.im, exponent: a.exponent, radius: a.radius }
    }

    fn multiply(&self, a: &BigBall, b: &BigBall) -> BigBall {
        let re = &a.re * &b.re - &a.im * &b.im;
        let im = &a.re * &b.im + &a.im * &b.re;
        let radius = a.upper() * b.radius + b.modulus(UP) * a.radius;
        BigBall { re, im, exponent: a.exponent + b.exponent, radius }.shortened(self.0)
    }

    /// Within r of c, the reciprocal is within `r / (|c| (|c| - r))` of `1/c`.
    fn invert(&self, a: &BigBall) -> Option<BigBall> {
        if a.holds_zero() {
            return None;
        }
        let centre = self.quotient(&a.re, &-&a.im, &(&a.re * &a.re + &a.im * &a.im)).scaled(-a.exponent);
        Some(centre.widened(a.radius / a.modulus(DOWN) / a.lower()))
    }

    fn apply(&self, function: Elementary, a: &BigBall) -> Option<BigBall> {
        let wider = Self(self.0 + elementary::guard_bits(self.0, a)?);
        Some(elementary::apply(wider, function, a)?.shortened(self.0))
    }

    fn may_be_zero(&self, a: &BigBall) -> bool {
        a.holds_zero()
    }

    fn cost(&self) -> usize {
        const OVERHEAD: usize = 900;
        let words = self.0 as usize / 64;
        OVERHEAD + 6 * words * words
    }
}

impl Precision for Bits {
    fn bits(&self) -> i64 {
        self.0
    }

    fn coarse(&self) -> Self {
        const GUARD_BITS: i64 = 32;
        Self(self.0 / 2 + GUARD_BITS)
    }
}
