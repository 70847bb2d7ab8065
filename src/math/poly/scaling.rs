//! Scales unknowns and equations by powers of two, which rounds nothing.
//!
//! With `x_j = 2^(s_j) y_j`, the term `c x^a` gets the size `log2|c| + a·s`. The `s` that makes the terms of each
//! polynomial most alike is a least-squares solution whose matrix depends on the supports alone.

use super::shape::Shape;
use crate::math::base::number::{Lanes, Number, refill};
use std::ops::Range;

/// Keeps the normal equations regular where a direction of scaling changes nothing.
const RIDGE: f64 = 1e-6;
/// Zero coefficients are left out by iterating the solve that includes them; this many rounds settle it to a few bits.
const ROUNDS_WITH_ZEROS: usize = 24;

/// Every power of two up to this, either way, is a normal double.
const WIDEST_STEP: f64 = 1022.0;

/// How the unknowns are scaled.
#[derive(Clone, Copy, Debug)]
pub enum Unknowns {
    Kept,
    /// By least squares, and then by this power of two.
    Fitted(f64),
}

/// What the scaling of any instance needs to know of the supports.
#[derive(Clone, Debug)]
pub struct Scaler {
    unknowns: usize,
    /// The terms of each polynomial.
    ranges: Vec<Range<usize>>,
    /// The exponent of each unknown, term by term.
    exponents: Vec<f64>,
    /// How much the size of a term lowers the logarithm of each unknown's scale, term by term. This is the pseudo-inverse of the
    /// centred exponents.
    influence: Vec<f64>,
}

/// The scales of one instance, and room to compute them.
#[derive(Clone, Debug, Default)]
pub struct Scales {
    /// The input's unknown is this times the scaled one.
    pub factors: Vec<f64>,
    /// The binary logarithms of the factors.
    logarithms: Vec<f64>,
    /// The binary exponent of each term once the unknowns are scaled.
    sizes: Vec<f64>,
    /// For each term, the binary exponent of its coefficient before scaling, and what was added to that.
    exponents: Vec<f64>,
    pub shifts: Vec<f64>,
}

/// The exponents of each term, less the mean of those of its polynomial. That takes the scale of each equation out of the fit.
fn centred(exponents: &[f64], shape: &Shape) -> Vec<f64> {
    let n = shape.unknowns();
    let mut centred = exponents.to_vec();
    for range in shape.ranges() {
        for j in 0..n {
            let mean = range.clone().map(|t| exponents[t * n + j]).sum::<f64>() / range.len() as f64;
            for t in range.clone() {
                centred[t * n + j] -= mean;
            }
        }
    }
    centred
}

/// Turns the rows of a matrix `A` of n columns into those of `A (AᵀA + RIDGE I)⁻¹`, its transposed pseudo-inverse.
fn pseudo_inverse(mut rows: Vec<f64>, n: usize) -> Vec<f64> {
    let mut gram: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| if i == j { RIDGE } else { 0.0 }).collect()).collect();
    for row in rows.chunks(n.max(1)) {
        for i in 0..n {
            for j in 0..n {
                gram[i][j] += row[i] * row[j];
            }
        }
    }
    // Gauss-Jordan elimination needs no pivoting on a positive definite matrix.
    for k in 0..n {
        let pivot_row = gram[k].clone();
        for i in 0..n {
            // For the pivot row itself, this factor divides it by the pivot.
            let factor = (gram[i][k] - f64::from(i == k)) / pivot_row[k];
            for j in 0..n {
                gram[i][j] -= factor * pivot_row[j];
            }
            if i != k {
                for row in rows.chunks_mut(n) {
                    row[i] -= factor * row[k];
                }
            }
        }
        for row in rows.chunks_mut(n) {
            row[k] /= pivot_row[k];
        }
    }
    rows
}

impl Scaler {
    pub fn new(shape: &Shape) -> Self {
        let unknowns = shape.unknowns();
        let exponents: Vec<f64> = shape.supports.iter().flatten().flatten().map(|&power| power.into()).collect();
        let influence = pseudo_inverse(centred(&exponents, shape), unknowns);
        Self { unknowns, ranges: shape.ranges(), exponents, influence }
    }

    /// How much the binary exponent of a term lowers that of each unknown's unit.
    pub fn influence(&self, term: usize) -> &[f64] {
        &self.influence[term * self.unknowns..][..self.unknowns]
    }

    /// The binary exponent of each term after scaling the unknowns.
    fn term_sizes(&self, scales: &mut Scales) {
        for (t, size) in scales.sizes.iter_mut().enumerate() {
            *size = scales.exponents[t];
            for (power, logarithm) in self.exponents[t * self.unknowns..].iter().zip(&scales.logarithms) {
                *size += power * logarithm;
            }
        }
    }

    /// The fit where no coefficient is zero. The weights of each polynomial add up to zero, so its mean size need not be taken out.
    fn fit(&self, scales: &mut Scales) {
        for (j, logarithm) in scales.logarithms.iter_mut().enumerate() {
            // Two sums take turns, so that no addition waits for the one before it.
            let mut sums = [0.0; 2];
            for (t, exponent) in scales.exponents.iter().enumerate() {
                sums = [sums[1], sums[0] - self.influence[t * self.unknowns + j] * exponent];
            }
            *logarithm = sums[0] + sums[1];
        }
    }

