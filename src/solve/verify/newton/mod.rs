//! Newton's method in doubles on the expanded polynomials, and the tests by which its limit seems a simple root.
//!
//! This file solves for one step, `J step = f`. `iteration` repeats it, and `accuracy` judges where that ends.
//!
//! One piece of code serves single points and vector lanes. With more equations than unknowns each step uses the
//! best-conditioned ones or, in lanes, least squares. The backward error judges all.

mod accuracy;
mod iteration;

pub use iteration::{NewtonLimits, OVERDETERMINED_ERROR, Polished, rounding_error};

use crate::math::base::number::{Field, Lanes, Mask, Number, compiled, largest, unrolled};
use crate::math::linalg::lanes::{lu, normal};
use crate::math::poly::evaluate::Evaluation;

/// After a step this small, relative to the point, Newton's method has nothing more to give.
pub const SETTLED_STEP: f64 = 1e-8;
/// A coordinate this small beside the largest may be a zero that Newton's method only approaches.
pub const NEARLY_ZERO: f64 = 1e-13;
/// A coordinate above this share of the largest is of ordinary size.
pub const ORDINARY_SIZE: f64 = 1e-6;
/// From this many unknowns on, lanes solve a square system faster by its normal equations than by pivoting.
const FEWEST_NORMAL_UNKNOWNS: usize = 5;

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
}
