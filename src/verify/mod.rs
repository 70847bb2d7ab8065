//! Decides which of the points that the routes propose are roots.

pub mod collector;
mod deflation;
pub mod local;
pub mod newton;
pub mod singular;
