//! Resultant matrices, which depend on the supports alone.

pub mod dialytic;
mod directions;
mod incremental;
pub mod search;
mod subdivision;
