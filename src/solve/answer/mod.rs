//! What a caller asks of a solve, and what it gets back.

pub mod angles;
pub mod evidence;
pub mod options;
pub mod solution;
