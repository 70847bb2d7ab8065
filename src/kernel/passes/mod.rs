//! The algorithms of the fast path.

pub mod ports;
