//! Roots of rational numbers, written in the roots of primes, so that `sqrt(6)` is known to be `sqrt(2)*sqrt(3)`.

use crate::math::base::error::Result;
use crate::math::numbers::arithmetic::Elementary;
use crate::math::numbers::exact::Exact;
use crate::problem::expressions::Expressions;
use crate::problem::graph::NodeId;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// Factors are sought by trial division up to this divisor. What is left counts as one more prime.
const LARGEST_DIVISOR: u32 = 200;
/// A number of more words than this is not factored at all.
const LONGEST_FACTORED: u64 = 4;

/// The factors of a positive number, with their powers. A large factor is recognised if its power is `index`.
fn factors(mut number: BigInt, index: u32) -> Vec<(BigInt, i64)> {
    let mut found = Vec::new();
    for divisor in (2..=LARGEST_DIVISOR).map(BigInt::from) {
        let mut power = 0;
        while number.is_multiple_of(&divisor) {
            number /= &divisor;
            power += 1;
        }
        if power > 0 {
            found.push((divisor, power));
        }
    }
    let root = number.nth_root(index);
    if !number.is_one() {
        found.push(if root.pow(index) == number { (root, index.into()) } else { (number, 1) });
    }
    found
}

/// The principal root of the given index.
pub fn root_of(radicand: NodeId, index: u32, graph: &mut Expressions) -> Result<NodeId> {
    let number =
        graph.number(radicand).filter(|number| number.words() <= LONGEST_FACTORED).and_then(Exact::as_rational);
    // Of a negative number, only the square root is simple: it is i times that of the size.
    let Some(number) = number.filter(|number| index == 2 || !number.is_negative()) else {
        return graph.function(Elementary::Root(index), radicand);
    };
    if number.is_zero() {
        return Ok(Expressions::ZERO);
    }
    graph.spend(LARGEST_DIVISOR.into())?;
    let below = factors(number.denom().clone(), index).into_iter().map(|(factor, power)| (factor, -power));
    let mut rational_part = if number.is_negative() { Exact::gaussian(0, 1) } else { Exact::gaussian(1, 0) };
    let mut product = Expressions::ONE;
    for (factor, power) in factors(number.numer().abs(), index).into_iter().chain(below) {
        let factor = Exact::fraction(factor, BigInt::ZERO, BigInt::one());
        // The root of `factor^power` is `factor^whole` times the root of `factor` to the power `rest`.
        let (whole, rest) = power.div_mod_floor(&index.into());
        let whole_power = factor.power(whole.unsigned_abs() as u32);
        rational_part = rational_part.times(&if whole < 0 { whole_power.reciprocal() } else { whole_power });
        let factor = graph.constant(factor)?;
        let root = graph.function(Elementary::Root(index), factor)?;
        let root = graph.power(root, rest)?;
        product = graph.product(product, root)?;
    }
    let rational_part = graph.constant(rational_part)?;
    graph.product(rational_part, product)
}
