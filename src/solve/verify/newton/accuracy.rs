//! How accurate the limit of Newton's method is, and whether it seems a simple root.
//!
//! It does if `|J⁻¹|` turns the rounding errors of the values into a small change of the point, or else if the system is still linear
//! over several times that change.

use super::iteration::{NewtonLimits, Run};
use super::{NEARLY_ZERO, Newton, ORDINARY_SIZE, has_normal_equations, scale_of};
use crate::math::base::number::{Field, Lanes, Mask, MaskOf, Number, compiled, largest, unrolled};
use crate::math::linalg::lanes::{lu, normal};
use crate::math::poly::cancellation::Cancellation;
use crate::math::poly::evaluate::Evaluator;
use crate::solve::answer::solution::SHARP_ERROR;

/// A root whose coordinates are all of ordinary size, and have relative errors below this, is simple: a double root has errors
/// near 1e-8.
const SHARP: f64 = 1e-11;
/// Where the eigenvalues are known to lie apart, this only has to catch a root that is as good as undetermined.
const SHARP_IF_ISOLATED: f64 = 1e-7;
/// Any other root is probed from this multiple of its error away. It is simple if one Newton step leads back to it.
const PROBE_DISTANCE: f64 = 8.0;
/// The probe's direction is stretched by no more than this many times the residual, in case its terms have cancelled.
const MOST_STRETCH: f64 = 1e3;
/// A point with fewer than four correct digits is not called a root.
const WORST_ERROR: f64 = 1e-4;
/// A monomial below this power of two may underflow in a product with its coefficient.
const UNDERFLOW_EXPONENT: f64 = -900.0;

impl<T: Number> Newton<T> {
    /// Fills in the sensitivities and, after pivoting, a multiple of the direction in which errors are largest.
    pub fn invert(&mut self) {
        let n = self.x.len();
        self.sensitivity.resize(n, T::Real::zero());
        self.probe.resize(n, T::zero());
        compiled!(T::Real, {
            unrolled!(T, n, {
                if const { has_normal_equations::<T>() } && self.is_normal {
                    // The sum of n sizes is at most their length times the root of n.
                    for j in 0..n {
                        let squared =
                            normal::squared_length_of_inverse(&self.normal[..n * (n + 1)], j, &mut self.step[..n]);
                        self.sensitivity[j] = (squared * T::Real::splat(n as f64)).root();
                    }
                    return;
                }
                let step = &mut self.step[..n];
                let sensitivity = &mut self.sensitivity[..n];
                let probe = &mut self.probe[..n];
                sensitivity.fill(T::Real::zero());
                probe.fill(T::zero());
                for k in 0..n {
                    step.fill(T::zero());
                    step[k] = self.system[k * (n + 2) + n + 1];
                    lu::solve(&self.system, n + 2, k, step);
                    // Weights with no simple ratio, so that a symmetry cannot cancel the worst direction.
                    let weight = T::Real::splat(1.0 / (std::f64::consts::E + k as f64));
                    for j in 0..n {
                        sensitivity[j] = sensitivity[j] + step[j].abs1();
                        probe[j] = probe[j].plus_multiple(weight, step[j]);
                    }
                }
            })
        })
    }

    /// Whether the sensitivities alone show a root to be simple.
    #[inline(always)]
    pub fn is_sharp(&self, residual: T::Real, limits: NewtonLimits) -> MaskOf<T> {
        let scale = scale_of(&self.x);
        let noise = residual + T::Real::splat(T::Real::ROUNDING);
        let mut is_sharp = T::Real::everywhere(true);
        let sharp = T::Real::splat(if limits.is_isolated { SHARP_IF_ISOLATED } else { SHARP });
        for (x, &sensitivity) in self.x.iter().zip(&self.sensitivity) {
            let is_ordinary = (scale * T::Real::splat(ORDINARY_SIZE)).below(x.abs1());
            // Terms that underflow show as no sensitivity at all.
            is_sharp = is_sharp
                & is_ordinary
                & (x.abs1() * T::Real::splat(ORDINARY_SIZE)).below(sensitivity)
                & (sensitivity * noise).below(x.abs1() * sharp);
        }
        is_sharp
    }

