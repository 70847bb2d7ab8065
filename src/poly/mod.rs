//! Laurent polynomials and systems: their expansion from expressions, the cancellation in their coefficients, their evaluation and their scaling.

pub mod bernstein;
pub mod binomials;
pub mod cancellation;
pub mod evaluate;
pub mod expansion;
pub mod model;
pub mod monomial;
pub mod program;
pub mod scaling;
pub mod shape;
pub mod system;
pub mod tape;
