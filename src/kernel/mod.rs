//! The fast path: a plan is compiled to a program, and everything that runs fast runs that program.
//!
//! [`program`] defines programs, and builds them from ordinary arithmetic. The [`passes`] are the algorithms, written once in that
//! arithmetic. A [`backend`] runs a program, or prints it as C.

#[allow(unsafe_code)]
pub mod backend;
pub mod passes;
pub mod program;
