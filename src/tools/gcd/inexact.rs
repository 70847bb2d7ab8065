//! A polynomial together with the error that each of its coefficients may have.

use super::options::Basis;
use crate::math::base::number::{largest, norm};

/// The error that exact data has after a few operations in doubles.
pub const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A fit is accepted up to this multiple of the noise, which is itself known only roughly.
pub const NOISE_MARGIN: f64 = 1.5;
/// A coefficient far below its neighbours came from cancellation, so its error is taken as this share of theirs.
const CANCELLED: f64 = 1e-2;

#[derive(Clone, Debug)]
pub struct Inexact {
    /// Scaled coefficients, divided by `size`.
    pub values: Vec<f64>,
    /// The error of each for a noise of one: a change has the relative size `|change / spreads|`.
    pub spreads: Vec<f64>,
    pub size: f64,
    pub basis: Basis,
}

/// The size that the error of coefficient i is relative to. That is its own size, unless its neighbours are far larger.
fn error_scale(coefficients: &[f64], i: usize) -> f64 {
    let before = coefficients[..i].iter().map(|value| value.abs()).rfind(|&size| size > 0.0);
    let after = coefficients[i + 1..].iter().map(|value| value.abs()).find(|&size| size > 0.0);
    let around = match (before, after) {
        (Some(before), Some(after)) => before.sqrt() * after.sqrt(),
        _ if coefficients[i] == 0.0 => before.or(after).unwrap_or(1.0),
        // The first and the last coefficient that are not zero may well be tiny.
        _ => 0.0,
    };
    coefficients[i].abs().max(CANCELLED * around)
}

impl Inexact {
    /// Takes a polynomial that is not zero.
    pub fn new(coefficients: &[f64], basis: Basis, componentwise: bool) -> Self {
        let count = coefficients.len();
        // Dividing by the largest coefficient first keeps the norm from overflowing.
        let top = largest(coefficients);
        let unit: Vec<f64> = coefficients.iter().map(|value| value / top).collect();
        let length = norm(&unit);
        let scales = basis.scales(count - 1);
        // Dividing by the root of the largest binomial leaves room for products at both ends of the range of doubles.
        let room = scales[count / 2].sqrt();
        let share = |i: usize| if componentwise { error_scale(&unit, i) * (count as f64).sqrt() / length } else { 1.0 };
        Self {
            values: (0..count).map(|i| unit[i] / length * scales[i] / room).collect(),
            spreads: (0..count).map(|i| scales[i] / room * share(i)).collect(),
            size: top * length * room,
            basis,
        }
    }

    pub fn degree(&self) -> usize {
        self.values.len() - 1
    }

    /// The relative change that gives these scaled coefficients.
    pub fn distance_to(&self, values: &[f64]) -> f64 {
        norm(&(0..values.len()).map(|i| (values[i] - self.values[i]) / self.spreads[i]).collect::<Vec<_>>())
    }
}