    /// One round of the fit that leaves out the zero coefficients.
    fn refit<T: Number<Real = f64>>(&self, coefficients: &[T], scales: &mut Scales) {
        self.term_sizes(scales);
        for range in &self.ranges {
            let present = || range.clone().filter(|&t| coefficients[t].abs1() > 0.0);
            let mean = present().map(|t| scales.sizes[t]).sum::<f64>() / present().count() as f64;
            for t in present() {
                for (weight, logarithm) in self.influence(t).iter().zip(&mut scales.logarithms) {
                    *logarithm -= weight * (scales.sizes[t] - mean);
                }
            }
        }
    }

    /// Rounds the logarithms of the unknowns' scales, and scales the coefficients so that each polynomial's largest is
    /// near one.
    fn rescale<T: Number<Real = f64>>(&self, coefficients: &mut [T], scales: &mut Scales) {
        for (logarithm, factor) in scales.logarithms.iter_mut().zip(&mut scales.factors) {
            *factor = logarithm.power_of_two();
            *logarithm = factor.exponent();
        }
        self.term_sizes(scales);
        for range in &self.ranges {
            let present = range.clone().filter(|&t| coefficients[t].abs1() > 0.0);
            let top = present.map(|t| scales.sizes[t]).fold(f64::MIN, f64::max);
            for t in range.clone() {
                let shift = scales.sizes[t] - scales.exponents[t] - top;
                scales.shifts[t] = shift;
                coefficients[t] = coefficients[t].scaled(shift.power_of_two());
                // A power of two past the range of doubles takes a second step.
                if shift.abs() > WIDEST_STEP {
                    coefficients[t] = coefficients[t].scaled((shift - shift.power_of_two().exponent()).power_of_two());
                }
            }
        }
    }

    /// Reads the binary exponents of the coefficients, and starts from unknowns that are not scaled.
    fn start<T: Number<Real = f64>>(&self, coefficients: &[T], scales: &mut Scales) {
        refill(&mut scales.logarithms, self.unknowns, 0.0);
        scales.factors.resize(self.unknowns, 0.0);
        scales.sizes.resize(coefficients.len(), 0.0);
        scales.shifts.resize(coefficients.len(), 0.0);
        scales.exponents.clear();
        scales.exponents.extend(coefficients.iter().map(|coefficient| coefficient.abs1().exponent()));
    }

    /// Scales the coefficients in place.
    pub fn apply<T: Number<Real = f64>>(&self, coefficients: &mut [T], unknowns: Unknowns, scales: &mut Scales) {
        self.start(coefficients, scales);
        if let Unknowns::Fitted(shift) = unknowns {
            if coefficients.iter().any(|coefficient| coefficient.abs1() == 0.0) {
                (0..ROUNDS_WITH_ZEROS).for_each(|_| self.refit(coefficients, scales));
            } else {
                self.fit(scales);
            }
            for logarithm in &mut scales.logarithms {
                *logarithm += shift;
            }
        }
        self.rescale(coefficients, scales);
    }

    /// The same, in units in which the coordinates of a point are near one unless they are zero.
    pub fn apply_near<T: Number<Real = f64>>(&self, coefficients: &mut [T], point: &[T], scales: &mut Scales) {
        self.start(coefficients, scales);
        for (logarithm, value) in scales.logarithms.iter_mut().zip(point).filter(|entry| entry.1.abs1() > 0.0) {
            *logarithm = value.re().hypot(value.im()).log2();
        }
        self.rescale(coefficients, scales);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_of_two_past_the_range_of_doubles_is_applied_in_full() {
        let mut coefficients = [2f64.powi(-100), 2f64.powi(1000)];
        let (scaler, mut scales) = (Scaler::new(&Shape::new(&[vec![vec![130], vec![0]]], 1, false)), Scales::default());
        scaler.apply(&mut coefficients, Unknowns::Fitted(1.0), &mut scales);
        assert_eq!((scales.factors[0], coefficients), (512.0, [1.0, 2f64.powi(-70)]));
    }

    #[test]
    fn scaling_undoes_a_change_of_units_and_ignores_zeros() {
        let supports = [vec![vec![2, 0], vec![0, 2], vec![1, 0], vec![0, 0]], vec![vec![1, 1], vec![0, 0]]];
        let (x, y) = (2f64.powi(20), 2f64.powi(-30));
        for third in [1.0 / x, 0.0] {
            let mut coefficients = [1.0 / (x * x), 1.0 / (y * y), third, 1.0, 8.0 / (x * y), 8.0];
            let mut scales = Scales::default();
            Scaler::new(&Shape::new(&supports, 2, false)).apply(&mut coefficients, Unknowns::Fitted(0.0), &mut scales);
            assert_eq!(scales.factors, [x, y]);
            assert_eq!(coefficients, [1.0, 1.0, third * x, 1.0, 1.0, 1.0]);
        }
    }
}
