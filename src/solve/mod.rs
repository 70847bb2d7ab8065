//! The online step: from coefficients to verified roots, by the square matrix first and by other routes if need be.

pub mod algebra;
mod batch;
mod chain;
mod continuation;
mod deflation;
mod harvest;
mod instance;
pub mod lanes;
mod local;
pub mod newton;
pub mod oneshot;
pub mod options;
mod planning;
mod polish;
pub mod schur;
mod singular;
pub mod solution;
pub mod solver;
mod square;
mod tracker;
