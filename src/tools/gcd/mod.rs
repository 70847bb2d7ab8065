//! Approximate greatest common divisors of inexact polynomials in one unknown, and their multiple roots.
//!
//! Every step works on *scaled* coefficients, whose products are convolutions: those of the power basis as they are, and
//! those of the Bernstein basis times their binomials.

pub mod divisor;
mod fit;
mod inexact;
pub mod multiple;
pub mod options;
mod probe;
mod search;
pub mod stln;
pub mod sylvester;
