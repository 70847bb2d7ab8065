//! Eigenproblems: matrix polynomials, clusters of eigenvalues, and commuting families.

pub mod clusters;
pub mod joint;
pub mod polynomial;
