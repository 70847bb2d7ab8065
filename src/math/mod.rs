//! Mathematics that knows nothing of problems or plans: numbers, linear algebra, polynomials, polytopes and Gröbner bases.

pub mod base;
pub mod eigen;
pub mod groebner;
#[allow(unsafe_code)]
pub mod linalg;
pub mod numbers;
pub mod poly;
pub mod polytope;
pub mod quotient;
