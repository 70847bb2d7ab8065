//! Makes a plan. The search for matrices needs the square route as its judge, so the two meet here.

pub mod build;
mod family;
mod judge;
mod lanes;
mod rewrite;
mod trials;
