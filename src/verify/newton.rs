//! Newton's method in doubles on the expanded polynomials, and the tests by which its limit seems a simple root.
//!
//! A step solves `J step = f`. A point has arrived when each polynomial's value, over the sum of the sizes of its terms, is a few
//! rounding errors. That ratio is the backward error, or residual. The root seems simple if `|J⁻¹|` turns those errors into a small
//! change of the point, or else if the system is still linear over several times that change.
//!
//! One piece of code serves single points and vector lanes. With more equations than unknowns each step uses the
//! best-conditioned ones or, in lanes, least squares. The backward error judges all.

use crate::answer::solution::SHARP_ERROR;
use crate::base::number::{Field, Lanes, Mask, MaskOf, Number, compiled, largest, unrolled};
use crate::linalg::lanes::{lu, normal};
use crate::poly::cancellation::Cancellation;
use crate::poly::evaluate::{Evaluation, Evaluator};

/// After a step this small, relative to the point, Newton's method has nothing more to give.
pub const SETTLED_STEP: f64 = 1e-8;
/// The backward error allowed where equations outnumber unknowns, since rounded input has no exact common root.
pub const OVERDETERMINED_ERROR: f64 = 1e-10;
/// A coordinate this small beside the largest may be a zero that Newton's method only approaches.
pub const NEARLY_ZERO: f64 = 1e-13;
/// A root whose coordinates are all above `ORDINARY_SIZE` of the largest, and have relative errors below `SHARP`, is
/// simple: a double root has errors near 1e-8.
pub const ORDINARY_SIZE: f64 = 1e-6;
const SHARP: f64 = 1e-11;
/// Where the eigenvalues are known to lie apart, this only has to catch a root that is as good as undetermined.
const SHARP_IF_ISOLATED: f64 = 1e-7;
/// Any other root is probed from this multiple of its error away. It is simple if one Newton step leads back to it.
const PROBE_DISTANCE: f64 = 8.0;
/// The probe's direction is stretched by no more than this many times the residual, in case its terms have cancelled.
const MOST_STRETCH: f64 = 1e3;
/// A point with fewer than four correct digits is not called a root.
const WORST_ERROR: f64 = 1e-4;
/// From this many unknowns on, lanes solve a square system faster by its normal equations than by pivoting.
const FEWEST_NORMAL_UNKNOWNS: usize = 5;
/// A monomial below this power of two may underflow in a product with its coefficient.
const UNDERFLOW_EXPONENT: f64 = -900.0;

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
struct Run<T: Number> {
    /// The lanes that have neither arrived nor given up.
    open: MaskOf<T>,
    converged: MaskOf<T>,
    residual: T::Real,
    /// The last step, relative to the point.
    step: T::Real,
    /// Whether that step was too short to change the Jacobian.
    is_jacobian_near: bool,
    /// Whether the iteration ended without a Jacobian at its last point.
    is_jacobian_stale: bool,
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

#[derive(Clone)]
pub struct Newton<T: Number> {
    pub x: Vec<T>,
    pub at: Evaluation<T>,
    /// The solution of `J step = values`.
    pub step: Vec<T>,
    /// The error of each coordinate for each unit of relative change in the coefficients: `|J⁻¹| sizes`.
    pub sensitivity: Vec<T::Real>,
    /// Rows `[J | value | size]`, equilibrated and factored.
    system: Vec<T>,
    /// The factors of their normal equations, and whether the last step came from those instead.
    normal: Vec<T>,
    is_normal: bool,
    saved: Vec<T>,
    probe: Vec<T>,
    /// With the magnitudes of the coefficients in their place.
    unsigned: Evaluation<T>,
}

impl<T: Number> Default for Newton<T> {
    fn default() -> Self {
        let (x, at, step, sensitivity, system, normal, saved, probe, unsigned) = Default::default();
        Self { x, at, step, sensitivity, system, normal, is_normal: false, saved, probe, unsigned }
    }
}

/// The size against which small coordinates are measured: the largest, or one at the origin.
#[inline(always)]
pub fn scale_of<T: Number>(x: &[T]) -> T::Real {
    let size = largest(x);
    T::Real::blend(size.at_most(T::Real::zero()), T::Real::one(), size)
}

/// A single lane pivots at no cost, and twice the precision is for ill-conditioned roots.
const fn has_normal_equations<T: Number>() -> bool {
    T::Real::WIDTH > 1 && T::Real::FINENESS == 1.0
}

impl<T: Number> Newton<T> {
    /// Solves for the step from the values and the Jacobian in `at`.
    pub fn solve(&mut self) {
        self.solve_by(false);
    }

    /// The same, by the normal equations if they are allowed and suit the system.
    pub fn solve_by(&mut self, may_be_normal: bool) {
        let n = self.x.len();
        let equations = self.at.values.len();
        self.system.resize(equations * (n + 2), T::zero());
        self.step.resize(n, T::zero());
        self.is_normal = may_be_normal && (equations > n || n >= FEWEST_NORMAL_UNKNOWNS);
        if self.is_normal {
            self.normal.resize(n * (n + 1), T::zero());
        }
        compiled!(T::Real, { unrolled!(T, n, { self.factor_and_solve(n) }) })
    }

    #[inline(always)]
    fn factor_and_solve(&mut self, n: usize) {
        let width = n + 2;
        let system = &mut self.system[..];
        let step = &mut self.step[..n];
        let at = &self.at;
        // The gradient gives a size to a polynomial whose terms all vanish.
        let pad = scale_of(&self.x[..n]) * T::Real::splat(SETTLED_STEP);
        for (i, (&value, &terms)) in at.values.iter().zip(&at.sizes).enumerate() {
            let row = &mut system[i * width..][..width];
            let gradient = &at.jacobian[i * n..][..n];
            let mut size = terms + T::Real::splat(f64::MIN_POSITIVE);
            for entry in gradient {
                size = size.plus_product(pad, entry.abs1());
            }
            let weight = size.inverse();
            for (entry, source) in row.iter_mut().zip(gradient) {
                *entry = source.scaled(weight);
            }
            row[n] = value.scaled(weight);
            row[n + 1] = T::from_real(terms * weight);
        }
        if const { has_normal_equations::<T>() } && self.is_normal {
            self.is_normal = !normal::solve(system, width, &mut self.normal[..n * (n + 1)], step).any();
            if self.is_normal {
                return;
            }
        }
        lu::factor(system, n, width);
        for (k, entry) in step.iter_mut().enumerate() {
            *entry = system[k * width + n];
        }
        lu::solve(system, width, 0, step);
    }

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
    fn are_simple<C: Number>(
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
