//! The equations as they were written, with exact numbers. They are the truth; every other form only proposes roots.

pub mod expand;
pub mod function;
pub mod graph;
pub mod monomial_table;
pub mod written;