    /// Kantorovich's condition, sampled: at a multiple root or on a curve the system is not linear across the error.
    #[inline(always)]
    pub(super) fn are_simple<C: Number>(
        &mut self,
        evaluator: &Evaluator,
        coefficients: &[C],
        run: &Run<T>,
        limits: NewtonLimits,
    ) -> MaskOf<T> {
        let Run { converged, residual, .. } = *run;
        self.invert();
        let scale = scale_of(&self.x);
        let noise = residual + T::Real::splat(T::Real::ROUNDING);
        let is_sharp = converged & self.is_sharp(residual, limits);
        if !(converged & !is_sharp).any() {
            return converged;
        }
        if run.is_jacobian_stale || self.is_normal {
            evaluator.jacobian(coefficients, &mut self.at);
            self.solve();
            self.invert();
        }
        let worst = largest(&self.sensitivity) * noise;
        let tiny = T::Real::splat(f64::MIN_POSITIVE);
        let stretch = (worst * T::Real::splat(PROBE_DISTANCE) / (largest(&self.probe) + tiny))
            .smaller(noise * T::Real::splat(MOST_STRETCH));
        self.saved.clone_from(&self.x);
        for (j, (x, probe)) in self.x.iter().zip(&mut self.probe).enumerate() {
            // A zero coordinate has no rounding error to probe, so it is moved by a little of the point's size.
            let own = T::Real::blend(x.abs1().at_most(T::Real::zero()), scale, x.abs1());
            let nudge = own * T::Real::splat(10.0 * NEARLY_ZERO * T::Real::FINENESS.sqrt() / (1.0 + 0.37 * j as f64));
            *probe = probe.scaled(stretch) + T::from_real(nudge);
        }
        let mut is_linear = worst.below(scale.larger(T::Real::one()) * T::Real::splat(WORST_ERROR));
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
                let allowed = probe.abs1().larger(sensitivity * noise * T::Real::splat(PROBE_DISTANCE));
                is_linear = is_linear & (step - probe).abs1().at_most(allowed * T::Real::splat(0.5));
            }
        }
        is_sharp | (converged & is_linear)
    }

    /// The distance within which coordinate `j` of a simple root is uncertain.
    #[inline(always)]
    pub fn radius(&self, j: usize, residual: T::Real) -> T::Real {
        const MARGIN: f64 = 4.0;
        let noise = (residual + T::Real::splat(T::Real::ROUNDING)) * T::Real::splat(MARGIN);
        (self.sensitivity[j] + self.x[j].abs1()) * noise
    }

    /// Makes zero the parts that are rounding errors beside the point, and returns whether all imaginary parts may be.
    #[inline(always)]
    pub fn tidy(&mut self, residual: T::Real) -> MaskOf<T> {
        let floor = largest(&self.x) * T::Real::splat(4.0 * T::Real::ROUNDING);
        let mut is_real = T::Real::everywhere(true);
        for j in 0..self.x.len() {
            let x = self.x[j];
            let radius = self.radius(j, residual);
            is_real = is_real & x.im().magnitude().at_most(radius);
            let [re, im] = [x.re(), x.im()];
            let limit = radius.smaller(floor);
            let zero = T::Real::zero();
            self.x[j] = T::from_parts(
                T::Real::blend(re.magnitude().below(limit), zero, re),
                T::Real::blend(im.magnitude().below(limit), zero, im),
            );
        }
        is_real
    }

    /// Fills in the sensitivities at `x` without moving it, and returns the backward error.
    pub fn examine<C: Number>(&mut self, evaluator: &Evaluator, coefficients: &[C]) -> T::Real {
        evaluator.values(coefficients, &self.x, &mut self.at);
        evaluator.jacobian(coefficients, &mut self.at);
        self.solve();
        self.invert();
        self.at.backward_error()
    }

    /// Whether the sensitivities are finite.
    pub fn is_regular(&self) -> MaskOf<T> {
        largest(&self.sensitivity).below(T::Real::splat(f64::MAX))
    }

    /// An estimate of a simple root's error, relative to its largest coordinate. It is infinite rather than NaN.
    #[inline(always)]
    pub fn relative_error<L: Lanes>(
        &mut self,
        evaluator: &Evaluator,
        cancellation: Option<&Cancellation<L>>,
        (residual, input_error): (T::Real, f64),
        lanes: MaskOf<T>,
    ) -> T::Real {
        // Extra equations may have a larger residual, but those that gave the steps are solved to rounding.
        let noise = if evaluator.equations > evaluator.unknowns { T::Real::zero() } else { residual }
            + T::Real::splat(T::Real::ROUNDING.max(input_error));
        let mut error = (largest(&self.sensitivity) / scale_of(&self.x) + T::Real::one()) * noise;
        // Coefficients that have lost digits matter only as far as their terms count at this root.
        if let Some(Cancellation { magnitudes, worst, .. }) = cancellation
            && !magnitudes.is_empty()
            && (lanes & !(error * worst.repeated()).at_most(T::Real::splat(SHARP_ERROR))).any()
        {
            evaluator.values(magnitudes, &self.x, &mut self.unsigned);
            let mut growth = T::Real::one();
            for (&unsigned, &size) in self.unsigned.sizes.iter().zip(&self.at.sizes) {
                growth = growth.larger(unsigned / (size + T::Real::splat(f64::MIN_POSITIVE)));
            }
            error = error * growth;
        }
        // Terms that underflow make a point near a multiple root look like an exact and simple one.
        let least = T::Real::splat((UNDERFLOW_EXPONENT / f64::from(evaluator.degree.max(1))).power_of_two());
        let mut is_known = error.below(T::Real::one());
        for x in &self.x {
            is_known = is_known & !(T::Real::zero().below(x.abs1()) & x.abs1().below(least));
        }
        T::Real::blend(is_known, error, T::Real::splat(f64::INFINITY))
    }

    /// The root's condition number in the unknowns before scaling.
    #[inline(always)]
    pub fn condition<L: Lanes>(&self, factors: &[L]) -> T::Real {
        let mut error = T::Real::zero();
        let mut size = T::Real::one();
        for ((x, &sensitivity), factor) in self.x.iter().zip(&self.sensitivity).zip(factors) {
            let factor = factor.repeated();
            error = error.larger(sensitivity * factor);
            size = size.larger(x.abs1() * factor);
        }
        error / size
    }
}
