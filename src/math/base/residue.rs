//! Integers modulo a prime. Ranks over this field are the ranks over the rationals, unless the prime happens to divide a
//! minor; they need no tolerance.

use super::number::{Field, inlined};
use num_complex::Complex64;
use std::ops::{Add, Mul, Neg, Sub};

/// Below 2^30, so that 15 products add up within 64 bits; and 1 modulo 4, so that -1 has a square root.
pub const PRIME: u32 = 1_073_734_813;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Residue(u32);

impl Residue {
    /// The image of the imaginary unit.
    pub const I: Self = Self(74_703_502);

    #[inline(always)]
    pub fn new(value: u64) -> Self {
        Self((value % u64::from(PRIME)) as u32)
    }

    pub fn from_signed(value: i64) -> Self {
        Self(value.rem_euclid(i64::from(PRIME)) as u32)
    }

    /// The image of the rational number that a finite double is.
    pub fn from_double(value: f64) -> Self {
        let (significand, exponent, sign) = num_traits::Float::integer_decode(value);
        let two = if exponent < 0 { Self(PRIME.div_ceil(2)) } else { Self(2) };
        Self::new(significand) * two.power(exponent.unsigned_abs().into()) * Self::from_signed(sign.into())
    }

    pub fn from_complex(value: Complex64) -> Self {
        Self::from_double(value.re) + Self::I * Self::from_double(value.im)
    }

    #[inline(always)]
    pub fn value(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    pub fn power(self, mut exponent: u32) -> Self {
        let mut base = self;
        let mut result = Self(1);
        while exponent > 0 {
            if exponent & 1 == 1 {
                result = result * base;
            }
            base = base * base;
            exponent >>= 1;
        }
        result
    }
}

impl Add for Residue {
    type Output = Self;
    inlined! { fn add(self, b: Self) -> Self { Self((self.0 + b.0).min((self.0 + b.0).wrapping_sub(PRIME))) } }
}

impl Neg for Residue {
    type Output = Self;
    inlined! { fn neg(self) -> Self { Self(if self.0 == 0 { 0 } else { PRIME - self.0 }) } }
}

impl Sub for Residue {
    type Output = Self;
    inlined! { fn sub(self, b: Self) -> Self { self.add(-b) } }
}

impl Mul for Residue {
    type Output = Self;
    inlined! { fn mul(self, b: Self) -> Self { Self::new(u64::from(self.0) * u64::from(b.0)) } }
}

impl Field for Residue {
    inlined! {
        fn zero() -> Self { Self(0) }
        fn one() -> Self { Self(1) }
        fn inverse(self) -> Self { self.power(PRIME - 2) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_map_as_the_rationals_that_they_are() {
        assert_eq!(Residue::I * Residue::I, -Residue::one());
        assert_eq!(Residue::from_double(-0.375) * Residue::new(8), Residue::from_signed(-3));
        assert_eq!(Residue::from_double(2f64.powi(70)), Residue::new(2).power(70));
        assert_eq!(Residue::new(12_345).inverse() * Residue::new(12_345), Residue::one());
        assert!(Residue::from_double(0.0).is_zero());
    }
}
