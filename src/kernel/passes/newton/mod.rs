//! Newton's method on the given family, with a bound on the error of each coordinate.
//!
//! The *noise* of a coordinate is what the inverse of the Jacobian makes of the equations' rounding errors. The two passes ask
//! different things of a step:
//!
//! - The real pass takes one step that both polishes and checks. Let each unknown have a size, and let the step be at most the share
//!   ρ of each size. After it, an equation of degree d misses zero by at most `ε + d²ρ²/2` times its magnitude at those sizes. That
//!   gives the error, and Kantorovich's condition shows that a simple root is that near.
//! - That bound is far too coarse where factors cancel, as they do at far roots. So the full pass goes on until the step and the
//!   noise are both within the tolerance. At a multiple root they are as large as the distance to the other roots, which the answer
//!   notices.
//!
//! Where the rounding errors alone are too much, the lane goes on with compensated values of the equations.

use super::bounded::floored;
use super::equations::Equations;
use super::linear::{self, Solved};
use super::setting::{Pass, Setting};
use super::tolerances::{DOUBLE_DOUBLE_ROUNDING, ROOT};
use crate::kernel::program::builder::Builder;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::{Flag, Real, Variable};
use crate::kernel::program::statement::Frequency;

/// A start with hardly a digit needs six steps, and compensation two more.
const STEPS: std::ops::Range<u32> = 1..9;

/// A coordinate near zero needs a size beside which its step is small, and this share of its sensitivity is added to it: with plain
/// values, and with those of twice the digits.
const PADDING: [f64; 2] = [1e-6, 1e-10];

/// It is at most this share of the root's size. More would raise the magnitudes, and with them the next step's sensitivities.
const MOST_PADDING: f64 = 1e-6;

/// A part that is within its error, and within so many rounding errors of the root's size, is made zero.
const NEGLIGIBLE_ROUNDINGS: f64 = 4.0;

/// The errors that are passed on are this many times the estimates. A point at which the steps towards a root of multiplicity up to
/// eight are that small is that near to it.
const SEPARATION: f64 = 4.0;

/// A step that is more than noise tells the error only if it is below this share of each coordinate. Beside a huge coordinate, the
/// tolerance alone would let the small ones be anything.
const SETTLED_STEP: f64 = 1e-5;

/// The inverse of the Jacobian counts as steady if it changes by at most this share over a step. On the way to a multiple root it
/// at least doubles.
const STEADY: f64 = 0.25;

/// Where Newton's method starts.
pub struct Start<'b> {
    pub x: Vec<Complex<'b>>,
    /// What is added to the size of each coordinate in the first step.
    pub padding: Vec<Real<'b>>,
    pub is_active: Flag<'b>,
    /// Whether the root is to be listed, and so needs its digits.
    pub is_wanted: Flag<'b>,
    /// Whether the point is one of the problem as written, as compensation needs.
    pub is_as_written: Flag<'b>,
}

pub struct Polished<'b> {
    pub x: Vec<Complex<'b>>,
    pub errors: Vec<Real<'b>>,
    /// The most that a coordinate moves for each unit of relative change in the magnitudes.
    pub sensitivity: Real<'b>,
    /// Whether a simple root lies within the errors, and they are within the tolerance.
    pub is_verified: Flag<'b>,
}

/// A complex number that changes within a loop. It takes one cell if it starts as real.
#[derive(Clone, Copy)]
struct Cell<'b>(Variable<'b>, Option<Variable<'b>>);

impl<'b> Cell<'b> {
    fn new(builder: &'b Builder, first: Complex<'b>, is_real: bool) -> Self {
        Self(builder.variable(first.re), (!is_real).then(|| builder.variable(first.im)))
    }

    fn get(self) -> Complex<'b> {
        self.1.map_or_else(|| self.0.get().into(), |im| Complex { re: self.0.get(), im: im.get() })
    }

    fn set(self, value: Complex<'b>) {
        self.0.set(value.re);
        if let Some(im) = self.1 {
            im.set(value.im);
        }
    }
}

