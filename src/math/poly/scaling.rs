//! Scales unknowns and equations by powers of two, which rounds nothing.
//!
//! With `x_j = 2^(s_j) y_j`, the term `c x^a` gets the size `log2|c| + a·s`. The `s` that makes the terms of each
//! polynomial most alike is a least-squares solution whose matrix depends on the supports alone.

use super::shape::Shape;
use crate::math::base::number::{Field, Lanes, Mask, MaskOf, Number, compiled, refill};
use std::ops::Range;

/// Keeps the normal equations regular where a direction of scaling changes nothing.
const RIDGE: f64 = 1e-6;
/// Zero coefficients are left out by iterating the solve that includes them; this many rounds settle it to a few bits.
pub const ROUNDS_WITH_ZEROS: usize = 24;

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
#[derive(Clone, Debug)]
pub struct Scales<L> {
    /// The input's unknown is this times the scaled one.
    pub factors: Vec<L>,
    /// The binary logarithms of the factors.
    pub logarithms: Vec<L>,
    /// The binary exponent of each term once the unknowns are scaled.
    sizes: Vec<L>,
    /// For each term, the binary exponent of its coefficient before scaling, and what was added to that.
    pub exponents: Vec<L>,
    pub shifts: Vec<L>,
}

impl<L> Default for Scales<L> {
    fn default() -> Self {
        Self {
            factors: Vec::new(),
            logarithms: Vec::new(),
            sizes: Vec::new(),
            exponents: Vec::new(),
            shifts: Vec::new(),
        }
    }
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
    #[inline(always)]
    fn term_sizes<L: Lanes>(&self, scales: &mut Scales<L>) {
        for (t, size) in scales.sizes.iter_mut().enumerate() {
            *size = scales.exponents[t];
            for (&power, &logarithm) in self.exponents[t * self.unknowns..].iter().zip(&scales.logarithms) {
                *size = size.plus_product(L::splat(power), logarithm);
            }
        }
    }

    /// Fits the lanes in which no coefficient is zero, and returns the others.
    #[inline(always)]
    pub fn fit<T: Number>(&self, coefficients: &[T], scales: &mut Scales<T::Real>) -> MaskOf<T> {
        let zero = T::Real::zero();
        let mut has_zero = T::Real::everywhere(false);
        for coefficient in coefficients {
            has_zero = has_zero | coefficient.abs1().at_most(zero);
        }
        // The weights of each polynomial add up to zero, so with all terms present its mean size need not be taken out.
        for (j, logarithm) in scales.logarithms.iter_mut().enumerate() {
            // Two sums take turns, so that no addition waits for the one before it.
            let mut sums = [zero; 2];
            for (t, &exponent) in scales.exponents.iter().enumerate() {
                sums =
                    [sums[1], sums[0].minus_product(T::Real::splat(self.influence[t * self.unknowns + j]), exponent)];
            }
            *logarithm = T::Real::blend(has_zero, zero, sums[0] + sums[1]);
        }
        has_zero
    }

    /// One round of the fit that leaves out the zero coefficients.
    #[inline(always)]
    pub fn refit<T: Number>(&self, coefficients: &[T], has_zero: MaskOf<T>, scales: &mut Scales<T::Real>) {
        let zero = T::Real::zero();
        self.term_sizes(scales);
        for range in &self.ranges {
            let mut sum = zero;
            let mut count = T::Real::splat(f64::MIN_POSITIVE);
            for t in range.clone() {
                let present = T::Real::count(zero.below(coefficients[t].abs1()));
                sum = sum.plus_product(present, scales.sizes[t]);
                count = count + present;
            }
            let mean = sum / count;
            for t in range.clone() {
                let excess =
                    T::Real::blend(has_zero & zero.below(coefficients[t].abs1()), scales.sizes[t] - mean, zero);
                for (&weight, logarithm) in self.influence[t * self.unknowns..].iter().zip(&mut scales.logarithms) {
                    *logarithm = logarithm.minus_product(T::Real::splat(weight), excess);
                }
            }
        }
    }

    /// Rounds the logarithms of the unknowns' scales, and scales the coefficients so that each polynomial's largest is
    /// near one.
    #[inline(always)]
    pub fn rescale<T: Number>(&self, coefficients: &mut [T], scales: &mut Scales<T::Real>) {
        let zero = T::Real::zero();
        for (logarithm, factor) in scales.logarithms.iter_mut().zip(&mut scales.factors) {
            *factor = logarithm.power_of_two();
            *logarithm = factor.exponent();
        }
        self.term_sizes(scales);
        let mut widest = zero;
        for range in &self.ranges {
            let mut top = T::Real::splat(f64::MIN);
            for t in range.clone() {
                top = T::Real::blend(zero.below(coefficients[t].abs1()), top.larger(scales.sizes[t]), top);
            }
            for t in range.clone() {
                let shift = scales.sizes[t] - scales.exponents[t] - top;
                coefficients[t] = coefficients[t].scaled(shift.power_of_two());
                scales.shifts[t] = shift;
                widest = widest.larger(shift.magnitude());
            }
        }
        // A power of two past the range of doubles takes a second step.
        if T::Real::splat(WIDEST_STEP).below(widest).any() {
            for (coefficient, &shift) in coefficients.iter_mut().zip(&scales.shifts) {
                *coefficient = coefficient.scaled((shift - shift.power_of_two().exponent()).power_of_two());
            }
        }
    }

    /// Reads the binary exponents of the coefficients, and starts from unknowns that are not scaled.
    pub fn start<T: Number>(&self, coefficients: &[T], scales: &mut Scales<T::Real>) {
        let zero = T::Real::zero();
        refill(&mut scales.logarithms, self.unknowns, zero);
        scales.factors.resize(self.unknowns, zero);
        for per_term in [&mut scales.sizes, &mut scales.exponents, &mut scales.shifts] {
            per_term.resize(coefficients.len(), zero);
        }
        compiled!(T::Real, {
            for (t, coefficient) in coefficients.iter().enumerate() {
                scales.exponents[t] = coefficient.abs1().exponent();
            }
        })
    }

    /// Scales the coefficients in place.
    pub fn apply<T: Number>(&self, coefficients: &mut [T], unknowns: Unknowns, scales: &mut Scales<T::Real>) {
        self.start(coefficients, scales);
        compiled!(T::Real, {
            if let Unknowns::Fitted(shift) = unknowns {
                let has_zero = self.fit(coefficients, scales);
                for _ in 0..if has_zero.any() { ROUNDS_WITH_ZEROS } else { 0 } {
                    self.refit(coefficients, has_zero, scales);
                }
                for logarithm in &mut scales.logarithms {
                    *logarithm = *logarithm + T::Real::splat(shift);
                }
            }
            self.rescale(coefficients, scales);
        })
    }

    /// The same, in units in which the coordinates of a point are near one unless they are zero.
    pub fn apply_near<T: Number<Real = f64>>(&self, coefficients: &mut [T], point: &[T], scales: &mut Scales<f64>) {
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
