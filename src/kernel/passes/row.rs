//! From the inputs of a row to the coefficients of its equations.

use super::bounded::{self, Bounded};
use super::setting::{Pass, Setting};
use super::written::{WrittenRow, magnitude_floor};
use crate::kernel::program::builder::Array;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::{Flag, Real};
use crate::problem::inputs::ASSUMPTION_MARGIN;

/// The real pass multiplies the coefficients further before it scales them, so its floor of magnitudes is at least this.
const REAL_PASS_FLOOR: f64 = 1e-30;

/// An input below this is nearly always noise. A higher floor would spoil ordinary rows of a family of very high degree.
const HIGHEST_FLOOR: f64 = 1e-9;

pub struct Row<'a, 'b> {
    pub inputs: Array,
    pub written: WrittenRow<'a, 'b>,
    /// Whether the row is finite and meets the assumptions.
    pub is_served: Flag<'b>,
    /// The rounding errors by which it misses the assumptions, or one if that is more.
    pub loss: Real<'b>,
}

impl<'a, 'b> Row<'a, 'b> {
    /// `None` if the problem needs a function of a number that is not real.
    pub fn new(setting: &Setting<'a, 'b>) -> Option<Self> {
        let (builder, problem) = (setting.builder, setting.problem());
        let count = setting.family.definition.parameters.len();
        let parts = if setting.has_complex_rows() { 2 } else { 1 };
        let length = setting.request.adapter.map_or(parts * count, |adapter| adapter.inputs());
        let inputs = builder.array(length);
        let numbers: Vec<Real> = (0..length).map(|k| builder.load(inputs, k)).collect();

        let least_floor = if setting.pass == Pass::Real { REAL_PASS_FLOOR } else { 0.0 };
        let floor = magnitude_floor(problem).clamp(least_floor, HIGHEST_FLOOR);
        let (parameters, mut is_served) = if let Some(adapter) = setting.request.adapter {
            adapter.parameters(&numbers)
        } else {
            let parameter = |k: usize| Complex {
                re: numbers[k],
                im: numbers.get(count + k).copied().unwrap_or(builder.constant(0.0)),
            };
            // Short sums overlap in the processor.
            let sizes = numbers.chunks(4).map(|chunk| builder.sum(chunk.iter().map(|own| own.abs())));
            (
                (0..count).map(|k| Bounded::exact(parameter(k), floor)).collect(),
                builder.sum(sizes).is_below(f64::INFINITY),
            )
        };
        let written = WrittenRow::new(builder, problem, parameters, setting.pass.precision(), floor);

        // The parameters meet an assumption only to their own rounding, so here they do not count as exact.
        let inexact = written.parameters.iter().map(|own| Bounded::spread(own.value, own.magnitude)).collect();
        let mut loss = builder.constant(1.0);
        for assumption in written.with_parameters(inexact).values(&problem.assumptions, &[], &[])? {
            let missed = assumption.value.size() / (assumption.magnitude * f64::EPSILON + f64::MIN_POSITIVE);
            is_served = is_served & missed.is_at_most(ASSUMPTION_MARGIN) & assumption.magnitude.is_below(f64::INFINITY);
            loss = loss.max(missed);
        }
        Some(Self { inputs, written, is_served, loss })
    }

    /// `None` if one is not real although the row is, or needs a function of a number that is not real.
    pub fn coefficients(&self, setting: &Setting<'a, 'b>) -> Option<Vec<Bounded<'b>>> {
        let derived = self.written.values(&setting.problem().derived(), &[], &[])?;
        let coefficients =
            bounded::run(setting.builder, setting.family.program, &[&self.written.parameters[..], &derived].concat());
        (setting.has_complex_rows() || coefficients.iter().all(|own| own.value.is_real())).then_some(coefficients)
    }
}
