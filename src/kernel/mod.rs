//! The fast path: a plan is compiled to a program, and everything that runs fast runs that program.
//!
//! [`program`] defines programs, and builds them from ordinary arithmetic. The [`passes`] are the algorithms, written once in that
//! arithmetic. A [`backend`] runs a program, or prints it as C.
//!
//! A plan keeps what is [`compiled`] from it. Each thread has a [`ladder`] that takes rows from one pass to the next, a [`pack`] at a time, and
//! [`export`] writes the same ladder as a C file. [`inspect`] tells what the programs cost.

#[allow(unsafe_code)]
pub mod backend;
pub mod compiled;
pub mod export;
pub mod inspect;
pub mod ladder;
pub mod pack;
pub mod passes;
pub mod program;
