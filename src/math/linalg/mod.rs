//! Linear algebra: through LAPACK, in vector lanes, and modulo a prime; and the threads that share out such work.

pub mod echelon;
pub mod eliminator;
pub mod lanes;
pub mod lapack;
pub mod lu;
pub mod matrix;
pub mod threads;
