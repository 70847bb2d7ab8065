//! Small dense kernels that work on one matrix in each vector lane, without LAPACK.
//!
//! Lanes run in lockstep, so nothing here branches on one lane's value: eliminations are orthogonal, and each
//! lane masks out the steps that it does not need.

pub mod angle;
pub mod francis;
pub mod hessenberg;
pub mod reflector;
mod register;
pub mod twofold;
mod wide;

pub use wide::{InstructionSet, LaneTask, WidthTask};
