//! What stands beside the solver: companion matrices, approximate divisors, joint eigenvalues, quotient rings and pictures.

pub mod algebra;
mod coefficients;
pub mod companion;
pub mod gcd;
pub mod joint;
pub mod svg;
