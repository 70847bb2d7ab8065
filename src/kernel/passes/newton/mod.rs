//! Newton's method on the given family.
//!
//! Most starts are so good that one plain [`step`] makes a checked root of them. The others go on in a loop, which also copes with
//! coordinates near zero. Where the rounding errors alone are too much, a lane goes on with compensated values of the equations.

mod root;
mod step;

pub use root::{Best, Polished};

use super::bounded::floored;
use super::equations::{Bound, Equations};
use super::setting::Setting;
use super::tolerances::{DOUBLE_DOUBLE_ROUNDING, ROOT};
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::{Flag, Real, Variable};
use crate::kernel::program::statement::Frequency;
use root::Cell;
use step::{Step, allowed_errors};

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

/// Where Newton's method starts.
pub struct Start<'b> {
    pub x: Vec<Complex<'b>>,
    /// What is added to the size of each coordinate in the first step.
    pub padding: Vec<Real<'b>>,
    pub is_active: Flag<'b>,
    /// Whether the root is to be listed, and so needs its digits.
    pub is_wanted: Flag<'b>,
    /// Whether the values may be compensated. For that, the point must be one of the problem as written.
    pub may_compensate: Flag<'b>,
}

/// What all steps towards one root share.
struct Polisher<'a, 'b> {
    setting: &'a Setting<'a, 'b>,
    equations: &'a Equations<'a, 'b>,
    start: &'a Start<'b>,
    tolerance: Real<'b>,
    is_real: bool,
    /// Whether any lane may ask for compensation.
    compensates: bool,
}

/// What the lanes keep from one step of the loop to the next.
struct Iteration<'b> {
    padding: Vec<Variable<'b>>,
    last_condition: Variable<'b>,
    is_open: Variable<'b>,
    wants_compensation: Variable<'b>,
    /// The compensated values, and their relative error. That is zero in the lanes that have none.
    values: Vec<Cell<'b>>,
    compensated_rounding: Variable<'b>,
}

