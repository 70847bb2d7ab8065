//! Exact complex rationals. Text is expanded in these, so that terms cancel exactly and each coefficient is rounded once.

use super::magnitude::times_power_of_two;
use crate::math::base::number::Field;
use crate::math::base::residue::{PRIME, Residue};
use num_bigint::BigInt;
use num_complex::Complex64;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Float, One, ToPrimitive, Zero};

/// `(re + i im) / denominator`, with a positive denominator that need not be the least. Equal numbers may thus
/// compare as different.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exact {
    re: BigInt,
    im: BigInt,
    denominator: BigInt,
}

/// The fewest digits that round to the size of a finite double, and the power of ten of the last.
pub fn shortest_digits(value: f64) -> (String, i32) {
    let text = format!("{:e}", value.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = mantissa.replace('.', "");
    let exponent = exponent.parse::<i32>().unwrap_or(0) + 1 - digits.len() as i32;
    (digits, exponent)
}

impl Exact {
    pub fn gaussian(re: i64, im: i64) -> Self {
        Self { re: re.into(), im: im.into(), denominator: BigInt::one() }
    }

    /// For a positive denominator.
    pub fn fraction(re: BigInt, im: BigInt, denominator: BigInt) -> Self {
        Self { re, im, denominator }
    }

    /// The rational number that a finite double is.
    fn from_double(value: f64) -> Self {
        let (digits, exponent, sign) = value.integer_decode();
        if digits == 0 {
            return Self::gaussian(0, 0);
        }
        let exponent = i32::from(exponent) + digits.trailing_zeros() as i32;
        let odd = BigInt::from(digits >> digits.trailing_zeros()) * sign;
        Self { re: odd << exponent.max(0), im: BigInt::zero(), denominator: BigInt::one() << (-exponent).max(0) }
    }

    pub fn power_of_two(exponent: i64) -> Self {
        let numerator = BigInt::one() << exponent.max(0);
        let denominator = BigInt::one() << (-exponent).max(0);
        Self { re: numerator, im: BigInt::zero(), denominator }
    }

    /// `re + i im`.
    pub fn from_parts(re: Self, im: &Self) -> Self {
        if im.is_zero() { re } else { re.plus(&im.times(&Self::gaussian(0, 1))) }
    }

    pub fn from_complex(value: Complex64) -> Self {
        Self::from_parts(Self::from_double(value.re), &Self::from_double(value.im))
    }

    /// The decimal of the fewest digits that rounds to a finite double.
    pub fn shortest_decimal(value: f64) -> Self {
        let (digits, exponent) = shortest_digits(value);
        let size = Self::decimal(digits.as_bytes(), exponent);
        if value < 0.0 { size.negated() } else { size }
    }

    /// The real and imaginary numerators, and the denominator.
    pub fn parts(&self) -> (&BigInt, &BigInt, &BigInt) {
        (&self.re, &self.im, &self.denominator)
    }

    /// Whether its decimal digits come to an end, as those of every double do.
    pub fn is_decimal(&self) -> bool {
        // No power of 2 or 5 in the denominator exceeds its number of bits, so this power of ten clears it if any does.
        let scale = BigInt::from(10).modpow(&self.denominator.bits().into(), &self.denominator);
        [&self.re, &self.im].iter().all(|part| (*part * &scale).is_multiple_of(&self.denominator))
    }

    pub fn is_real(&self) -> bool {
        self.im.is_zero()
    }

    /// The integer with the given ASCII digits, times a power of ten.
    pub fn decimal(digits: &[u8], exponent: i32) -> Self {
        let value = BigInt::parse_bytes(digits, 10).unwrap_or_default();
        let power = BigInt::from(10).pow(exponent.unsigned_abs());
        let (re, denominator) = if exponent < 0 { (value, power) } else { (value * power, BigInt::one()) };
        Self { re, im: BigInt::zero(), denominator }
    }

    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.re == self.denominator && self.im.is_zero()
    }

    /// The number as a fraction in its lowest terms, if it is real.
    pub fn as_rational(&self) -> Option<BigRational> {
        self.is_real().then(|| BigRational::new(self.re.clone(), self.denominator.clone()))
    }

    /// The number if it is whole and fits.
    pub fn as_integer(&self) -> Option<i64> {
        let (quotient, remainder) = self.re.div_rem(&self.denominator);
        quotient.to_i64().filter(|_| self.is_real() && remainder.is_zero())
    }

    pub fn power(&self, exponent: u32) -> Self {
        let Some(top_bit) = exponent.checked_ilog2() else { return Self::gaussian(1, 0) };
        let mut result = self.clone();
        for bit in (0..top_bit).rev() {
            result = result.times(&result);
            if exponent >> bit & 1 == 1 {
                result = result.times(self);
            }
        }
        result
    }

    /// The size in machine words, by which the cost of arithmetic is counted.
    pub fn words(&self) -> u64 {
        1 + (self.re.bits() + self.im.bits() + self.denominator.bits()) / 64
    }

    pub fn plus(&self, other: &Self) -> Self {
        let (a, b) = (&self.denominator, &other.denominator);
        if a == b {
            return Self { re: &self.re + &other.re, im: &self.im + &other.im, denominator: a.clone() };
        }
        // One division first: powers of ten divide each other, and the binary gcd is slow on long numbers.
        let (small, large) = if a < b { (a, b) } else { (b, a) };
        let rest = large % small;
        let common = if rest.is_zero() { small.clone() } else { small.gcd(&rest) };
        let own_factor = b / &common;
        let other_factor = a / &common;
        Self {
            re: &self.re * &own_factor + &other.re * &other_factor,
            im: &self.im * &own_factor + &other.im * &other_factor,
            denominator: a * own_factor,
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self {
            re: &self.re * &other.re - &self.im * &other.im,
            im: &self.re * &other.im + &self.im * &other.re,
            denominator: &self.denominator * &other.denominator,
        }
    }

    pub fn negate(&mut self) {
        self.re = -std::mem::take(&mut self.re);
        self.im = -std::mem::take(&mut self.im);
    }

    pub fn negated(&self) -> Self {
        let mut negated = self.clone();
        negated.negate();
        negated
    }

    /// The reciprocal of a number that is not zero.
    pub fn reciprocal(&self) -> Self {
        if self.im.is_zero() {
            let re = BigInt::from_biguint(self.re.sign(), self.denominator.magnitude().clone());
            return Self { re, im: BigInt::zero(), denominator: self.re.magnitude().clone().into() };
        }
        Self {
            re: &self.re * &self.denominator,
            im: -&self.im * &self.denominator,
            denominator: &self.re * &self.re + &self.im * &self.im,
        }
    }

    /// The number as a double, if it is plainly one: short numerators over a power of two.
    pub fn as_double(&self) -> Option<Complex64> {
        let twos = self.denominator.bits() - 1;
        let is_short = self.re.bits().max(self.im.bits()) <= f64::MANTISSA_DIGITS.into();
        if !is_short || twos > -f64::MIN_EXP as u64 || self.denominator.trailing_zeros() != Some(twos) {
            return None;
        }
        let part = |numerator: &BigInt| Some(times_power_of_two(numerator.to_f64()?, -(twos as i64)));
        Some(Complex64::new(part(&self.re)?, part(&self.im)?))
    }

    /// The nearest double. `None` past the range of normal doubles.
    pub fn rounded(&self) -> Option<Complex64> {
        let round = |part: &BigInt| BigRational::new_raw(part.clone(), self.denominator.clone()).to_f64();
        let value = Complex64::new(round(&self.re)?, round(&self.im)?);
        (self.is_zero() || value.l1_norm().is_normal()).then_some(value)
    }

    /// The image modulo the prime with which matrices are planned.
    pub fn residue(&self) -> Residue {
        let reduce = |part: &BigInt| Residue::from_signed((part % PRIME).to_i64().unwrap_or(0));
        let denominator = reduce(&self.denominator);
        let numerator = reduce(&self.re) + Residue::I * reduce(&self.im);
        if denominator == Residue::one() { numerator } else { numerator * denominator.inverse() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_cancel_exactly() {
        let mut sum = Exact::decimal(b"1", -1).plus(&Exact::decimal(b"20", -2));
        assert_eq!(sum.rounded().unwrap().re, 0.3);
        sum.negate();
        assert!(sum.plus(&Exact::decimal(b"3", -1)).is_zero());
    }

    #[test]
    fn a_number_times_its_reciprocal_is_one() {
        for number in [Exact::gaussian(3, -4), Exact::gaussian(-7, 0)] {
            let one = number.times(&number.reciprocal());
            assert_eq!((one.rounded(), one.residue()), (Some(Complex64::ONE), Residue::one()));
        }
        assert!(Exact::decimal(b"1", 400).rounded().is_none() && Exact::decimal(b"1", -400).rounded().is_none());
    }
}
