//! Lattice polytopes: linear programmes, vertices, lattice points of Minkowski sums, mixed cells and mixed volumes.

mod homotopy;
pub mod minkowski;
pub mod simplex;
mod traverse;
pub mod vertices;
pub mod volume;
