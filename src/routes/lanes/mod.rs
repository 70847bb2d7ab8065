//! The whole square route in vector lanes: template, eigenvalues, eigenvectors and Newton's method.
//!
//! Each pass checks its own result. An instance that fails the real pass goes on to the full one, and last to LAPACK.

mod engine;
mod follow;
mod full;
mod real;
mod spectra;

pub use engine::{Engine, Job, new_engine};
pub use follow::Roots;
pub use full::FullPass;
pub use real::RealPass;
pub use spectra::Spectra;

#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Real,
    Full,
}
