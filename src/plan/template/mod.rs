//! Elimination templates, which use a family's own ranks, and their compiled form for the vector lanes.

mod builder;
pub mod kernel;
pub mod search;
