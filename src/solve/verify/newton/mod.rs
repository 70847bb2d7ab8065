//! Newton's method in doubles on the expanded polynomials, and the tests by which its limit seems a simple root.
//!
//! This file solves for one step, `J step = f`. `iteration` repeats it, and `accuracy` judges where that ends.
//!
//! With more equations than unknowns each step uses the best-conditioned ones. The backward error judges all.

mod accuracy;
mod iteration;

pub use iteration::{NewtonLimits, OVERDETERMINED_ERROR, Polished, rounding_error};

use crate::math::base::number::{Number, largest};
use crate::math::linalg::lu;
use crate::math::poly::evaluate::Evaluation;

/// After a step this small, relative to the point, Newton's method has nothing more to give.
const SETTLED_STEP: f64 = 1e-8;
/// A coordinate this small beside the largest may be a zero that Newton's method only approaches.
const NEARLY_ZERO: f64 = 1e-13;
/// A coordinate above this share of the largest is of ordinary size.
pub const ORDINARY_SIZE: f64 = 1e-6;

#[derive(Clone)]
pub struct Newton<T> {
    pub x: Vec<T>,
    pub at: Evaluation<T>,
    /// The solution of `J step = values`.
    pub step: Vec<T>,
    /// The error of each coordinate for each unit of relative change in the coefficients: `|J⁻¹| sizes`.
    pub sensitivity: Vec<f64>,
    /// Rows `[J | value | size]`, equilibrated and factored.
    system: Vec<T>,
    saved: Vec<T>,
    probe: Vec<T>,
    /// With the magnitudes of the coefficients in their place.
    unsigned: Evaluation<T>,
}

impl<T> Default for Newton<T> {
    fn default() -> Self {
        let (x, at, step, sensitivity, system, saved, probe, unsigned) = Default::default();
        Self { x, at, step, sensitivity, system, saved, probe, unsigned }
    }
}

/// The size against which small coordinates are measured: the largest, or one at the origin.
fn scale_of<T: Number<Real = f64>>(x: &[T]) -> f64 {
    let size = largest(x);
    if size == 0.0 { 1.0 } else { size }
}

impl<T: Number<Real = f64>> Newton<T> {
    /// Solves for the step from the values and the Jacobian in `at`.
    pub fn solve(&mut self) {
        let n = self.x.len();
        let width = n + 2;
        let at = &self.at;
        self.system.resize(at.values.len() * width, T::zero());
        // The gradient gives a size to a polynomial whose terms all vanish.
        let pad = scale_of(&self.x) * SETTLED_STEP;
        for (i, (&value, &terms)) in at.values.iter().zip(&at.sizes).enumerate() {
            let row = &mut self.system[i * width..][..width];
            let gradient = &at.jacobian[i * n..][..n];
            let weight =
                gradient.iter().fold(terms + f64::MIN_POSITIVE, |size, entry| size + pad * entry.abs1()).recip();
            for (entry, source) in row.iter_mut().zip(gradient) {
                *entry = source.scaled(weight);
            }
            row[n] = value.scaled(weight);
            row[n + 1] = T::from_real(terms * weight);
        }
        lu::factor(&mut self.system, n, width);
        self.step.clear();
        self.step.extend((0..n).map(|k| self.system[k * width + n]));
        lu::solve(&self.system, width, 0, &mut self.step);
    }
}
