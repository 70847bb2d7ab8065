//! Rational numbers from their images modulo many primes.
//!
//! The Chinese remainder theorem gives one residue modulo the product M of the primes. If it stands for a fraction whose
//! two numbers together are much shorter than M, Euclid's algorithm on M and the residue meets a huge quotient just there.

use crate::math::base::control::Work;
use crate::math::base::error::Result;
use crate::math::numbers::arithmetic::Arithmetic;
use crate::math::numbers::exact::Exact;
use crate::math::numbers::prime_field::{Element, PrimeField};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

/// A fraction is believed if it is this many bits shorter than the modulus. A further prime checks the result, so one that is
/// short by chance only costs time.
const TELLING_BITS: u64 = 32;
/// The work of combining one number's images, and that of Euclid's algorithm, are these times the square of the number of primes.
const COMBINING_COST: usize = 8;
const EUCLID_COST: usize = 150;

/// The product of some primes, with the trees of the two halves of their list. That of a single prime has no halves.
struct ProductTree {
    product: BigInt,
    halves: Vec<ProductTree>,
}

impl ProductTree {
    fn new(fields: &[PrimeField]) -> Self {
        if let [field] = fields {
            return Self { product: field.prime().into(), halves: Vec::new() };
        }
        let (left, right) = fields.split_at(fields.len() / 2);
        let halves = vec![Self::new(left), Self::new(right)];
        Self { product: &halves[0].product * &halves[1].product, halves }
    }

    /// The sum of each digit times all primes but its own.
    fn combine(&self, digits: &[u64]) -> BigInt {
        let [left, right] = &self.halves[..] else { return digits[0].into() };
        let (left_digits, right_digits) = digits.split_at(digits.len() / 2);
        left.combine(left_digits) * &right.product + right.combine(right_digits) * &left.product
    }
}

/// The numerator and the positive denominator of the short fraction that a residue stands for, if there is one.
fn short_fraction(residue: BigInt, modulus: &BigInt) -> Option<(BigInt, BigInt)> {
    // Each pair is a remainder, and the factor by which it is a multiple of the residue: a numerator and its denominator.
    let mut previous = (modulus.clone(), BigInt::ZERO);
    let mut current = (residue, BigInt::from(1));
    while current.0.bits() + current.1.bits() + TELLING_BITS > modulus.bits() {
        let (quotient, remainder) = previous.0.div_rem(&current.0);
        if remainder.is_zero() {
            return None;
        }
        let factor = &previous.1 - quotient * &current.1;
        previous = std::mem::replace(&mut current, (remainder, factor));
    }
    Some((current.0 * current.1.signum(), current.1.abs()))
}

/// The real numbers whose images in each field are given, or `None` if more primes are needed. There must be at least two
/// fields: the last only checks the result.
pub fn lift(fields: &[PrimeField], images: &[&[Element]], work: &mut Work) -> Result<Option<Vec<Exact>>> {
    let Some((check, fields)) = fields.split_last() else { return Ok(None) };
    let squared = (fields.len() + 8).pow(2);
    work.spend((4 * COMBINING_COST + EUCLID_COST) * squared)?;
    let tree = ProductTree::new(fields);
    let inverse_of_other_primes = |field: &PrimeField| field.invert(&field.reduce(&(&tree.product / field.prime())));
    let Some(weights) = fields.iter().map(inverse_of_other_primes).collect::<Option<Vec<_>>>() else { return Ok(None) };

    // The numbers share most of their denominator, so after the first few Euclid's algorithm ends at once.
    let mut denominator = BigInt::from(1);
    let mut numbers = Vec::new();
    for (k, expected) in images[fields.len()].iter().enumerate() {
        work.spend(COMBINING_COST * squared)?;
        let digit = |i: usize| fields[i].representative(fields[i].multiply(&images[i][k], &weights[i]));
        let residue = tree.combine(&(0..fields.len()).map(digit).collect::<Vec<_>>()) * &denominator % &tree.product;
        let Some((numerator, new_factor)) = short_fraction(residue, &tree.product) else { return Ok(None) };
        denominator *= new_factor;
        let number = Exact::fraction(numerator, BigInt::ZERO, denominator.clone());
        if check.constant(&number) != Some(*expected) {
            return Ok(None);
        }
        numbers.push(number);
    }
    Ok(Some(numbers))
}
