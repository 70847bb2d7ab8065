//! The instances of a plan, through the passes in the lanes and into their solutions.

use super::real::suits_real_pass;
use super::{FullPass, Pass, RealPass, Roots, Spectra};
use crate::answer::evidence::Evidence;
use crate::answer::options::SolveOptions;
use crate::answer::solution::{Quality, Route, Solution};
use crate::base::number::{Field, Lanes, MaskOf, Number, Pair, compiled};
use crate::linalg::lanes::{InstructionSet, LaneTask};
use crate::plan::prepared::Prepared;
use crate::plan::template::kernel::Kernel;
use crate::poly::cancellation::Screen;
use crate::poly::scaling::Unknowns;
use num_complex::Complex64;

/// Instances, and all that solving them takes.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub plan: &'a Prepared,
    pub kernel: &'a Kernel,
    pub options: &'a SolveOptions,
    /// The inputs of the plan's tape, for one instance after another.
    pub inputs: &'a [Complex64],
}

impl Job<'_> {
    /// A parameter that no coefficient uses must be finite too.
    fn is_finite(&self, instance: usize) -> bool {
        let width = self.plan.tape.inputs;
        self.inputs[instance * width..][..width].iter().fold(true, |all, value| all & value.is_finite())
    }

    fn bound(&self) -> usize {
        self.plan.compiled.root_bound.unwrap_or(usize::MAX)
    }
}

/// Lanes of some instruction set, for real or for complex coefficients.
pub trait Engine: Send {
    /// Fills in the solutions of the instances that pass, and leaves the others as they are.
    fn solve(&mut self, job: Job, out: &mut [Solution]);
}

/// Instances in the lanes of `T`, whose real roots are followed in those of `V`.
struct Stage<T: Number, V: Lanes> {
    inputs: Vec<T>,
    slots: Vec<T>,
    screen: Screen,
    spectra: Spectra<T>,
    real: RealPass<T::Real, V>,
    full: FullPass<T>,
    open: Vec<usize>,
}

impl<T: Number, V: Lanes> Stage<T, V> {
    fn new() -> Self {
        let (inputs, slots, screen, spectra, open) = Default::default();
        Self { inputs, slots, screen, spectra, real: RealPass::new(true), full: FullPass::new(), open }
    }

    /// Computes and scales the coefficients of the given instances, one in each lane.
    fn load(&mut self, job: Job, instances: &[usize]) {
        let (tape, spectra) = (&job.plan.tape, &mut self.spectra);
        let width = tape.inputs;
        self.inputs.resize(width, T::zero());
        compiled!(T::Real, {
            for (k, input) in self.inputs.iter_mut().enumerate() {
                // Spare lanes repeat the last instance.
                let value = |lane: usize| job.inputs[instances[lane.min(instances.len() - 1)] * width + k];
                *input =
                    T::from_parts(T::Real::from_fn(|lane| value(lane).re), T::Real::from_fn(|lane| value(lane).im));
            }
        });
        tape.evaluate(&self.inputs, &mut self.slots, &mut spectra.coefficients);
        let is_screened = job.plan.magnitude_tape.is_some() && self.screen.passes(&spectra.coefficients);
        job.plan.model.scaler.apply(&mut spectra.coefficients, Unknowns::Fitted(0.0), &mut spectra.scales);
        match &job.plan.magnitude_tape {
            Some(tape) if is_screened => spectra.cancellation.clear(tape),
            Some(tape) => spectra.cancellation.measure(tape, &self.inputs, &spectra.scales),
            None => {}
        }
    }

    /// The lanes that have a curve just if their family has. It takes a vanishing coefficient to differ in that.
    fn are_like_family(&self, job: Job) -> MaskOf<T> {
        compiled!(T::Real, {
            let mut are_alike = T::Real::everywhere(true);
            if !job.plan.lanes_show_finite {
                for coefficient in &self.spectra.coefficients {
                    are_alike = are_alike & T::Real::zero().below(coefficient.abs1());
                }
            }
            are_alike
        })
    }

