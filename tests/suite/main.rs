//! The tests of the public interfaces, in one program so that the library is linked once.

mod allocation;
mod architecture;
mod arm;
mod companion;
mod files;
mod gcd;
mod language;
mod last_digit;
mod plan_files;
mod program;
mod real;
mod relpose;
mod ring;
mod square;
mod support;
mod tables;
mod trouble;
mod volume;
mod written_families;