/// The error that each coordinate of a root may have, at a tolerance. `sizes` are those of the coordinates.
fn allowed_errors<'b>(setting: &Setting<'_, 'b>, sizes: &[Real<'b>], tolerance: Real<'b>) -> Vec<Real<'b>> {
    let (builder, problem) = (setting.builder, setting.problem());
    let visible = sizes.len() - problem.extra_unknowns();
    let size = builder
        .max_of((0..visible).map(|j| if problem.angles.contains(&j) { builder.constant(1.0) } else { sizes[j] }));
    let allowed = |j: usize| {
        if j >= sizes.len() - problem.hidden {
            sizes[j] * ROOT.of_counted_root
        } else if j >= visible || problem.angles.contains(&j) {
            // An angle's error is at most that of its cosine and its sine together.
            tolerance * 0.5
        } else {
            (sizes[j] * ROOT.own_share + size * ROOT.least_share).min(size) * tolerance
        }
    };
    (0..sizes.len()).map(allowed).collect()
}

/// What one step shows.
struct Estimate<'a, 'b> {
    solved: &'a Solved<'b>,
    sizes: &'a [Real<'b>],
    /// The error of the equations' values, over their magnitudes.
    noise: Real<'b>,
    /// The step and the sensitivities, over the sizes.
    step: Real<'b>,
    condition: Real<'b>,
    /// The relative error of solving for the step.
    loss: Real<'b>,
}

