//! The online step: the public solvers, and the policy that orders the routes.

pub mod algebra;
pub mod batch;
mod budgets;
mod crew;
pub mod oneshot;
mod policy;
mod proposer;
mod rounded_data;
mod setting;
pub mod solver;
mod worker;
mod workspace;
