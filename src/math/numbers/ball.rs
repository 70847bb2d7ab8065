//! Ball arithmetic. A ball is a disc in the complex plane. Each operation returns a ball that holds its exact result for
//! every choice of operands from their balls, whatever was rounded on the way.

use super::arithmetic::Arithmetic;
use super::magnitude::Magnitude;
use num_complex::Complex64;

/// What can be asked of a ball, or done to it, without choosing a precision.
pub trait Ball: Clone {
    /// The ball of no radius at a finite number.
    fn point(value: Complex64) -> Self;
    /// The ball of no radius at this one's centre.
    fn centre(&self) -> Self;
    /// The centre, rounded to doubles.
    fn rounded(&self) -> Complex64;
    /// Infinite after an overflow.
    fn radius(&self) -> Magnitude;
    /// No member has a larger modulus.
    fn upper(&self) -> Magnitude;
    /// No member has a smaller modulus.
    fn lower(&self) -> Magnitude;
    /// The ball with so much added to its radius.
    fn widened(&self, extra: Magnitude) -> Self;
    /// The product with `2^exponent`.
    fn scaled(&self, exponent: i64) -> Self;
    /// A ball with a real centre that holds the real part of every member.
    fn real_part(&self) -> Self;
    /// The same for the imaginary parts.
    fn imaginary_part(&self) -> Self;
    fn has_real_centre(&self) -> bool;

    fn holds_zero(&self) -> bool {
        self.lower().is_zero()
    }
}

/// Ball arithmetic at some number of bits.
pub trait Precision: Arithmetic<Value: Ball> + Copy {
    fn bits(&self) -> i64;
    /// About half the bits, on the same type of ball. That is enough for derivatives.
    fn coarse(&self) -> Self;
}
