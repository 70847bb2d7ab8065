//! What a caller asks of a solve, and what it gets back.

pub mod evidence;
pub mod options;
pub mod solution;
