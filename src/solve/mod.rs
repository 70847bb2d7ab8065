//! The online step: the public solvers, and the policy that orders the routes.

pub mod answer;
pub mod batch;
mod budgets;
mod crew;
pub mod exact;
pub mod policy;
pub mod proposer;
mod rounded_data;
pub mod routes;
pub mod setting;
pub mod solver;
pub mod verify;
pub mod worker;
mod workspace;
