//! The ready solvers for cameras, rings and arms. Their arrays have fixed shapes, so a count stands for all lengths.

mod arm;
mod blocks;
mod relpose;
mod ring;
mod robot;