impl<'b> Estimate<'_, 'b> {
    /// The errors after the step, and whether Kantorovich's condition holds.
    fn by_curvature(&self, equations: &Equations) -> (Vec<Real<'b>>, Flag<'b>) {
        let Self { noise, step, condition, .. } = *self;
        let curvature = equations.degree * equations.degree;
        // The Jacobian has its rounding errors too, and they act on the step.
        let missed = noise + step * (step * (curvature / 2.0) + equations.rounding * equations.degree);
        let errors = self
            .solved
            .sensitivities
            .iter()
            .zip(self.sizes)
            .map(|(&own, &size)| own * missed + size * (step * self.loss));
        (errors.collect(), (condition * (step + condition * noise)).is_below(0.25 / curvature))
    }

    /// Whether the Jacobian stays as it is over the step: either the step is too short to change it, or the last one did not. Near
    /// a curve of solutions, also one at infinity, the steps are tiny, but the Jacobian is as near to singular.
    fn is_steady(&self, equations: &Equations, last_condition: Real<'b>) -> Flag<'b> {
        (self.condition * self.step).is_below(STEADY / equations.degree)
            | (self.condition - last_condition).abs().is_below(last_condition * STEADY)
    }

    /// The errors after a step from `x`, which count that step in, and whether they can be trusted. With twice the digits, the
    /// steps towards a pair of complex roots near the axis can be within the tolerance, so there the step must be only noise.
    fn by_noise(&self, setting: &Setting<'_, 'b>, x: &[Complex<'b>]) -> (Vec<Real<'b>>, Flag<'b>) {
        // The coordinates cannot come nearer to the root than their own rounding, and the solve spreads that over all of them.
        let spread =
            self.noise + self.step * (self.loss / (self.condition + f64::MIN_POSITIVE) + 4.0 * setting.rounding());
        let levels =
            self.solved.sensitivities.iter().zip(x).map(|(&own, x)| own * spread + x.size() * setting.rounding());
        let levels: Vec<Real> = levels.collect();
        let is_noise =
            setting.builder.all(self.solved.x.iter().zip(&levels).map(|(step, &level)| step.size().is_at_most(level)));
        let errors = self.solved.x.iter().zip(levels).map(|(step, level)| level.max(step.size()) * 2.0).collect();
        (errors, is_noise | (self.noise.is_above(f64::EPSILON) & self.step.is_below(SETTLED_STEP)))
    }
}

/// What the lanes keep from one step to the next.
struct Iteration<'a, 'b> {
    setting: &'a Setting<'a, 'b>,
    equations: &'a Equations<'a, 'b>,
    x: Vec<Cell<'b>>,
    padding: Vec<Variable<'b>>,
    errors: Vec<Variable<'b>>,
    sensitivity: Variable<'b>,
    last_condition: Variable<'b>,
    is_open: Variable<'b>,
    is_verified: Variable<'b>,
    wants_compensation: Variable<'b>,
    /// The compensated values, and their relative error. That is zero in the lanes that have none.
    values: Vec<Cell<'b>>,
    compensated_rounding: Variable<'b>,
}

impl<'b> Iteration<'_, 'b> {
    fn compensate(&self, x: &[Complex<'b>], sizes: &[Real<'b>]) {
        let is_wanted = self.wants_compensation.get().as_flag();
        self.setting.builder.if_any(is_wanted, Frequency::Optional, || {
            if let Some((values, growth)) = self.equations.compensated(x, sizes) {
                self.values.iter().zip(values).for_each(|(cell, value)| cell.set(value));
                self.compensated_rounding.set(is_wanted.select(growth * DOUBLE_DOUBLE_ROUNDING, 0.0));
            }
        });
    }

    /// Returns the lanes that need another step. `None` if the equations cannot be evaluated.
    fn step(&self, start: &Start<'b>, tolerance: Real<'b>) -> Option<Flag<'b>> {
        let Self { setting, equations, .. } = *self;
        let builder = setting.builder;
        let x: Vec<Complex> = self.x.iter().map(|own| own.get()).collect();
        let size_of = |j: usize| floored(x[j].size(), equations.row.floor) + self.padding[j].get();
        let sizes: Vec<Real> = (0..x.len()).map(size_of).collect();

        let mut is_compensated = builder.flag(false);
        if equations.can_compensate {
            self.compensate(&x, &sizes);
            is_compensated = self.compensated_rounding.get().is_above(0.0);
        }
        let mut at = equations.at(&x, &sizes)?;
        for (row, value) in at.rows.iter_mut().zip(&self.values) {
            row[x.len()] = Complex::select(is_compensated, value.get(), row[x.len()]);
        }
        let noise = is_compensated.select(self.compensated_rounding.get(), equations.rounding) * ROOT.value_roundings;
        let solved = linear::solve(&at.rows, &at.magnitudes, setting.squares());

        // Sums stand for maxima, since they lose no NaN.
        let beside_sizes = |numbers: &[Real<'b>]| {
            builder.sum(numbers.iter().zip(&sizes).map(|(&own, &size)| own * (size + f64::MIN_POSITIVE).reciprocal()))
        };
        let step = beside_sizes(&solved.x.iter().map(|own| own.size()).collect::<Vec<_>>());
        let condition = beside_sizes(&solved.sensitivities);
        let loss = (solved.loss + 1.0) * setting.rounding();
        let estimate = Estimate { solved: &solved, sizes: &sizes, noise, step, condition, loss };
        let (errors, has_settled) = if setting.pass == Pass::Real {
            estimate.by_curvature(equations)
        } else {
            let (errors, is_trusted) = estimate.by_noise(setting, &x);
            let is_steady = estimate.is_steady(equations, self.last_condition.get());
            self.last_condition.set(condition);
            (errors, is_trusted & is_steady)
        };
        // The Jacobian must keep a digit in spite of its own rounding errors.
        let is_regular = (condition * equations.rounding + loss).is_below(0.25);
        let [before, left] = solved.squares;
        let is_common = if at.rows.len() > x.len() {
            left.is_at_most(before * loss + ROOT.overdetermined * ROOT.overdetermined)
        } else {
            builder.flag(true)
        };

        let negligible = builder.max_of(sizes.iter().copied()) * (NEGLIGIBLE_ROUNDINGS * setting.rounding());
        let tidy = |part: Real<'b>, j: usize| part.abs().is_at_most(negligible.min(errors[j])).select(0.0, part);
        let moved = |j: usize| Complex { re: tidy(x[j].re - solved.x[j].re, j), im: tidy(x[j].im - solved.x[j].im, j) };
        let next: Vec<Complex> = (0..x.len()).map(moved).collect();
        let next_sizes: Vec<Real> = next.iter().map(|own| own.size()).collect();
        let allowed = allowed_errors(setting, &next_sizes, tolerance);
        let is_accurate = builder.all(errors.iter().zip(&allowed).map(|(error, &most)| error.is_at_most(most)));
        let is_verified = is_accurate & has_settled & is_regular & is_common;

        let was_open = self.is_open.get().as_flag();
        for j in 0..x.len() {
            self.x[j].set(Complex::select(was_open, next[j], x[j]));
            // The root is rounded to doubles on its way out.
            self.errors[j]
                .set(was_open.select(errors[j] * SEPARATION + next_sizes[j] * f64::EPSILON, self.errors[j].get()));
        }
        self.sensitivity
            .set(was_open.select(builder.max_of(solved.sensitivities.iter().copied()), self.sensitivity.get()));
        self.is_verified.set(was_open.select(is_verified, self.is_verified.get()));
        let is_open = was_open & !is_verified & step.is_below(f64::INFINITY);
        self.is_open.set(is_open);

        builder.if_any(is_open, Frequency::Rare, || {
            let is_noisy = |(&own, &most): (&Real<'b>, &Real<'b>)| {
                (own * (4.0 * ROOT.value_roundings * equations.rounding)).is_above(most)
            };
            let curvature = if setting.pass == Pass::Real { equations.degree * equations.degree } else { 0.0 };
            let is_unclear =
                (condition.square() * (8.0 * ROOT.value_roundings * equations.rounding * curvature)).is_above(1.0);
            let is_limited =
                solved.sensitivities.iter().zip(&allowed).map(is_noisy).fold(is_unclear, |any, own| any | own);
            let wants =
                builder.flag(equations.can_compensate) & is_open & start.is_as_written & (is_limited | is_compensated);
            self.wants_compensation.set(wants);
            let share = if equations.rounding < f64::EPSILON {
                builder.constant(PADDING[1])
            } else {
                wants.select(PADDING[1], PADDING[0])
            };
            let size = builder.max_of(next_sizes.iter().copied()) * MOST_PADDING;
            self.padding
                .iter()
                .zip(&solved.sensitivities)
                .for_each(|(padding, &own)| padding.set((own * share).min(size)));
        });
        Some(is_open)
    }
}

