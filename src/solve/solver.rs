//! One thread's workspace for a plan.

use super::answer::options::SolveOptions;
use super::answer::solution::Solution;
use super::crew::Crew;
use super::setting::Setting;
use crate::math::base::error::{Result, ensure_length};
use crate::plan::prepared::Plan;
use num_complex::Complex64;

/// Solves instances of a [`Plan`]. It holds the workspaces, and once they have grown an ordinary instance allocates
/// nothing. Use one solver on each thread.
pub struct Solver {
    pub(super) plan: Plan,
    pub(super) options: SolveOptions,
    pub(super) crew: Crew,
    pub(super) solutions: Vec<Solution>,
    /// How many of them the last call gave.
    pub(super) count: usize,
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Solver").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Solver {
    /// A solver that shares the plan.
    pub fn new(plan: &Plan, options: &SolveOptions) -> Result<Self> {
        let options = options.validated(&plan.0.compiled.family)?;
        Ok(Self {
            plan: plan.clone(),
            crew: Crew::new(&plan.0, &options),
            options,
            solutions: vec![Solution::default()],
            count: 0,
        })
    }

    /// The plan that it solves.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The answers of the last solve or batch; none if it failed.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions[..self.count]
    }

    /// Solves one instance, given a real or complex value for each of [`Plan::parameters`]. The answer lives until the
    /// next solve; clone it to keep it.
    pub fn solve<P: Copy + Into<Complex64>>(&mut self, parameters: &[P]) -> Result<&Solution> {
        self.count = 0;
        ensure_length(parameters.len(), self.plan.parameters().len(), "the list of parameters")?;
        let setting = Setting { plan: &self.plan.0, options: &self.options, origin: None };
        self.crew.callers_worker().solve_one(setting, parameters, &mut self.solutions[0])?;
        self.count = 1;
        Ok(&self.solutions[0])
    }
}
