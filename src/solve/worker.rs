//! One thread's way with the instances of a plan: through the lanes, and on to its workspace where that does not settle them.

use super::setting::Setting;
use super::workspace::{Row, Workspace};
use crate::answer::evidence::Evidence;
use crate::answer::solution::Solution;
use crate::base::error::{Result, ensure_finite};
use crate::plan::prepared::Prepared;
use crate::problem::inputs::Inputs;
use crate::routes::lanes::{Engine, Job, new_engine};
use crate::verify::screen::Screen;
use num_complex::Complex64;

/// All that one thread needs.
#[derive(Default)]
pub struct Worker {
    parameters: Vec<Complex64>,
    /// The inputs of the plan's tape, for one instance or for one after another.
    inputs: Vec<Complex64>,
    derivation: Inputs,
    screen: Screen,
    real: Workspace<f64>,
    complex: Workspace<Complex64>,
    /// By whether they are for single instances, then by whether the coefficients are complex.
    engines: [[Option<Box<dyn Engine>>; 2]; 2],
}

impl Worker {
    pub fn new(plan: &Prepared) -> Self {
        let (problem, mut worker) = (&plan.compiled.family.problem, Self::default());
        if !plan.takes_parameters_as_they_are {
            worker.derivation = Inputs::new(problem);
        }
        if !plan.shows_every_root {
            worker.screen = Screen::new(problem);
        }
        worker
    }

    fn take_parameters<P: Copy + Into<Complex64>>(&mut self, parameters: &[P]) {
        self.parameters.clear();
        self.parameters.extend(parameters.iter().map(|&value| value.into()));
    }

    /// Appends the inputs of the instance that was taken. Returns whether it meets the assumptions.
    fn append_inputs(&mut self, setting: Setting) -> Result<bool> {
        ensure_finite(&self.parameters, "parameter")?;
        self.derivation.append(setting.problem(), &self.parameters, &mut self.inputs)?;
        Ok(setting.plan.takes_parameters_as_they_are || self.derivation.meet_assumptions(setting.problem()))
    }

    /// Finishes one instance. `out` holds its answer from the lanes, or is incomplete.
    #[inline]
    pub fn settle<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        out: &mut Solution,
    ) -> Result<()> {
        let is_accepted = setting.accepts(out) && !out.has_blunt_root;
        if !is_accepted || !setting.plan.shows_every_root {
            self.take_parameters(parameters);
            let bounds = setting.options.bounds.as_ref();
            if !is_accepted || !self.screen.decides(setting.problem(), &self.parameters, bounds, out) {
                self.solve_in_workspace(setting, out)?;
            }
        }
        out.finish(setting.problem(), setting.options);
        Ok(())
    }

    fn solve_in_workspace(&mut self, setting: Setting, out: &mut Solution) -> Result<()> {
        self.inputs.clear();
        let meets_assumptions = self.append_inputs(setting)?;
        let row = Row { parameters: &self.parameters, inputs: &self.inputs, meets_assumptions };
        let is_written_real = setting.origin.map_or(setting.plan.is_real, |origin| origin.written.is_real());
        if is_written_real && self.inputs.iter().all(|value| value.im == 0.0) {
            self.real.solve_into(setting, row, &mut self.screen, out)
        } else {
            self.complex.solve_into(setting, row, &mut self.screen, out)
        }
    }

    /// Fills in the inputs of many instances. Those of one that the plan does not serve are NaN, which the lanes skip.
    fn take_inputs<P: Copy + Into<Complex64>>(&mut self, setting: Setting, parameters: &[P]) {
        self.inputs.clear();
        if setting.plan.takes_parameters_as_they_are {
            return self.inputs.extend(parameters.iter().map(|&value| value.into()));
        }
        for instance in parameters.chunks(setting.plan.compiled.family.parameters.len()) {
            let start = self.inputs.len();
            self.take_parameters(instance);
            if self.append_inputs(setting) != Ok(true) {
                self.inputs.truncate(start);
                self.inputs.resize(start + setting.plan.tape.inputs, f64::NAN.into());
            }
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
        self.take_inputs(setting, parameters);
        let complex = !plan.is_real || self.inputs.iter().any(|value| value.im != 0.0);
        let engine = &mut self.engines[usize::from(single)][usize::from(complex)];
        let job = Job { plan, kernel, options, inputs: &self.inputs };
        engine.get_or_insert_with(|| new_engine(options.instruction_set, single, complex)).solve(job, out);
    }
}
