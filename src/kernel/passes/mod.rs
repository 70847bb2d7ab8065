//! The algorithms of the fast path, each written once, in the arithmetic of a [program](super::program).
//!
//! A [`row`] gives the coefficients, and the plan's [`rewriting`] those of a smaller family. From there two passes lead to starts:
//!
//! - The *real pass* makes one polynomial, the [`eliminant`], with a bound on its error. Its real roots come from [`radicals`] or
//!   from a [`sturm`] sequence. The row is complete only if their number clears that error, and each leads to a root of its own.
//! - The *full pass* finds all eigenvalues of the [`graded`] action matrix by the method of [`aberth`] or the QR algorithm of [`francis`].
//!   The row is complete only if they lead to as many distinct roots as the family has. That rests on no estimate of the matrix's error.
//!
//! In both, [`newton`] checks each start on the given [`equations`], and [`answer`] lists the roots.

mod aberth;
mod action;
mod answer;
pub mod bounded;
mod compensated;
pub mod eliminant;
mod elimination;
mod equations;
pub mod francis;
mod full_pass;
mod graded;
pub mod hessenberg;
pub mod householder;
mod linear;
mod minors;
mod monomials;
mod newton;
mod noisy;
pub mod ports;
mod presentation;
mod queue;
mod radicals;
mod real_pass;
pub mod record;
mod recorder;
mod recovery;
mod reduction;
mod rewriting;
mod row;
mod scaling;
pub mod setting;
mod sturm;
pub mod tolerances;
mod written;