    /// Writes the solutions of the lanes that passed.
    fn store<R: Lanes>(
        &self,
        job: Job,
        roots: &Roots<R>,
        passed: MaskOf<T>,
        instances: &[usize],
        out: &mut [Solution],
    ) {
        let (n, real_only) = (job.kernel.weights.len(), job.options.skips_complex());
        compiled!(R, {
            let passed = T::Real::count(passed & self.are_like_family(job));
            for (own, &instance) in instances.iter().enumerate().filter(|job| passed.lane(job.0) > 0.0) {
                let solution = &mut out[instance];
                solution.reset(n, Some(job.bound()), Route::Lanes);
                solution.reserve(job.bound());
                for (slot, x) in roots.slots.iter().zip(roots.points.chunks_exact(n)) {
                    let (found, real) = (R::count(slot.found), R::count(slot.real));
                    for lane in (own..R::WIDTH).step_by(T::Real::WIDTH) {
                        let real = real.lane(lane) > 0.0;
                        if found.lane(lane) > 0.0 && (real || !real_only) {
                            let (residual, condition) = (slot.residual.lane(lane), slot.condition.lane(lane));
                            let evidence = Quality {
                                real,
                                multiplicity: 1,
                                residual,
                                condition,
                                error: slot.error.lane(lane),
                                is_selected: true,
                            };
                            solution.push(x.iter().map(|value| value.complex_lane(lane)), evidence);
                            if !real && !T::COMPLEX {
                                solution.push_conjugate();
                            }
                        }
                    }
                }
                solution.evidence = if real_only {
                    Evidence::RealEigenvalues
                } else {
                    Evidence::of_family(job.plan.compiled.is_bound_a_volume)
                };
                solution.curve = job.plan.compiled.has_curve;
                solution.report.eliminated = job.kernel.schedule.rows;
                solution.report.eigenproblem = job.kernel.order;
            }
        })
    }
}

impl<T: Number, V: Lanes> Engine for Stage<T, V> {
    fn solve(&mut self, job: Job, out: &mut [Solution]) {
        let (mut open, plan) = (std::mem::take(&mut self.open), (&job.plan.model, job.kernel));
        open.clear();
        open.extend((0..out.len()).filter(|&instance| job.is_finite(instance)));
        if let Some(tape) = &job.plan.magnitude_tape {
            self.screen.prepare(tape, job.inputs);
        }
        let starts_real = job.options.skips_complex() && suits_real_pass(job.kernel, job.bound());
        for pass in (starts_real && !T::COMPLEX).then_some(Pass::Real).into_iter().chain([Pass::Full]) {
            for instances in open.chunks(T::Real::WIDTH) {
                self.load(job, instances);
                if const { !T::COMPLEX } && pass == Pass::Real {
                    let passed = self.real.run(plan, &mut self.spectra);
                    self.store(job, &self.real.roots, passed, instances, out);
                } else {
                    let passed = self.full.run(plan, &mut self.spectra, job.bound(), job.options.skips_complex());
                    self.store(job, &self.full.roots, passed, instances, out);
                }
            }
            open.retain(|&instance| !out[instance].is_complete());
        }
        self.open = open;
    }
}

pub fn new_engine(set: InstructionSet, single: bool, complex: bool) -> Box<dyn Engine> {
    struct Create(bool, bool);
    impl LaneTask for Create {
        type Output = Box<dyn Engine>;
        fn run<Wide: Lanes, Twin: Lanes, Single: Lanes>(self) -> Self::Output {
            match self {
                Self(false, false) => Box::new(Stage::<Wide, Twin>::new()),
                Self(false, true) => Box::new(Stage::<Pair<Wide>, Wide>::new()),
                Self(true, false) => Box::new(Stage::<Single, Wide>::new()),
                Self(true, true) => Box::new(Stage::<Pair<f64>, f64>::new()),
            }
        }
    }
    set.dispatch(Create(single, complex))
}
