//! Numbers that lose nothing, or know what they lose: exact rationals, residues of any prime, and balls.
//!
//! Code that is generic over [`arithmetic::Arithmetic`] runs in each of them.

pub mod arithmetic;
pub mod ball;
pub mod big_ball;
mod elementary;
pub mod estimate;
pub mod exact;
pub mod known_zero;
pub mod magnitude;
pub mod precise_field;
pub mod prime_field;
pub mod small_ball;
#[cfg(test)]
mod tests;
