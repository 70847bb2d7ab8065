//! From the rows of a batch to scaled coefficients, one instance in each lane.

use super::job::Job;
use super::spectra::Spectra;
use crate::math::base::number::{Field, Lanes, MaskOf, Number, compiled};
use crate::math::poly::cancellation::Screen;
use crate::math::poly::scaling::Unknowns;
use crate::problem::formulas::LaneEstimate;

pub struct Loader<T: Number> {
    /// The real parts of the inputs, and their imaginary parts where `T` has any.
    pub parts: [Vec<T::Real>; 2],
    inputs: Vec<T>,
    slots: Vec<T>,
    estimates: Vec<LaneEstimate<T::Real>>,
    screen: Screen,
}

/// Puts one row in each lane. Spare lanes repeat the last instance.
#[inline(always)]
fn transpose<L: Lanes>(rows: &[f64], instances: &[usize], out: &mut [L]) {
    let width = out.len();
    let entries: &mut [f64] = bytemuck::cast_slice_mut(out);
    for lane in 0..L::WIDTH {
        let row = &rows[instances[lane.min(instances.len() - 1)] * width..][..width];
        // A number of twice the precision has its leading doubles first, and zeros after them.
        for (entry, &value) in entries.chunks_exact_mut(size_of::<L>() / size_of::<f64>()).zip(row) {
            entry[lane] = value;
        }
    }
}

impl<T: Number> Loader<T> {
    pub fn new() -> Self {
        let (parts, inputs, slots, estimates, screen) = Default::default();
        Self { parts, inputs, slots, estimates, screen }
    }

    /// Takes what is the same for all instances of a job. It must come before the first load.
    pub fn prepare(&mut self, job: Job, spectra: &mut Spectra<T>) {
        spectra.input_error = if job.coefficients.have_exact_inputs { 0.0 } else { f64::EPSILON };
        spectra.relies_on_inexact_relations = !job.problem.assumptions.is_empty();
        if let Some(tape) = job.coefficients.magnitude_tape.as_ref().filter(|_| T::Real::FINENESS == 1.0) {
            self.screen.prepare(tape, &job.rows.real, &job.rows.imaginary);
        }
    }

    /// Takes the inputs. Returns the lanes that the plan serves: those whose inputs are finite and meet the assumptions.
    pub fn gather(&mut self, job: Job, instances: &[usize]) -> MaskOf<T> {
        let width = job.coefficients.tape.inputs;
        let zero = T::Real::zero();
        let [real, imaginary] = &mut self.parts;
        real.resize(width, zero);
        imaginary.resize(width, zero);
        self.inputs.resize(width, T::zero());
        compiled!(T::Real, {
            transpose(&job.rows.real, instances, real);
            if T::COMPLEX && job.rows.imaginary.is_empty() {
                imaginary.fill(zero);
            } else if T::COMPLEX {
                transpose(&job.rows.imaginary, instances, imaginary);
            }
            let mut is_served = T::Real::everywhere(true);
            for ((input, &re), &im) in self.inputs.iter_mut().zip(real.iter()).zip(imaginary.iter()) {
                *input = T::from_parts(re, im);
                is_served = is_served & input.abs1().at_most(T::Real::splat(f64::MAX));
            }
            if let Some(assumptions) = job.tests.assumptions.as_ref().filter(|_| !T::COMPLEX) {
                is_served = is_served & assumptions.vanish(real, &mut self.estimates);
            }
            is_served
        })
    }

    /// Computes and scales the coefficients of the instances that were gathered.
    pub fn load(&mut self, job: Job, spectra: &mut Spectra<T>) {
        job.coefficients.tape.evaluate(&self.inputs, &mut self.slots, &mut spectra.coefficients);
        let is_screened = job.coefficients.magnitude_tape.is_some() && self.screen.passes(&spectra.coefficients);
        job.model.scaler.apply(&mut spectra.coefficients, Unknowns::Fitted(0.0), &mut spectra.scales);
        match &job.coefficients.magnitude_tape {
            Some(tape) if is_screened => spectra.cancellation.clear(tape),
            Some(tape) => spectra.cancellation.measure(tape, &self.inputs, &spectra.scales),
            None => {}
        }
    }
}
