//! Exact complex rationals. Text is expanded in these, so that terms cancel exactly and each coefficient is rounded once.

use super::program::Constant;
use crate::base::number::Field;
use crate::base::residue::{PRIME, Residue};
use num_bigint::BigInt;
use num_complex::Complex64;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

/// `(re + i im) / denominator`, with a positive denominator that need not be the least.
#[derive(Clone, Debug)]
pub struct Exact {
    re: BigInt,
    im: BigInt,
    denominator: BigInt,
}

impl Exact {
    pub fn gaussian(re: i64, im: i64) -> Self {
        Self { re: re.into(), im: im.into(), denominator: BigInt::one() }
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
        let (mine, theirs) = (b / &common, a / &common);
        Self {
            re: &self.re * &mine + &other.re * &theirs,
            im: &self.im * &mine + &other.im * &theirs,
            denominator: a * mine,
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

    /// The nearest double, with the exact residue. `None` past the range of normal doubles.
    pub fn rounded(&self) -> Option<Constant> {
        let round = |part: &BigInt| BigRational::new_raw(part.clone(), self.denominator.clone()).to_f64();
        let reduce = |part: &BigInt| Residue::from_signed((part % PRIME).to_i64().unwrap_or(0));
        let value = Complex64::new(round(&self.re)?, round(&self.im)?);
        let below = reduce(&self.denominator);
        let above = reduce(&self.re) + Residue::I * reduce(&self.im);
        let residue = if below == Residue::one() { above } else { above * below.inverse() };
        (self.is_zero() || value.l1_norm().is_normal()).then_some(Constant { value, residue })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_cancel_exactly() {
        let mut sum = Exact::decimal(b"1", -1).plus(&Exact::decimal(b"20", -2));
        assert_eq!(sum.rounded().unwrap().value.re, 0.3);
        sum.negate();
        assert!(sum.plus(&Exact::decimal(b"3", -1)).is_zero());
    }

    #[test]
    fn a_number_times_its_reciprocal_is_one() {
        for number in [Exact::gaussian(3, -4), Exact::gaussian(-7, 0)] {
            let one = number.times(&number.reciprocal()).rounded().unwrap();
            assert_eq!((one.value, one.residue), (Complex64::ONE, Residue::one()));
        }
        assert!(Exact::decimal(b"1", 400).rounded().is_none() && Exact::decimal(b"1", -400).rounded().is_none());
    }
}
