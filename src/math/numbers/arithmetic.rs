//! The operations in which a problem can be evaluated.

use super::exact::Exact;
use crate::math::base::random::Random;

/// A function that may be applied to numbers and parameters. Logarithms and roots take their principal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Elementary {
    /// The number π, whatever the argument.
    Pi,
    Exp,
    Log,
    Cos,
    Sin,
    /// The root of this index, which is at least 2.
    Root(u32),
}

/// A way of computing. It holds what its values share, such as a prime or a precision.
pub trait Arithmetic {
    type Value: Clone;

    fn integer(&self, value: i32) -> Self::Value;
    /// `None` if the number has no image, as when a prime divides its denominator.
    fn constant(&self, value: &Exact) -> Option<Self::Value>;
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn negate(&self, a: &Self::Value) -> Self::Value;
    fn multiply(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    /// `None` if the value may be zero.
    fn invert(&self, a: &Self::Value) -> Option<Self::Value>;
    /// `None` if the function may be undefined there.
    fn apply(&self, function: Elementary, a: &Self::Value) -> Option<Self::Value>;
    /// Whether this arithmetic cannot tell the value from zero.
    fn may_be_zero(&self, a: &Self::Value) -> bool;
    /// The work of one product and one sum, in the units of a budget.
    fn cost(&self) -> usize;

    fn subtract(&self, a: &Self::Value, b: &Self::Value) -> Self::Value {
        self.add(a, &self.negate(b))
    }

    /// By repeated squaring. `None` for a negative power of what may be zero.
    fn power(&self, base: &Self::Value, exponent: i32) -> Option<Self::Value> {
        let count = exponent.unsigned_abs();
        let Some(top_bit) = count.checked_ilog2() else { return Some(self.integer(1)) };
        let mut result = base.clone();
        for bit in (0..top_bit).rev() {
            result = self.multiply(&result, &result);
            if count >> bit & 1 == 1 {
                result = self.multiply(&result, base);
            }
        }
        if exponent < 0 { self.invert(&result) } else { Some(result) }
    }
}

/// An arithmetic in which a value that may be zero is zero, so that ranks and Gröbner bases can be computed in it.
pub trait ExactField: Arithmetic + Clone {
    /// A sum of products, which starts empty.
    type Sum: Clone + Default;

    fn is_empty(sum: &Self::Sum) -> bool;
    fn accumulate(&self, sum: &mut Self::Sum, a: &Self::Value, b: &Self::Value);
    fn total(&self, sum: Self::Sum) -> Self::Value;
    /// A value that is not zero.
    fn random_element(&self, random: &mut Random) -> Self::Value;

    fn zero(&self) -> Self::Value {
        self.total(Self::Sum::default())
    }

    fn dot<'a>(&self, a: impl IntoIterator<Item = &'a Self::Value>, b: &'a [Self::Value]) -> Self::Value {
        let mut sum = Self::Sum::default();
        for (a, b) in a.into_iter().zip(b) {
            self.accumulate(&mut sum, a, b);
        }
        self.total(sum)
    }
}
