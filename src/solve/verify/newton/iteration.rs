//! Newton's steps, repeated until each lane has arrived at a root or has given up.
//!
//! A point has arrived when each polynomial's value, over the sum of the sizes of its terms, is a few rounding errors. That ratio is
//! the backward error, or residual.

use super::{NEARLY_ZERO, Newton, ORDINARY_SIZE, SETTLED_STEP, has_normal_equations};
use crate::math::base::number::{Field, Lanes, Mask, MaskOf, Number, compiled, largest, unrolled};
use crate::math::poly::evaluate::Evaluator;

/// The backward error allowed where equations outnumber unknowns, since rounded input has no exact common root.
pub const OVERDETERMINED_ERROR: f64 = 1e-10;

/// How long to go on from a poor start.
#[derive(Clone, Copy, Debug)]
pub struct NewtonLimits {
    pub iterations: usize,
    /// The longest step allowed, relative to the point.
    pub step: f64,
    /// Whether the start is known to be far from all other candidates, so that the limit can hardly be a multiple root.
    pub is_isolated: bool,
    /// Whether the residual and the condition will be reported. If not, the residual is extrapolated across a settled step, which
    /// is as good a test.
    pub measures: bool,
}

impl NewtonLimits {
    /// For an eigenvalue's candidate, which is either close to a root or spurious.
    pub const BRIEF: Self = Self { iterations: 7, step: 0.1, is_isolated: false, measures: true };
    /// For a candidate whose error the caller will compare with its distance from all other eigenvalues.
    pub const ISOLATED: Self = Self { is_isolated: true, ..Self::BRIEF };
    /// For a second try at everything, and for the slow approach to a multiple root.
    pub const LONG: Self = Self { iterations: 50, step: f64::MAX, ..Self::BRIEF };
}

/// The backward error of a root that is as accurate as its type allows.
pub fn rounding_error<L: Lanes>(evaluator: &Evaluator) -> f64 {
    (6.0 + f64::from(evaluator.degree)) * L::ROUNDING
}

pub struct Polished<T: Number> {
    pub converged: MaskOf<T>,
    /// Converged, and to a simple root.
    pub simple: MaskOf<T>,
    pub residual: T::Real,
    /// The last step, relative to the point.
    pub step: T::Real,
}

/// Where the iteration stands.
pub struct Run<T: Number> {
    /// The lanes that have neither arrived nor given up.
    open: MaskOf<T>,
    pub converged: MaskOf<T>,
    pub residual: T::Real,
    /// The last step, relative to the point.
    step: T::Real,
    /// Whether that step was too short to change the Jacobian.
    is_jacobian_near: bool,
    /// Whether the iteration ended without a Jacobian at its last point.
    pub is_jacobian_stale: bool,
}

impl<T: Number> Run<T> {
    #[inline(always)]
    fn new(lanes: MaskOf<T>) -> Self {
        Self {
            open: lanes,
            converged: T::Real::everywhere(false),
            residual: T::Real::zero(),
            step: T::Real::splat(f64::MAX),
            is_jacobian_near: false,
            is_jacobian_stale: false,
        }
    }
}

impl<T: Number> Newton<T> {
    /// Tries the point with its nearly zero coordinates made zero, and keeps it in the lanes where that gives a root.
    /// While such a coordinate is not exactly zero, a polynomial that it divides has a backward error near one.
    #[inline(always)]
    fn try_zeros<C: Number>(&mut self, evaluator: &Evaluator, coefficients: &[C], lanes: MaskOf<T>, limit: T::Real) {
        let threshold = largest(&self.x).larger(T::Real::one()) * T::Real::splat(NEARLY_ZERO);
        self.saved.clone_from(&self.x);
        for x in &mut self.x {
            *x = T::select(lanes & x.abs1().at_most(threshold), T::zero(), *x);
        }
        evaluator.values(coefficients, &self.x, &mut self.at);
        let keep = self.at.backward_error().at_most(limit);
        for (x, &saved) in self.x.iter_mut().zip(&self.saved) {
            *x = T::select(keep, *x, saved);
        }
        evaluator.values(coefficients, &self.x, &mut self.at);
    }

