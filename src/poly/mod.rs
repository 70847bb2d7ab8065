//! Laurent polynomials and systems: their expansion from expressions, their evaluation and their scaling.

pub mod bernstein;
pub mod binomials;
pub mod evaluate;
pub mod exact;
pub mod expansion;
pub mod model;
pub mod monomial;
pub mod program;
pub mod scaling;
pub mod shape;
pub mod sparse;
pub mod system;
pub mod tape;
