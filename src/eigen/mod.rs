//! Eigenproblems: matrix polynomials, companion matrices of one polynomial, and commuting families.

pub mod clusters;
pub mod joint;
pub mod polynomial;