    /// Moves the values along the step just taken in the given lanes, to first order.
    #[inline(always)]
    pub fn extrapolate(&mut self, lanes: MaskOf<T>) {
        let n = self.x.len();
        unrolled!(T, n, {
            for (i, value) in self.at.values.iter_mut().enumerate() {
                let mut moved = *value;
                for (&slope, &change) in self.at.jacobian[i * n..][..n].iter().zip(&self.step[..n]) {
                    moved = moved.minus_product(slope, change);
                }
                *value = T::select(lanes, moved, *value);
            }
        })
    }

    /// Relative to the point.
    #[inline(always)]
    pub fn step_length(&self) -> T::Real {
        largest(&self.step) / (largest(&self.x) + T::Real::splat(ORDINARY_SIZE))
    }

    /// Polishes `x` in the given lanes.
    pub fn polish<C: Number>(
        &mut self,
        evaluator: &Evaluator,
        coefficients: &[C],
        lanes: MaskOf<T>,
        limits: NewtonLimits,
    ) -> Polished<T> {
        self.saved.reserve(self.x.len().saturating_sub(self.saved.len()));
        compiled!(T::Real, {
            let run = self.iterate(evaluator, coefficients, lanes, limits);
            let Run { converged, residual, step, .. } = run;
            let simple =
                if converged.any() { self.are_simple(evaluator, coefficients, &run, limits) } else { converged };
            Polished { converged, simple, residual, step }
        })
    }

    /// Takes steps until each lane has arrived at a root or has given up.
    #[inline(always)]
    fn iterate<C: Number>(
        &mut self,
        evaluator: &Evaluator,
        coefficients: &[C],
        lanes: MaskOf<T>,
        limits: NewtonLimits,
    ) -> Run<T> {
        // Once the steps have settled, a somewhat larger residual is as small as it will get.
        let strict = rounding_error::<T::Real>(evaluator);
        let loose = if evaluator.equations > evaluator.unknowns { OVERDETERMINED_ERROR } else { 4.0 * strict };
        let mut run = Run::<T>::new(lanes);
        for iteration in 0..=limits.iterations {
            let settled = run.step.at_most(T::Real::splat(SETTLED_STEP));
            let limit = T::Real::blend(settled, T::Real::splat(loose), T::Real::splat(strict));
            if !limits.measures && run.is_jacobian_near && !(run.open & !settled).any() {
                self.extrapolate(run.open);
                run.residual = self.at.backward_error();
                if !(run.open & !run.residual.at_most(limit)).any() {
                    run.converged = run.converged | run.open;
                    run.is_jacobian_stale = true;
                    break;
                }
            }

            evaluator.values(coefficients, &self.x, &mut self.at);
            // A start is seldom a root already, and one step is cheaper than finding that out.
            run.residual = if limits.measures || iteration > 0 { self.at.backward_error() } else { T::Real::one() };
            let stuck = run.open & settled & !run.residual.at_most(limit);
            if stuck.any() {
                self.try_zeros(evaluator, coefficients, stuck, limit);
                run.residual = self.at.backward_error();
                run.is_jacobian_near = false;
            }
            let arrived = run.open & run.residual.at_most(limit);
            run.converged = run.converged | arrived;
            run.open = run.open & !arrived;
            // The Jacobian from before a settled step still serves for the error estimates.
            if !run.open.any() && (run.is_jacobian_near || !run.converged.any()) {
                run.is_jacobian_stale = true;
                break;
            }

            evaluator.jacobian(coefficients, &mut self.at);
            self.solve_by(has_normal_equations::<T>());
            let length = self.step_length();
            let has_steps_left = T::Real::everywhere(iteration < limits.iterations);
            run.open = run.open & length.at_most(T::Real::splat(limits.step)) & has_steps_left;
            if !run.open.any() {
                break;
            }
            run.is_jacobian_near = !self.take_step(run.open).any();
            run.step = T::Real::blend(run.open, length, run.step);
        }
        run
    }

    /// Moves the given lanes by their step. Returns those in which that changes a coordinate enough to change the Jacobian.
    #[inline(always)]
    fn take_step(&mut self, lanes: MaskOf<T>) -> MaskOf<T> {
        let mut is_far = T::Real::everywhere(false);
        for (x, &change) in self.x.iter_mut().zip(&self.step) {
            is_far = is_far | (x.abs1() * T::Real::splat(ORDINARY_SIZE)).below(change.abs1());
            *x = T::select(lanes, *x - change, *x);
        }
        lanes & is_far
    }
}
