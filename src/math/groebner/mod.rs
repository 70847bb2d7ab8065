//! Gröbner bases over exact fields: a [`ring`] of polynomials, their [`reduction`], and the [`basis`] itself.

pub mod basis;
pub mod reduction;
pub mod ring;
