//! One step of Newton's method, with a bound on the error of each coordinate after it.
//!
//! The *noise* of a coordinate is what the inverse of the Jacobian makes of the equations' rounding errors. There are two bounds:
//!
//! - By *curvature*, one step both polishes and checks. Let each unknown have a size, and let the step be at most the share ρ of
//!   each size. After it, an equation of degree d misses zero by at most `ε + d²ρ²/2` times its magnitude at those sizes. That
//!   gives the error, and Kantorovich's condition shows that a simple root is that near.
//! - That bound is far too coarse where factors cancel, as they do at far roots. By *noise*, the steps go on until both they and
//!   the noise are within the tolerance. At a multiple root they are as large as the distance to the other roots, which the answer
//!   notices.

use crate::kernel::passes::equations::{Bound, Equations, Linearised};
use crate::kernel::passes::linear::{self, Solved, Squares};
use crate::kernel::passes::setting::Setting;
use crate::kernel::passes::tolerances::ROOT;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::{Flag, Real};

/// A step that is more than noise tells the error only if it is below this share of each coordinate. Beside a huge coordinate, the
/// tolerance alone would let the small ones be anything.
const SETTLED_STEP: f64 = 1e-5;

/// The inverse of the Jacobian counts as steady if it changes by at most this share over a step. On the way to a multiple root it
/// at least doubles.
const STEADY: f64 = 0.25;

/// The Jacobian must keep a digit in spite of its own rounding errors, and so must the solution of its system.
const MOST_LOSS: f64 = 0.25;

pub struct Step<'b> {
    pub solved: Solved<'b>,
    /// The size at which each unknown counts in the magnitudes.
    pub sizes: Vec<Real<'b>>,
    /// The error of the equations' values, over their magnitudes.
    noise: Real<'b>,
    /// The step and the sensitivities, over the sizes.
    pub length: Real<'b>,
    pub condition: Real<'b>,
    /// The relative error of solving for the step.
    loss: Real<'b>,
    /// Whether the step has a correct digit.
    pub is_regular: Flag<'b>,
    /// Whether it meets all equations, where they outnumber the unknowns.
    pub is_common: Flag<'b>,
}

impl<'b> Step<'b> {
    /// Takes the relative error of an operation in the equations' values.
    pub fn new(
        setting: &Setting<'_, 'b>,
        equations: &Equations,
        (at, sizes): (&Linearised<'b>, Vec<Real<'b>>),
        rounding: Real<'b>,
        bound: Bound,
    ) -> Self {
        let builder = setting.builder;
        let method = if bound == Bound::Curvature { Squares::Normal } else { Squares::Orthogonal };
        let solved = linear::solve(&at.rows, &at.magnitudes, method);
        // Sums stand for maxima, since they lose no NaN.
        let beside_sizes = |numbers: &[Real<'b>]| {
            builder.sum(numbers.iter().zip(&sizes).map(|(&own, &size)| own * size.max(f64::MIN_POSITIVE).reciprocal()))
        };
        let length = beside_sizes(&solved.x.iter().map(|own| own.size()).collect::<Vec<_>>());
        let condition = beside_sizes(&solved.sensitivities);
        let loss = solved.loss * setting.rounding() + setting.rounding();
        let [before, left] = solved.squares;
        let is_common = if at.rows.len() > sizes.len() {
            left.is_at_most(before * loss + ROOT.overdetermined * ROOT.overdetermined)
        } else {
            builder.flag(true)
        };
        let is_regular = (condition * equations.rounding + loss).is_below(MOST_LOSS);
        Self { solved, sizes, noise: rounding * ROOT.value_roundings, length, condition, loss, is_regular, is_common }
    }

    /// The errors after the step, and whether Kantorovich's condition holds.
    pub fn by_curvature(&self, equations: &Equations) -> (Vec<Real<'b>>, Flag<'b>) {
        let Self { noise, length, condition, .. } = *self;
        let curvature = equations.degree * equations.degree;
        // The Jacobian has its rounding errors too, and they act on the step.
        let missed = noise + length * (length * (curvature / 2.0) + equations.rounding * equations.degree);
        let errors = self.solved.sensitivities.iter().zip(&self.sizes);
        let errors = errors.map(|(&own, &size)| own * missed + size * (length * self.loss));
        (errors.collect(), (condition * (length + condition * noise)).is_below(0.25 / curvature))
    }

    /// Whether the Jacobian stays as it is over the step: either the step is too short to change it, or the last one did not. Near
    /// a curve of solutions, also one at infinity, the steps are tiny, but the Jacobian is as near to singular.
    pub fn is_steady(&self, equations: &Equations, last_condition: Real<'b>) -> Flag<'b> {
        (self.condition * self.length).is_below(STEADY / equations.degree)
            | (self.condition - last_condition).abs().is_below(last_condition * STEADY)
    }

    /// The errors after a step from `x`, which count that step in, and whether they can be trusted. With twice the digits, the
    /// steps towards a pair of complex roots near the axis can be within the tolerance, so there the step must be only noise.
    pub fn by_noise(&self, setting: &Setting<'_, 'b>, x: &[Complex<'b>]) -> (Vec<Real<'b>>, Flag<'b>) {
        // The coordinates cannot come nearer to the root than their own rounding, and the solve spreads that over all of them.
        let spread =
            self.noise + self.length * (self.loss / (self.condition + f64::MIN_POSITIVE) + 4.0 * setting.rounding());
        let levels =
            self.solved.sensitivities.iter().zip(x).map(|(&own, x)| own * spread + x.size() * setting.rounding());
        let levels: Vec<Real> = levels.collect();
        let is_noise =
            setting.builder.all(self.solved.x.iter().zip(&levels).map(|(step, &level)| step.size().is_at_most(level)));
        let errors = self.solved.x.iter().zip(levels).map(|(step, level)| level.max(step.size()) * 2.0).collect();
        (errors, is_noise | (self.noise.is_above(f64::EPSILON) & self.length.is_below(SETTLED_STEP)))
    }
}

/// The error that each coordinate of a root may have, at a tolerance. `sizes` are those of the coordinates.
pub fn allowed_errors<'b>(setting: &Setting<'_, 'b>, sizes: &[Real<'b>], tolerance: Real<'b>) -> Vec<Real<'b>> {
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
            (sizes[j] * (tolerance * ROOT.own_share) + size * (tolerance * ROOT.least_share)).min(size * tolerance)
        }
    };
    (0..sizes.len()).map(allowed).collect()
}
