//! One thread's way with the instances of a plan: through the lanes, and on to the policy where that does not settle them.

use super::answer::evidence::Evidence;
use super::answer::options::SolveOptions;
use super::answer::solution::{Route, Solution};
use super::policy::solve_row;
use super::routes::lanes::{FlatRoots, Job, LaneRoute};
use super::setting::Setting;
use super::verify::screen::Screen;
use super::workspace::{Row, Workspace};
use crate::math::base::error::{Result, ensure_finite};
use crate::plan::prepared::{Offset, Prepared, Special};
use crate::problem::inputs::Inputs;
use num_complex::Complex64;

#[derive(Clone, Copy, PartialEq)]
pub enum FirstRoute {
    Lanes,
    Lapack,
    /// The same for instances that the lanes have failed on, those of the plan for the samples too.
    AfterLanes,
}

/// All that one thread needs.
#[derive(Default)]
pub struct Worker {
    parameters: Vec<Complex64>,
    /// The inputs of the plan's tape, for the instance at hand.
    inputs: Vec<Complex64>,
    /// The instances that have no answer yet.
    open: Vec<usize>,
    derivation: Inputs,
    screen: Screen,
    real: Workspace<f64>,
    complex: Workspace<Complex64>,
    lanes: LaneRoute,
    /// The worker of the second plan, which is for instances like the samples.
    special: Option<Box<Worker>>,
}

/// Whether the plan for the samples may be used under these options. A certificate is for the very doubles that were given, which may meet a relation only to within rounding. And a box would have
/// to move with the origin.
fn suits_options(special: &Special, options: &SolveOptions) -> bool {
    !options.certify && (options.bounds.is_none() || special.origin.is_empty())
}

impl Worker {
    pub fn new(plan: &Prepared) -> Self {
        let problem = &plan.compiled.family.problem;
        let mut worker = Self::default();
        if !plan.takes_parameters_as_they_are {
            worker.derivation = Inputs::new(problem);
        }
        if !plan.shows_every_root {
            worker.screen = Screen::new(problem);
        }
        worker.special = plan.compiled.special.as_ref().map(|special| Box::new(Self::new(&special.plan.0)));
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
    fn settle<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        out: &mut Solution,
    ) -> Result<()> {
        let is_accepted = setting.accepts(out) && !out.has_blunt_root;
        if !is_accepted || !setting.plan.shows_every_root {
            self.take_parameters(parameters);
            if !is_accepted || !setting.screens(&mut self.screen, &self.parameters, out) {
                self.solve_in_workspace(setting, out)?;
            }
        }
        out.finish(setting.problem(), setting.options);
        Ok(())
    }

    fn solve_in_workspace(&mut self, setting: Setting, out: &mut Solution) -> Result<()> {
        setting.options.monitor.start_slow_instance()?;
        self.inputs.clear();
        let meets_assumptions = self.append_inputs(setting)?;
        let row = Row {
            parameters: &self.parameters,
            inputs: &self.inputs,
            derived_errors: self.derivation.derived_errors(),
            meets_assumptions,
        };
        let is_written_real = setting.origin.map_or(setting.plan.is_real, |origin| origin.written.is_real());
        if is_written_real && self.inputs.iter().all(|value| value.im == 0.0) {
            solve_row(setting, row, &mut self.real, &mut self.screen, out)
        } else {
            solve_row(setting, row, &mut self.complex, &mut self.screen, out)
        }
    }

