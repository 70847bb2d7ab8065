//! Ready solvers that take a field's own input and give its own answer: camera motion, ring closure and six-joint arms.

pub mod arm;
mod curve;
pub mod geometry;
pub mod relpose;
pub mod ring;

use crate::math::base::error::Result;
use crate::plan::options::{Construction, PlanOptions};
use crate::plan::prepared::Plan;
use crate::problem::system::System;

/// An effort at which the planner takes some tens of milliseconds, and still finds a small template.
const QUICK_EFFORT: f64 = 0.008;

fn quick_plan(system: &System) -> Result<Plan> {
    Plan::new(system, &PlanOptions::new().construction(Construction::Template).effort(QUICK_EFFORT))
}
