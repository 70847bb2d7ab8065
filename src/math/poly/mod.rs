//! Systems of Laurent polynomials in expanded form.
//!
//! A [`program`] leads from the parameters to the coefficients, a [`tape`] runs that fast, and [`cancellation`] says how many
//! digits it loses. A [`model`] holds the [`shape`] of the supports, with the means to [`evaluate`] an instance and for its [`scaling`].

pub mod bernstein;
pub mod binomials;
pub mod cancellation;
pub mod evaluate;
pub mod model;
pub mod monomial;
pub mod monomial_table;
pub mod program;
pub mod scaling;
pub mod shape;
pub mod sizes;
pub mod tape;