    /// Solves the open instances in the lanes where they pass the checks, and leaves the others incomplete.
    fn solve_in_lanes<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        origin: &[Offset],
        parameters: &[P],
        out: &mut [Solution],
    ) {
        let Setting { plan, options, .. } = setting;
        if !options.candidates {
            self.lanes.solve(Job { plan, origin, options, parameters }, &self.open, out);
        }
    }

    /// Settles the open instances. One that cannot be used gets an error.
    fn settle_open<P: Copy + Into<Complex64>>(&mut self, setting: Setting, parameters: &[P], out: &mut [Solution]) {
        let family = &setting.plan.compiled.family;
        let mut open = std::mem::take(&mut self.open);
        let width = family.parameters.len();
        open.retain(|&instance| {
            let solution = &mut out[instance];
            if !solution.is_finished
                && let Err(error) = self.settle(setting, &parameters[instance * width..][..width], solution)
            {
                solution.reset(family.variables.len(), None, Route::Square);
                solution.error = Some(error);
                return false;
            }
            !solution.is_finished
        });
        self.open = open;
    }

    /// Finishes the instances that the lanes of the plan for the samples settle, and leaves the others incomplete.
    fn solve_like_samples<P: Copy + Into<Complex64>>(
        &mut self,
        special: &Special,
        setting: Setting,
        parameters: &[P],
        out: &mut [Solution],
    ) {
        let setting = Setting { plan: &special.plan.0, ..setting };
        self.open.clear();
        self.open.extend(0..out.len());
        self.solve_in_lanes(setting, &special.origin, parameters, out);
        // The programs have moved the answers that they finished.
        self.open.retain(|&instance| !out[instance].is_finished && out[instance].is_complete());
        let width = special.plan.parameters().len();
        while let Some(instance) = self.open.pop() {
            let (solution, row) = (&mut out[instance], &parameters[instance * width..][..width]);
            let stands = self.settle(setting, row, solution).is_ok()
                && solution.is_complete()
                && (special.origin.is_empty() || solution.add_origin(|j| special.origin[j].at(row)));
            if !stands {
                solution.clear_roots();
            }
        }
    }

    /// Writes the real roots of the instances that the lanes settle, and leaves the others in `open`. The options must ask for nothing but
    /// real roots.
    #[inline]
    pub fn solve_flat<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        out: &mut FlatRoots,
        open: &mut Vec<usize>,
    ) {
        let Setting { plan, options, .. } = setting;
        open.clear();
        open.extend(0..out.counts.len());
        if let Some((worker, special)) = self.special.as_mut().zip(plan.compiled.special.as_ref()) {
            worker.lanes.solve_flat(
                Job { plan: &special.plan.0, origin: &special.origin, options, parameters },
                open,
                out,
            );
        }
        if !open.is_empty() {
            self.lanes.solve_flat(Job { plan, origin: &[], options, parameters }, open, out);
        }
    }

    /// Solves instances whose parameters stand one after another.
    pub fn solve_batch<P: Copy + Into<Complex64>>(&mut self, setting: Setting, parameters: &[P], out: &mut [Solution]) {
        self.solve(setting, parameters, FirstRoute::Lanes, out);
    }

    pub fn solve<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        first_route: FirstRoute,
        out: &mut [Solution],
    ) {
        self.open.clear();
        self.open.extend(0..out.len());
        for solution in out.iter_mut() {
            solution.evidence = Evidence::None;
            solution.is_finished = false;
        }
        if let Some((worker, special)) = self.special.as_mut().zip(setting.plan.compiled.special.as_ref())
            && first_route != FirstRoute::AfterLanes
            && suits_options(special, setting.options)
        {
            worker.solve_like_samples(special, setting, parameters, out);
            self.open.retain(|&instance| !out[instance].is_finished);
        }
        if first_route == FirstRoute::Lanes {
            self.solve_in_lanes(setting, &[], parameters, out);
        }
        self.settle_open(setting, parameters, out);
    }

    /// Solves one instance, and returns its error if it cannot be used.
    pub fn solve_one<P: Copy + Into<Complex64>>(
        &mut self,
        setting: Setting,
        parameters: &[P],
        out: &mut Solution,
    ) -> Result<()> {
        let uses_lanes = !setting.options.lapack || setting.plan.prefers_lanes;
        let first_route = if uses_lanes { FirstRoute::Lanes } else { FirstRoute::Lapack };
        self.solve(setting, parameters, first_route, std::slice::from_mut(out));
        out.error.take().map_or(Ok(()), Err)
    }
}
