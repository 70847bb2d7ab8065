//! The tests of the public interfaces, in one program so that the library is linked once.

mod arm;
mod companion;
mod gcd;
mod relpose;
mod ring;
mod support;
