//! Makes a plan. The search for matrices needs the square route as its judge, so the two meet here.

mod build;
mod family;
mod judge;
mod trials;
