//! The whole square route in vector lanes: template, eigenvalues, eigenvectors and Newton's method.
//!
//! Eliminating in the template gives the *action matrix*, which multiplies by a linear form modulo the equations. Its eigenvalues are
//! that form's values at the roots, and its eigenvectors the values of monomials there. The *real pass* finds only the real
//! eigenvalues, and the *full pass* finds all. A root is *blunt* if its estimated error is too large for it to stand as it is.
//!
//! Each pass checks its own result. An instance that fails the real pass goes on to the full one, then to both in twice the
//! precision, and last to LAPACK.

mod engine;
mod finish;
mod follow;
mod full;
mod job;
mod loader;
mod real;
mod rewritten;
mod sharpen;
mod spectra;
mod stage;

pub use engine::{Engines, Pass, Tally};
pub use finish::Finisher;
pub use follow::{Follower, Roots};
pub use full::FullPass;
pub use job::{Job, Rows};
pub use real::{RealPass, squared_margin, suits_real_pass};
pub use spectra::Spectra;
