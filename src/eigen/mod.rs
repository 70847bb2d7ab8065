//! Eigenproblems: matrix polynomials, companion matrices of one polynomial, and commuting families.

pub mod clusters;
pub mod companion;
pub mod joint;
pub mod joint_eigen;
pub mod polynomial;
