//! Counts and roots by exact algebra, which needs no starting points and no tolerance.
//!
//! Modulo a random prime, a [Gröbner basis](crate::math::groebner) shows whether there is a curve, and counts the isolated roots
//! ([`variety`]). Traces in their quotient ring ([`quotient`]) give each multiplicity a polynomial in one unknown, whose
//! roots stand for the system's ([`parametrisation`]). Several primes give that polynomial over the rationals ([`lift`]),
//! and Aberth's method encloses its roots ([`aberth`]). [`solver`] takes these steps as they are asked for.
//!
//! [`precise`] takes the same steps for irrational numbers, and [`member`] draws random members of a family, whose
//! parameters [`assumptions`] ties together.

mod aberth;
mod assumptions;
mod lift;
pub mod member;
mod parametrisation;
pub mod precise;
mod quotient;
pub mod residues;
pub mod solver;
mod univariate;
mod variety;
