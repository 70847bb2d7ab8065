//! Files of numbers: their encodings, tables, and the original package's supports and coefficients.

pub mod file;
pub mod number;
pub mod original;
pub mod table;
