//! Linear algebra: through LAPACK, in vector lanes, and modulo a prime.

pub mod echelon;
pub mod eliminator;
pub mod lanes;
pub mod lapack;
pub mod matrix;
