//! Scales the unknowns and the equations of a row by powers of two, as [`Scaler`] does for one instance.

use super::bounded::Bounded;
use super::monomials::monomial;
use super::tolerances::UNDERFLOW_BITS;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;
use crate::math::poly::monomial::highest_degree;
use crate::math::poly::scaling::Scaler;
use crate::math::poly::shape::Shape;
use crate::plan::template::steps::Steps;

/// What a scaling goes by.
#[derive(Clone, Copy, PartialEq)]
pub enum Sizes {
    Values,
    /// Afterwards no coefficient's error is more than a few rounding errors of one.
    Magnitudes,
}

impl Sizes {
    pub fn of<'b>(self, number: Bounded<'b>) -> Real<'b> {
        match self {
            Self::Values => number.value.size(),
            Self::Magnitudes => number.magnitude,
        }
    }
}

/// The power of two that brings a size to between one and two. It is one for zero.
pub fn normaliser(size: Real) -> Real {
    (-size.is_above(0.0).select(size, 1.0).exponent()).power_of_two()
}

/// For each unknown, the power of two by which to divide it so that the terms of each polynomial are most alike.
pub fn units<'b>(shape: &Shape, coefficients: &[Bounded<'b>], sizes: Sizes) -> Vec<Real<'b>> {
    let builder = coefficients[0].value.builder();
    let scaler = Scaler::new(shape);
    let mut logarithms = vec![builder.constant(0.0); shape.unknowns()];
    for range in shape.ranges() {
        // A term that is zero says nothing. It counts as the largest, which keeps it from pulling the others far.
        let largest = builder.max_of(coefficients[range.clone()].iter().map(|&own| sizes.of(own)));
        for term in range {
            let size = sizes.of(coefficients[term]);
            let exponent = size.is_above(0.0).select(size, largest).exponent();
            for (logarithm, &influence) in logarithms.iter_mut().zip(scaler.influence(term)) {
                *logarithm = *logarithm - exponent * influence;
            }
        }
    }
    let degree = shape.supports.iter().map(|support| highest_degree(support)).fold(1, i32::max);
    let widest = (UNDERFLOW_BITS / f64::from(degree)).floor();
    logarithms.into_iter().map(|logarithm| logarithm.max(-widest).min(widest).power_of_two()).collect()
}

/// The coefficients in the given units of the unknowns, with the largest of each polynomial near one.
pub fn scaled<'b>(shape: &Shape, coefficients: &[Bounded<'b>], units: &[Real<'b>], sizes: Sizes) -> Vec<Bounded<'b>> {
    let builder = units[0].builder();
    let units: Vec<Complex> = units.iter().copied().map(Complex::from).collect();
    let mut all = Vec::new();
    for (support, range) in shape.supports.iter().zip(shape.ranges()) {
        let terms = support.iter().zip(&coefficients[range]);
        let terms: Vec<Bounded> = terms.map(|(powers, own)| own.scaled(monomial(&units, powers).re)).collect();
        let scale = normaliser(builder.max_of(terms.iter().map(|&own| sizes.of(own))));
        all.extend(terms.into_iter().map(|own| own.scaled(scale)));
    }
    all
}

/// The entries of a matrix, with the largest magnitude of each row near one.
pub fn by_rows<'b>(steps: &Steps, entries: &[Bounded<'b>]) -> Vec<Bounded<'b>> {
    let mut largest = vec![entries[0].value.builder().constant(0.0); steps.rows()];
    steps.entries.iter().for_each(|&[row, _, k]| largest[row] = largest[row].max(entries[k].magnitude));
    steps.entries.iter().map(|&[row, _, k]| entries[k].scaled(normaliser(largest[row]))).collect()
}
