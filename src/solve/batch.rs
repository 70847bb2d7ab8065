//! Many instances at once: in vector lanes, on threads, and through LAPACK where a lane fails its checks.

use super::setting::Setting;
use super::solver::Solver;
use super::worker::Worker;
use crate::answer::options::SolveOptions;
use crate::answer::solution::{Route, Solution};

use crate::base::error::{Result, ensure_length};
use crate::linalg::threads::{for_each_state, lock};
use num_complex::Complex64;
use std::sync::Mutex;

/// Instances that a thread takes at a time: a multiple of every lane width and, for real roots, enough that those which
/// need a second pass fill lanes. An instance has the same neighbours, and the same result, on any number of threads.
const LANE_SHARE: usize = 32;
const REAL_SHARE: usize = 128;

impl Solver {
    /// Solves the instances whose parameters stand one after another. An instance that cannot be used, such as one with
    /// a NaN, gets a [`Solution::error`] and does not stop the others. The answers live until the next solve.
    pub fn solve_batch<P: Copy + Into<Complex64> + Sync>(&mut self, parameters: &[P]) -> Result<&[Solution]> {
        let (width, unknowns) = (self.plan.parameters().len(), self.plan.variables().len());
        self.count = 0;
        ensure_length(parameters.len(), parameters.len().next_multiple_of(width), "the table of parameters")?;
        let count = parameters.len() / width;
        if self.solutions.len() < count {
            self.solutions.resize_with(count, Solution::default);
        }
        let share = match (&self.plan.0.kernel, self.options.real_only) {
            (None, _) => 1,
            (Some(_), false) => LANE_SHARE,
            (Some(_), true) => REAL_SHARE,
        };
        let threads = self.options.threads.min(count.div_ceil(share));
        if self.workers.len() < threads {
            self.workers.resize_with(threads, || Worker::new(&self.plan.0));
        }
        // The fallbacks of a batch run on their worker's thread alone, which may not call back.
        let (monitor, all_threads) =
            (std::mem::take(&mut self.options.monitor), std::mem::replace(&mut self.options.threads, 1));
        let options: &SolveOptions = &self.options;
        let setting = Setting { plan: &self.plan.0, options, origin: None };
        let jobs = Mutex::new(parameters.chunks(share * width).zip(self.solutions[..count].chunks_mut(share)));
        for_each_state(&mut self.workers[..threads], |worker| {
            for (parameters, solutions) in std::iter::from_fn(|| lock(&jobs).next()) {
                worker.solve_in_lanes(setting, parameters, false, solutions);
                for (parameters, solution) in parameters.chunks(width).zip(solutions) {
                    if let Err(error) = worker.settle(setting, parameters, solution) {
                        solution.reset(unknowns, None, Route::Square);
                        solution.error = Some(error);
                    }
                }
            }
        });
        (self.options.monitor, self.options.threads) = (monitor, all_threads);
        self.count = count;
        Ok(self.solutions())
    }
}
