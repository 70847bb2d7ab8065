//! The problem as it was written, with exact numbers. It is the truth; every other form only proposes roots.
//!
//! A reader builds [`expressions`], which may hold fractions and the sines of unknowns. [`algebraic`] turns them into a
//! [`statement`] in polynomials, and [`written`] is one instance of that.

pub mod algebraic;
pub mod coefficients;
pub mod derivative;
mod determined;
pub mod estimator;
pub mod expand;
pub mod expressions;
pub mod files;
pub mod function;
pub mod graph;
pub mod inputs;
pub mod projection;
pub mod statement;
pub mod system;
mod text;
pub mod written;
