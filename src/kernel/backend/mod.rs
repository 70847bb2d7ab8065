//! The ways to run a program.

pub mod c;
