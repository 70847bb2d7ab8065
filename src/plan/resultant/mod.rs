//! Resultant matrices, which depend on the supports alone.

mod directions;
mod incremental;
pub mod search;
mod subdivision;
