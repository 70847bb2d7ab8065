//! The integers modulo a prime that is chosen at run time.
//!
//! A computation over the rationals gives the same ranks and degrees modulo all primes but the few that divide some number
//! met on its way. A number of b bits has at most b/61 prime factors among the 10^16 from which we draw.

use super::arithmetic::{Arithmetic, Elementary, ExactField};
use super::exact::Exact;
use crate::math::base::random::Random;
use crate::math::base::residue::{PRIME, Residue};
use num_bigint::{BigInt, Sign};
use num_modular::{Montgomery, Reducer};
use std::hash::{DefaultHasher, Hash, Hasher};

/// Random primes have this many bits, which leaves room to add a product to a reduced sum within 128.
const PRIME_BITS: u32 = 62;

/// A residue in Montgomery's form. Only its field can read it, but zero is the same in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element(u64);

impl Element {
    pub const ZERO: Self = Self(0);

    pub fn is_zero(self) -> bool {
        self.0 == 0
    }
}

/// A sum of products that is reduced only when it is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct LazySum(u128);

/// The field of one prime, with a choice of the square root of -1.
#[derive(Clone, Copy, Debug)]
pub struct PrimeField {
    prime: u64,
    reducer: Montgomery<u64>,
    /// The image of the imaginary unit. The prime is 1 modulo 4, so there is one.
    i: Element,
}

impl PrimeField {
    /// The field before its square root of -1 is known.
    fn without_i(prime: u64) -> Self {
        Self { prime, reducer: Montgomery::<u64>::new(prime), i: Element::ZERO }
    }

    pub fn random(random: &mut Random) -> Self {
        let mut field = loop {
            // The top bit gives the number its full length, and the two lowest make it 1 modulo 4.
            let full_length = (random.word() >> (64 - PRIME_BITS)) | (1 << (PRIME_BITS - 1));
            let candidate = (full_length & !3) | 1;
            if primal_check::miller_rabin(candidate) {
                break Self::without_i(candidate);
            }
        };
        // For half of all elements, the power (p - 1)/4 is a square root of -1.
        while field.multiply(&field.i, &field.i) != field.integer(-1) {
            field.i = Element(field.reducer.pow(field.random_element(random).0, &(field.prime / 4)));
        }
        field
    }

    /// The field of [`Residue`], in which matrices are planned.
    pub fn of_residues() -> Self {
        let field = Self::without_i(PRIME.into());
        Self { i: field.element(Residue::I.value().into()), ..field }
    }

    /// The same field with the other square root of -1, in which every constant has the image of its conjugate.
    pub fn conjugate(&self) -> Self {
        Self { i: self.negate(&self.i), ..*self }
    }

    pub fn prime(&self) -> u64 {
        self.prime
    }

    /// The images of a number's real and imaginary part, from those of the number and of its conjugate.
    pub fn parts(&self, value: Element, conjugate: Element) -> [Element; 2] {
        let half = self.element(self.prime.div_ceil(2));
        let twice = [self.add(&value, &conjugate), self.multiply(&self.subtract(&conjugate, &value), &self.i)];
        twice.map(|part| self.multiply(&part, &half))
    }

    pub fn element(&self, value: u64) -> Element {
        Element(self.reducer.transform(value % self.prime))
    }

    /// The representative below the prime.
    pub fn representative(&self, element: Element) -> u64 {
        self.reducer.residue(element.0)
    }

    /// The least whole number, from zero up, that has this image.
    pub fn lifted(&self, element: Element) -> Exact {
        Exact::gaussian(self.representative(element) as i64, 0)
    }

    /// The image of an integer.
    pub fn reduce(&self, value: &BigInt) -> Element {
        let step = |rest: u128, word: u64| (rest << 64 | u128::from(word)) % u128::from(self.prime);
        let size = self.element(value.iter_u64_digits().rev().fold(0, step) as u64);
        if value.sign() == Sign::Minus { self.negate(&size) } else { size }
    }

