//! The operations in which a problem can be evaluated.

use super::exact::Exact;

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
