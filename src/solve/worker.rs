//! One thread's way with the instances of a plan: through the lanes, and on to its workspace where that does not settle them.

use super::setting::Setting;
use super::workspace::Workspace;
use crate::answer::evidence::Evidence;
use crate::answer::solution::Solution;
use crate::base::error::{Result, ensure_finite};
use crate::routes::lanes::{Engine, Job, new_engine};
use num_complex::Complex64;

/// All that one thread needs.
#[derive(Default)]
pub struct Worker {
    parameters: Vec<Complex64>,
    real: Workspace<f64>,
    complex: Workspace<Complex64>,
    /// By whether they are for single instances, then by whether the coefficients are complex.
    engines: [[Option<Box<dyn Engine>>; 2]; 2],
}

impl Worker {
    /// Finishes one instance. `out` holds its answer from the lanes, or is incomplete.
    #[inline]
    pub fn settle<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        out: &mut Solution,
    ) -> Result<()> {
        if setting.accepts(out) && !out.has_blunt_root {
            return Ok(());
        }
        self.parameters.clear();
        self.parameters.extend(parameters.iter().map(|&value| value.into()));
        let parameters = &self.parameters;
        ensure_finite(parameters, "parameter")?;
        let is_written_real = setting.origin.map_or(setting.plan.is_real, |origin| origin.written.is_real());
        if is_written_real && parameters.iter().all(|value| value.im == 0.0) {
            self.real.solve_into(setting, parameters, out)
        } else {
            self.complex.solve_into(setting, parameters, out)
        }
    }

    /// Solves instances in the lanes where they pass the checks, and leaves the others incomplete.
    pub fn solve_in_lanes<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        single: bool,
        out: &mut [Solution],
    ) {
        let Setting { plan, options, .. } = setting;
        for solution in out.iter_mut() {
            solution.evidence = Evidence::None;
        }
        let Some(kernel) = plan.kernel.as_ref().filter(|_| !options.candidates) else { return };
        self.parameters.clear();
        self.parameters.extend(parameters.iter().map(|&value| value.into()));
        let complex = !plan.is_real || self.parameters.iter().any(|value| value.im != 0.0);
        let engine = &mut self.engines[usize::from(single)][usize::from(complex)];
        let job = Job { plan, kernel, options, parameters: &self.parameters };
        engine.get_or_insert_with(|| new_engine(options.instruction_set, single, complex)).solve(job, out);
    }
}
