//! The online step: the public solvers, and the policy that orders the routes.

pub mod algebra;
mod batch;
pub mod oneshot;
mod policy;
pub mod solver;
