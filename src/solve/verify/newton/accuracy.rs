//! How accurate the limit of Newton's method is, and whether it seems a simple root.
//!
//! It does if `|J⁻¹|` turns the rounding errors of the values into a small change of the point, or else if the system is still linear
//! over several times that change.

use super::iteration::Run;
use super::{NEARLY_ZERO, Newton, ORDINARY_SIZE, scale_of};
use crate::math::base::number::{Lanes, Number, largest, refill};
use crate::math::linalg::lu;
use crate::math::poly::evaluate::Evaluator;

/// A root whose coordinates are all of ordinary size, and have relative errors below this, is simple: a double root has errors
/// near 1e-8.
const SHARP: f64 = 1e-11;
/// Any other root is probed from this multiple of its error away. It is simple if one Newton step leads back to it.
const PROBE_DISTANCE: f64 = 8.0;
/// The probe's direction is stretched by no more than this many times the residual, in case its terms have cancelled.
const MOST_STRETCH: f64 = 1e3;
/// A point with fewer than four correct digits is not called a root.
const WORST_ERROR: f64 = 1e-4;

impl<T: Number<Real = f64>> Newton<T> {
    /// Fills in the sensitivities, and a multiple of the direction in which errors are largest.
    fn invert(&mut self) {
        let n = self.x.len();
        refill(&mut self.sensitivity, n, 0.0);
        refill(&mut self.probe, n, T::zero());
        for k in 0..n {
            self.step.fill(T::zero());
            self.step[k] = self.system[k * (n + 2) + n + 1];
            lu::solve(&self.system, n + 2, k, &mut self.step);
            // Weights with no simple ratio, so that a symmetry cannot cancel the worst direction.
            let weight = 1.0 / (std::f64::consts::E + k as f64);
            for j in 0..n {
                self.sensitivity[j] += self.step[j].abs1();
                self.probe[j] = self.probe[j].plus_multiple(weight, self.step[j]);
            }
        }
    }

    /// Whether the sensitivities alone show a root to be simple, given the relative error of the values.
    fn is_sharp(&self, noise: f64) -> bool {
        let scale = scale_of(&self.x);
        self.x.iter().map(|x| x.abs1()).zip(&self.sensitivity).all(|(size, &sensitivity)| {
            // Terms that underflow show as no sensitivity at all.
            scale * ORDINARY_SIZE < size && size * ORDINARY_SIZE < sensitivity && sensitivity * noise < size * SHARP
        })
    }

    /// Kantorovich's condition, sampled: at a multiple root or on a curve the system is not linear across the error.
    pub(super) fn is_simple<C: Number<Real = f64>>(
        &mut self,
        evaluator: &Evaluator,
        coefficients: &[C],
        run: &Run,
    ) -> bool {
        self.invert();
        let noise = run.residual + f64::EPSILON;
        if self.is_sharp(noise) {
            return true;
        }
        if run.is_jacobian_stale {
            evaluator.jacobian(coefficients, &mut self.at);
            self.solve();
            self.invert();
        }
        let scale = scale_of(&self.x);
        let worst = largest(&self.sensitivity) * noise;
        let stretch = (worst * PROBE_DISTANCE / (largest(&self.probe) + f64::MIN_POSITIVE)).min(noise * MOST_STRETCH);
        self.saved.clone_from(&self.x);
        for (j, (x, probe)) in self.x.iter().zip(&mut self.probe).enumerate() {
            // A zero coordinate has no rounding error to probe, so it is moved by a little of the point's size.
            let own = if x.abs1() == 0.0 { scale } else { x.abs1() };
            let nudge = own * (10.0 * NEARLY_ZERO / (1.0 + 0.37 * j as f64));
            *probe = probe.scaled(stretch) + T::from_real(nudge);
        }
        let mut is_linear = worst < scale.max(1.0) * WORST_ERROR;
        // Across a root of odd multiplicity one side alone can look linear.
        for _ in 0..2 {
            for (x, probe) in self.x.iter_mut().zip(&mut self.probe) {
                *probe = -*probe;
                *x = *x + *probe;
            }
            evaluator.values(coefficients, &self.x, &mut self.at);
            self.x.clone_from(&self.saved);
            self.solve();
            for ((&step, &probe), &sensitivity) in self.step.iter().zip(&self.probe).zip(&self.sensitivity) {
                let allowed = probe.abs1().larger(sensitivity * noise * PROBE_DISTANCE);
                is_linear &= (step - probe).abs1() <= allowed * 0.5;
            }
        }
        is_linear
    }

    /// The distance within which coordinate `j` of a simple root is uncertain.
    pub fn radius(&self, j: usize, residual: f64) -> f64 {
        const MARGIN: f64 = 4.0;
        (self.sensitivity[j] + self.x[j].abs1()) * ((residual + f64::EPSILON) * MARGIN)
    }

    /// Makes zero the parts that are rounding errors beside the point, and returns whether all imaginary parts may be.
    pub fn tidy(&mut self, residual: f64) -> bool {
        let floor = largest(&self.x) * (4.0 * f64::EPSILON);
        let mut is_real = true;
        for j in 0..self.x.len() {
            let x = self.x[j];
            let radius = self.radius(j, residual);
            is_real &= x.im().abs() <= radius;
            let tidied = |part: f64| if part.abs() < radius.min(floor) { 0.0 } else { part };
            self.x[j] = T::from_parts(tidied(x.re()), tidied(x.im()));
        }
        is_real
    }

    /// Fills in the sensitivities at `x` without moving it, and returns the backward error.
    pub fn examine<C: Number<Real = f64>>(&mut self, evaluator: &Evaluator, coefficients: &[C]) -> f64 {
        evaluator.values(coefficients, &self.x, &mut self.at);
        evaluator.jacobian(coefficients, &mut self.at);
        self.solve();
        self.invert();
        self.at.backward_error()
    }

    /// Fills in the sensitivities to errors of the given sizes in the values, by the Jacobian in `at`.
    pub fn propagate(&mut self, errors: &[f64]) {
        self.at.sizes.copy_from_slice(errors);
        self.solve();
        self.invert();
    }

    /// Fills in the sensitivities to changes of the coefficients that are relative to their magnitudes.
    pub fn examine_with_magnitudes<C: Number<Real = f64>>(
        &mut self,
        evaluator: &Evaluator,
        coefficients: &[C],
        magnitudes: &[f64],
    ) {
        evaluator.values(coefficients, &self.x, &mut self.at);
        evaluator.jacobian(coefficients, &mut self.at);
        // A zero coordinate would hide the terms that make its column of the Jacobian, which may be all error.
        let pad = T::from_real(scale_of(&self.x) * ORDINARY_SIZE);
        self.saved.clear();
        self.saved.extend(self.x.iter().map(|&x| if x.abs1() == 0.0 { pad } else { x }));
        evaluator.values(magnitudes, &self.saved, &mut self.unsigned);
        for (size, &unsigned) in self.at.sizes.iter_mut().zip(&self.unsigned.sizes) {
            *size = size.larger(unsigned);
        }
        self.solve();
        self.invert();
    }

    /// Whether the sensitivities are finite.
    pub fn is_regular(&self) -> bool {
        largest(&self.sensitivity) < f64::MAX
    }

    /// The root's condition number in the unknowns before scaling.
    pub fn condition(&self, factors: &[f64]) -> f64 {
        let (mut error, mut size) = (0.0, 1.0);
        for ((x, sensitivity), factor) in self.x.iter().zip(&self.sensitivity).zip(factors) {
            error = error.larger(sensitivity * factor);
            size = size.larger(x.abs1() * factor);
        }
        error / size
    }
}
