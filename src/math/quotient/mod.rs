//! The rectangular route: from all the multiples of the equations that fit a set of columns, to commuting
//! multiplication matrices whose joint eigenvalues are the roots.
//!
//! [`closure`] takes total-degree columns one degree at a time, and [`columns`] any other set at once. Both end in the
//! deflation of [`staircase`] unless the quotient ring is plainly finite. [`ranks`] runs the closure, first modulo the prime and
//! then in floating point.

pub mod closure;
pub mod columns;
pub mod ranks;
pub mod staircase;
