//! What every other folder needs: errors, limits, number types, seeded randomness and control of long work.

pub mod control;
pub mod error;
pub mod limits;
pub mod number;
pub mod order;
pub mod random;
pub mod residue;
