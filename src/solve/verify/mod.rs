//! Decides which of the points that the routes propose are roots.
//!
//! [`newton`] and [`collector`] work in doubles, on the expanded and scaled polynomials. They weed the proposals, and their
//! verdict stands only for a plan's instance whose roots are all sharp. Everything else is decided in the [`ledger`], on the
//! problem as written and in ball arithmetic.

pub mod collector;
mod krawczyk;
pub mod ledger;
pub mod measure;
pub mod newton;
mod prover;
pub mod refined;
pub mod screen;
pub mod scrutiny;
pub mod selection;
pub mod sharpen;
#[cfg(test)]
mod tests;
