//! The tests of the public interfaces, in one program so that the library is linked once.

mod allocation;
mod architecture;
mod arm;
mod batches;
mod companion;
mod export;
mod fast_path;
mod files;
mod gcd;
mod hard_rows;
mod language;
mod last_digit;
mod plan_files;
mod program;
mod real;
mod relpose;
mod rewriting;
mod ring;
mod robot;
mod samples;
mod square;
mod support;
mod tables;
mod trouble;
mod volume;
mod written_families;