/// `None` if the equations cannot be evaluated in a program.
pub fn polish<'a, 'b>(
    setting: &'a Setting<'a, 'b>,
    equations: &'a Equations<'a, 'b>,
    start: &Start<'b>,
) -> Option<Polished<'b>> {
    let builder = setting.builder;
    let is_real = !setting.has_complex_rows() && start.x.iter().all(|own| own.is_real());
    let value_count = if equations.can_compensate { setting.family.shape.equations() } else { 0 };
    let iteration = Iteration {
        setting,
        equations,
        x: start.x.iter().map(|&own| Cell::new(builder, own, is_real)).collect(),
        padding: start.padding.iter().map(|&own| builder.variable(own)).collect(),
        errors: start.x.iter().map(|_| builder.variable(0.0)).collect(),
        sensitivity: builder.variable(0.0),
        last_condition: builder.variable(0.0),
        is_open: builder.variable(start.is_active),
        is_verified: builder.variable(0.0),
        wants_compensation: builder.variable(0.0),
        values: (0..value_count).map(|_| Cell::new(builder, builder.complex(0.0), is_real)).collect(),
        compensated_rounding: builder.variable(0.0),
    };
    let tolerance = start.is_wanted.select(setting.request.tolerance, ROOT.of_counted_root);
    let mut is_defined = false;
    builder.repeat(STEPS, |steps| {
        if let Some(is_open) = iteration.step(start, tolerance) {
            builder.again(steps, is_open);
            is_defined = true;
        }
    });
    is_defined.then(|| Polished {
        x: iteration.x.iter().map(|own| own.get()).collect(),
        errors: iteration.errors.iter().map(|own| own.get()).collect(),
        sensitivity: iteration.sensitivity.get(),
        is_verified: iteration.is_verified.get().as_flag(),
    })
}
