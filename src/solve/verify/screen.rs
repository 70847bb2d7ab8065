//! Tests the exclusions and inequalities on an answer from doubles.
//!
//! Each expression is evaluated with an estimate of its error, and has a sign only if it is larger than that. Whatever is
//! too close to call is left to the ledger.

use crate::math::numbers::estimate::Estimate;
use crate::problem::estimator::Estimator;
use crate::problem::statement::Problem;
use crate::solve::answer::angles::angle_of;
use crate::solve::answer::solution::Solution;
use num_complex::Complex64;
use std::f64::consts::PI;

/// The workspace of these tests, for one problem.
#[derive(Clone, Debug, Default)]
pub struct Screen {
    estimator: Estimator,
    x: Vec<Estimate>,
    angles: Vec<Estimate>,
}

impl Screen {
    /// Every later call must be given the same problem.
    pub fn new(problem: &Problem) -> Self {
        Self {
            estimator: Estimator::new(problem, problem.excluded().chain(problem.condition_nodes())),
            ..Self::default()
        }
    }

    /// Loads a root. Returns false if one of its angles is too near a bound of the box.
    fn load(&mut self, problem: &Problem, solution: &Solution, index: usize, bounds: Option<&[Vec<f64>; 2]>) -> bool {
        let x = solution.stored(index).x;
        let reach = solution.reach(index);
        self.x.clear();
        self.x.extend(x.iter().map(|&value| Estimate { value, error: reach(value) }));
        self.angles.clear();
        for (cos, sin) in problem.cosines_and_sines(x.len()) {
            let value = angle_of(x[cos], x[sin]);
            let error = self.x[cos].error + self.x[sin].error;
            // Near half a turn the angle may be at either end of its range.
            let error = if PI - value.re.abs() <= error { 2.0 * PI } else { error };
            if bounds.is_some_and(|sides| sides.iter().any(|side| (value.re - side[cos]).abs() <= error)) {
                return false;
            }
            self.angles.push(Estimate { value, error });
        }
        self.estimator.set_point(problem, &self.x, &self.angles);
        true
    }

    /// Marks the roots that fail an inequality. Returns false if a root may be excluded, or any other verdict is in doubt.
    pub fn decides(
        &mut self,
        problem: &Problem,
        parameters: &[Complex64],
        bounds: Option<&[Vec<f64>; 2]>,
        solution: &mut Solution,
    ) -> bool {
        self.estimator.set_parameters(problem, parameters);
        let count = solution.found().len();
        for index in 0..count {
            if !self.load(problem, solution, index, bounds)
                || !problem.excluded().all(|id| self.estimator.value(id).is_clear_of_zero())
            {
                return false;
            }
            let values = || problem.condition_nodes().map(|id| self.estimator.value(id));
            let surely_fails = |own: Estimate| own.value.re < -own.error;
            let surely_holds = |own: Estimate| own.value.im == 0.0 && own.value.re > own.error;
            let is_selected =
                problem.conditions.is_empty() || (solution.stored(index).real && !values().any(surely_fails));
            if is_selected && !values().all(surely_holds) {
                return false;
            }
            solution.select(index, is_selected);
        }
        true
    }
}