impl<'b> Polisher<'_, 'b> {
    /// The point after a step, with its negligible parts made zero.
    fn tidied(&self, x: &[Complex<'b>], step: &Step<'b>, errors: &[Real<'b>]) -> Vec<Complex<'b>> {
        let builder = self.setting.builder;
        let negligible = builder.max_of(step.sizes.iter().copied()) * (NEGLIGIBLE_ROUNDINGS * self.setting.rounding());
        let tidy = |part: Real<'b>, j: usize| part.abs().is_at_most(negligible.min(errors[j])).select(0.0, part);
        let moved = x.iter().zip(&step.solved.x).map(|(&own, &change)| own - change);
        moved.enumerate().map(|(j, own)| Complex { re: tidy(own.re, j), im: tidy(own.im, j) }).collect()
    }

    /// The root after a step. Takes the sizes of its coordinates, and whether the errors can be trusted.
    fn judged(
        &self,
        x: Vec<Complex<'b>>,
        step: &Step<'b>,
        [sizes, errors]: [&[Real<'b>]; 2],
        holds: Flag<'b>,
    ) -> Polished<'b> {
        let builder = self.setting.builder;
        let allowed = allowed_errors(self.setting, sizes, self.tolerance);
        let is_verified = (errors.iter().zip(&allowed))
            .fold(holds & step.is_regular & step.is_common, |all, (error, &most)| all & error.is_at_most(most));
        Polished {
            x,
            // The root is rounded to doubles on its way out.
            errors: errors.iter().zip(sizes).map(|(&own, &size)| own * SEPARATION + size * f64::EPSILON).collect(),
            sensitivity: builder.max_of(step.solved.sensitivities.iter().copied()),
            is_verified,
        }
    }

    /// The step that most roots need alone. A coordinate near zero fails it, so a real root has nothing to be tidied.
    fn plain_step(&self) -> Option<(Step<'b>, Polished<'b>)> {
        let Self { setting, equations, start, .. } = *self;
        let sizes: Vec<Real> = start.x.iter().map(|own| own.size()).collect();
        let padded: Vec<Real> =
            sizes.iter().zip(&start.padding).map(|(&own, &more)| (own + more).max(equations.row.floor)).collect();
        let at = equations.at(&start.x, &padded, Bound::Curvature)?;
        let rounding = setting.builder.constant(equations.rounding);
        let step = Step::new(setting, equations, (&at, padded), rounding, Bound::Curvature);
        let (errors, holds) = step.by_curvature(equations);
        let next = if self.is_real && start.padding.iter().all(|own| own.is_zero()) {
            start.x.iter().zip(&step.solved.x).map(|(&own, &change)| own - change).collect()
        } else {
            self.tidied(&start.x, &step, &errors)
        };
        let root = self.judged(next, &step, [&sizes, &errors], holds & start.is_active);
        Some((step, root))
    }

    fn iteration(&self, is_open: Flag<'b>) -> Iteration<'b> {
        let builder = self.setting.builder;
        let value_count = if self.compensates { self.setting.family.shape.equations() } else { 0 };
        Iteration {
            padding: self.start.padding.iter().map(|&own| builder.variable(own)).collect(),
            last_condition: builder.variable(0.0),
            is_open: builder.variable(is_open),
            wants_compensation: builder.variable(0.0),
            values: (0..value_count).map(|_| Cell::new(builder, builder.complex(0.0), self.is_real)).collect(),
            compensated_rounding: builder.variable(0.0),
        }
    }

    /// Sets the padding for the step after one that has led to `x`, and asks for compensation where noise was the limit.
    fn prepare(&self, iteration: &Iteration<'b>, step: &Step<'b>, x: &[Complex<'b>], is_compensated: Flag<'b>) {
        let Self { setting, equations, .. } = *self;
        let builder = setting.builder;
        let sizes: Vec<Real> = x.iter().map(|own| own.size()).collect();
        let noise = ROOT.value_roundings * equations.rounding;
        let curvature =
            if self.equations.bound == Bound::Curvature { equations.degree * equations.degree } else { 0.0 };
        let is_unclear = (step.condition.square() * (8.0 * noise * curvature)).is_above(1.0);
        let is_limited = (step.solved.sensitivities.iter().zip(allowed_errors(setting, &sizes, self.tolerance)))
            .fold(is_unclear, |any, (&own, most)| any | (own * (4.0 * noise)).is_above(most));
        let may = builder.flag(self.compensates) & iteration.is_open.get().as_flag() & self.start.may_compensate;
        let wants = may & (is_limited | is_compensated);
        iteration.wants_compensation.set(wants);
        let share = if equations.rounding < f64::EPSILON {
            builder.constant(PADDING[1])
        } else {
            wants.select(PADDING[1], PADDING[0])
        };
        let most = builder.max_of(sizes) * MOST_PADDING;
        for (padding, &own) in iteration.padding.iter().zip(&step.solved.sensitivities) {
            padding.set((own * share).min(most));
        }
    }

    /// Returns the lanes that have compensated values.
    fn compensate(&self, iteration: &Iteration<'b>, x: &[Complex<'b>], sizes: &[Real<'b>]) -> Flag<'b> {
        let builder = self.setting.builder;
        if !self.compensates {
            return builder.flag(false);
        }
        let is_wanted = iteration.wants_compensation.get().as_flag();
        builder.if_any(is_wanted, Frequency::Optional, || {
            if let Some((values, growth)) = self.equations.compensated(x, sizes) {
                iteration.values.iter().zip(values).for_each(|(cell, value)| cell.set(value));
                iteration.compensated_rounding.set(is_wanted.select(growth * DOUBLE_DOUBLE_ROUNDING, 0.0));
            }
        });
        iteration.compensated_rounding.get().is_above(0.0)
    }

    /// Returns the lanes that need another step.
    fn careful_step(&self, iteration: &Iteration<'b>, best: &Best<'b>) -> Option<Flag<'b>> {
        let Self { setting, equations, .. } = *self;
        let x = best.get().x;
        let size_of = |j: usize| floored(x[j].size(), equations.row.floor) + iteration.padding[j].get();
        let sizes: Vec<Real> = (0..x.len()).map(size_of).collect();
        let is_compensated = self.compensate(iteration, &x, &sizes);
        let mut at = equations.at(&x, &sizes, self.equations.bound)?;
        for (row, value) in at.rows.iter_mut().zip(&iteration.values) {
            row[x.len()] = Complex::select(is_compensated, value.get(), row[x.len()]);
        }
        let rounding = is_compensated.select(iteration.compensated_rounding.get(), equations.rounding);
        let step = Step::new(setting, equations, (&at, sizes), rounding, self.equations.bound);
        let (errors, holds) = if self.equations.bound == Bound::Curvature {
            step.by_curvature(equations)
        } else {
            let (errors, is_trusted) = step.by_noise(setting, &x);
            let is_steady = step.is_steady(equations, iteration.last_condition.get());
            iteration.last_condition.set(step.condition);
            (errors, is_trusted & is_steady)
        };
        let next = self.tidied(&x, &step, &errors);
        let sizes: Vec<Real> = next.iter().map(|own| own.size()).collect();
        let root = self.judged(next, &step, [&sizes, &errors], holds);

        let was_open = iteration.is_open.get().as_flag();
        best.replace(was_open, &root);
        let is_open = was_open & !root.is_verified & step.length.is_below(f64::INFINITY);
        iteration.is_open.set(is_open);
        setting.builder.if_any(is_open, Frequency::Rare, || self.prepare(iteration, &step, &root.x, is_compensated));
        Some(is_open)
    }

    fn iterate(&self, iteration: &Iteration<'b>, best: &Best<'b>) -> Option<()> {
        let builder = self.setting.builder;
        let mut is_defined = None;
        builder.repeat(STEPS, |steps| {
            is_defined = self.careful_step(iteration, best).map(|is_open| builder.again(steps, is_open));
        });
        is_defined
    }

    fn by_loop_alone(&self) -> Option<Polished<'b>> {
        let best = Best::unchecked(self.start.x.clone(), self.is_real);
        self.iterate(&self.iteration(self.start.is_active), &best)?;
        Some(best.get())
    }

    fn by_plain_step_first(&self) -> Option<Polished<'b>> {
        let builder = self.setting.builder;
        let (step, root) = self.plain_step()?;
        let best = Best::new(builder, &root, self.is_real);
        let is_open = self.start.is_active & !root.is_verified;
        let mut is_defined = Some(());
        builder.if_any(is_open, Frequency::Rare, || {
            // A step without a correct digit is taken back.
            best.move_to(!step.is_regular, &self.start.x);
            let iteration = self.iteration(is_open);
            if self.equations.bound == Bound::Curvature {
                self.prepare(&iteration, &step, &best.get().x, builder.flag(false));
            }
            is_defined = self.iterate(&iteration, &best);
        });
        is_defined.map(|()| best.get())
    }
}

/// `None` if the equations cannot be evaluated in a program.
pub fn polish<'a, 'b>(
    setting: &'a Setting<'a, 'b>,
    equations: &'a Equations<'a, 'b>,
    start: &'a Start<'b>,
) -> Option<Polished<'b>> {
    let is_real = !setting.has_complex_rows() && start.x.iter().all(|own| own.is_real());
    let tolerance = start.is_wanted.select(setting.request.tolerance, ROOT.of_counted_root);
    let compensates = equations.can_compensate && !start.may_compensate.number().is_zero();
    let polisher = Polisher { setting, equations, start, tolerance, is_real, compensates };
    if setting.is_frequent() && !setting.request.is_compact {
        polisher.by_plain_step_first()
    } else {
        polisher.by_loop_alone()
    }
}
