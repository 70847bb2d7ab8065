//! Makes a plan. The search for matrices needs the routes to try what it finds, so the two meet here.
//!
//! [`build`] runs the steps in order. [`family`] counts the roots of random members, and [`trials`] draws instances in doubles.
//! [`judge`] tries square matrices on those. [`rewrite`] seeks smaller forms of the family, and [`lanes`] races their templates.

pub mod build;
mod family;
mod judge;
mod lanes;
pub mod oneshot;
mod rewrite;
mod samples;
mod trials;
