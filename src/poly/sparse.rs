//! Arithmetic on single polynomials with numbers for coefficients, for the steps that rewrite a system.

use super::monomial::{Monomial, Support, stepped, sum};
use super::shape::Shape;
use crate::base::number::Field;
use num_complex::Complex64;
use std::collections::BTreeMap;

/// Terms that cancel keep their place, so that the same steps give the same monomials over every field.
#[derive(Clone, Debug)]
pub struct Polynomial<T>(pub BTreeMap<Monomial, T>);

impl<T: Field> FromIterator<(Monomial, T)> for Polynomial<T> {
    fn from_iter<I: IntoIterator<Item = (Monomial, T)>>(terms: I) -> Self {
        let mut total = BTreeMap::new();
        for (monomial, value) in terms {
            total.entry(monomial).and_modify(|old| *old = *old + value).or_insert(value);
        }
        Self(total)
    }
}

impl<T: Field> Polynomial<T> {
    pub fn terms(&self) -> impl Iterator<Item = (Monomial, T)> {
        self.0.iter().map(|(monomial, &value)| (monomial.clone(), value))
    }

    /// The terms of the product with `scale * monomial`.
    pub fn times_term(&self, monomial: &[i32], scale: T) -> impl Iterator<Item = (Monomial, T)> {
        self.0.iter().map(move |(own, &value)| (sum(own, monomial), value * scale))
    }

    /// The same polynomial in more unknowns.
    pub fn widened(&self, unknowns: usize) -> Self {
        let widen = |(mut monomial, value): (Monomial, T)| {
            monomial.resize(unknowns, 0);
            (monomial, value)
        };
        self.terms().map(widen).collect()
    }
}

impl Polynomial<Complex64> {
    pub fn derivative(&self, variable: usize) -> Self {
        let terms = self.0.iter().filter(|term| term.0[variable] != 0);
        terms
            .map(|(monomial, value)| (stepped(monomial, variable, -1), value * f64::from(monomial[variable])))
            .collect()
    }
}

pub fn polynomials<T: Field>(shape: &Shape, coefficients: &[T]) -> Vec<Polynomial<T>> {
    let polynomial = |(support, range): (&Support, std::ops::Range<usize>)| {
        support.iter().cloned().zip(coefficients[range].iter().copied()).collect()
    };
    shape.supports.iter().zip(shape.ranges()).map(polynomial).collect()
}

/// The inverse of [`polynomials`].
pub fn flatten<T: Field>(system: &[Polynomial<T>], nonzero: Vec<bool>) -> (Shape, Vec<T>) {
    let supports = system.iter().map(|polynomial| polynomial.0.keys().cloned().collect()).collect();
    (Shape { supports, nonzero }, system.iter().flat_map(|polynomial| polynomial.0.values().copied()).collect())
}
