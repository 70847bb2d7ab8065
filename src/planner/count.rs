//! The number of roots of a family: that of a random member, which no member with as many equations as unknowns exceeds.

use crate::base::control::{Work, within_limits};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::exact::solver::ExactSolver;
use crate::numbers::exact::Exact;
use crate::plan::options::PlanOptions;
use crate::poly::program::Program;
use crate::poly::shape::Shape;
use crate::poly::system::Definition;
use crate::problem::written::Written;

/// Work allowed at effort 1 for the count.
const COUNT: f64 = 4e9;
/// The same where the count is known, and only a curve could be learnt of.
const CURVE: f64 = 2e8;

pub struct FamilyCount {
    pub root_bound: Option<usize>,
    pub has_curve: bool,
}

impl FamilyCount {
    /// Falls back on the stable mixed volume, where the family has a curve or the count takes too long.
    pub fn new(family: &Definition, shape: &Shape, volume: Option<usize>, options: &PlanOptions) -> Result<Self> {
        // Free coefficients have as many roots as the mixed volume; related ones may have fewer.
        let is_free = family.program == Program::identity(family.program.inputs) && volume.is_some();
        if is_free && volume > Some(0) && shape.has_no_curve_when_full() {
            return Ok(Self { root_bound: volume, has_curve: false });
        }
        let mut random = Random::new(options.seed);
        let parameters = family.parameters.iter().map(|_| Exact::gaussian(random.word() as i64, 0)).collect();
        let member = Written { problem: &family.problem, parameters, nonzero: &shape.nonzero };
        let mut exact = ExactSolver::new(&member, options.seed);
        let mut work =
            Work::new("counting the roots", options.effort * if is_free { CURVE } else { COUNT }, &options.monitor);
        let has_curve = within_limits(exact.has_curve(&mut work))?;
        let count = if has_curve == Some(false) { within_limits(exact.count(&mut work))? } else { None };
        Ok(Self { root_bound: count.or(volume), has_curve: has_curve == Some(true) })
    }
}