    /// A random element that depends only on the prime, the function and its argument.
    fn stand_in(&self, function: Elementary, argument: Element) -> Element {
        let mut hasher = DefaultHasher::new();
        (self.prime, function, argument.0).hash(&mut hasher);
        self.random_element(&mut Random::new(hasher.finish()))
    }
}

impl ExactField for PrimeField {
    type Sum = LazySum;

    #[inline(always)]
    fn is_empty(sum: &LazySum) -> bool {
        sum.0 == 0
    }

    /// The sum cannot overflow, because its high word is kept below the prime. Subtracting the prime from a smaller word wraps
    /// round, so the minimum does that without a branch.
    #[inline(always)]
    fn accumulate(&self, sum: &mut LazySum, a: &Element, b: &Element) {
        let total = sum.0 + u128::from(a.0) * u128::from(b.0);
        let high = (total >> 64) as u64;
        sum.0 = u128::from(high.min(high.wrapping_sub(self.prime))) << 64 | u128::from(total as u64);
    }

    /// The products carry the factor 2^64 once too often, so the high word is already in Montgomery's form.
    #[inline]
    fn total(&self, sum: LazySum) -> Element {
        Element(self.reducer.add(&((sum.0 >> 64) as u64), &self.reducer.residue(sum.0 as u64)))
    }

    fn random_element(&self, random: &mut Random) -> Element {
        Element(1 + random.word() % (self.prime - 1))
    }

    #[inline]
    fn zero(&self) -> Element {
        Element::ZERO
    }
}

impl Arithmetic for PrimeField {
    type Value = Element;

    fn integer(&self, value: i32) -> Element {
        self.element(i64::from(value).rem_euclid(self.prime as i64) as u64)
    }

    fn constant(&self, value: &Exact) -> Option<Element> {
        let (re, im, denominator) = value.parts();
        let numerator = self.add(&self.reduce(re), &self.multiply(&self.i, &self.reduce(im)));
        if denominator.bits() == 1 {
            return Some(numerator);
        }
        Some(self.multiply(&numerator, &self.invert(&self.reduce(denominator))?))
    }

    #[inline]
    fn add(&self, a: &Element, b: &Element) -> Element {
        Element(self.reducer.add(&a.0, &b.0))
    }

    #[inline]
    fn negate(&self, a: &Element) -> Element {
        Element(self.reducer.neg(a.0))
    }

    #[inline]
    fn multiply(&self, a: &Element, b: &Element) -> Element {
        Element(self.reducer.mul(&a.0, &b.0))
    }

    /// By Fermat's little theorem.
    fn invert(&self, a: &Element) -> Option<Element> {
        if a.is_zero() { None } else { Some(Element(self.reducer.pow(a.0, &(self.prime - 2)))) }
    }

    /// A function's value has no image, so a random element stands in for it. Only identities that surely hold are kept:
    /// `cos² + sin² = 1`, and the values at 0 and 1. The result is thus a random member of a family that holds the true problem.
    fn apply(&self, function: Elementary, a: &Element) -> Option<Element> {
        let one = self.integer(1);
        match function {
            Elementary::Exp | Elementary::Cos if a.is_zero() => Some(one),
            Elementary::Sin | Elementary::Root(_) if a.is_zero() => Some(*a),
            Elementary::Log if a.is_zero() => None,
            Elementary::Log if *a == one => Some(Element::ZERO),
            Elementary::Root(_) if *a == one => Some(one),
            Elementary::Cos | Elementary::Sin => {
                // It stands for `exp(i a)`, whose conjugate is its reciprocal.
                let turn = self.stand_in(Elementary::Cos, *a);
                let [cos, sin] = self.parts(turn, self.invert(&turn)?);
                Some(if function == Elementary::Cos { cos } else { sin })
            }
            _ => Some(self.stand_in(function, *a)),
        }
    }

    fn may_be_zero(&self, a: &Element) -> bool {
        a.is_zero()
    }

    fn cost(&self) -> usize {
        8
    }
}
