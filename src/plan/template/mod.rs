//! Elimination templates, which use a family's own ranks, and their checked form for the vector lanes.

mod builder;
pub mod lanes;
pub mod places;
pub mod search;
pub mod steps;
