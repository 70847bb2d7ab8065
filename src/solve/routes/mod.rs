//! The routes, each of which proposes roots in its own way. None knows of the order in which they are tried.

pub mod continuation;
pub mod instance;
pub mod lanes;
pub mod multiplication;
pub mod one_unknown;
pub mod schur;
pub mod shift;
pub mod square;
mod tracker;
