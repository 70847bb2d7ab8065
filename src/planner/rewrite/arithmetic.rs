//! Products, division and substitution of polynomials, with every operation on their coefficients recorded.
//!
//! Each function here returns `None` once the recording is too long to be of use.

use super::pivots::Pivots;
use super::polynomial::{Polynomial, Rule};
use super::recorder::{Recorder, ValueProduct};
use crate::math::poly::monomial::{Monomial, degree, difference, divides, stepped, sum};
use crate::plan::rewriting::ValueId;
use std::collections::BTreeMap;

/// A rewriting of more products than this would cost more than any template saves.
const MOST_PRODUCTS: usize = 400_000;

/// A product of two polynomials, perhaps negated.
pub struct SignedProduct<'a> {
    left: &'a Polynomial,
    right: &'a Polynomial,
    is_negative: bool,
}

impl<'a> SignedProduct<'a> {
    pub fn plus(left: &'a Polynomial, right: &'a Polynomial) -> Self {
        Self { left, right, is_negative: false }
    }

    pub fn minus(left: &'a Polynomial, right: &'a Polynomial) -> Self {
        Self { left, right, is_negative: true }
    }

    /// The product with the sign `(-1)^k`, as in the expansion of a determinant.
    pub fn alternating(k: usize, left: &'a Polynomial, right: &'a Polynomial) -> Self {
        Self { left, right, is_negative: k % 2 == 1 }
    }
}

pub struct Division {
    pub quotient: Polynomial,
    pub remainder: Polynomial,
}

/// A monomial as a key whose order is the graded reverse lexicographic one.
fn key(monomial: &[i32]) -> Vec<i32> {
    [degree(monomial)].into_iter().chain(monomial.iter().rev().map(|power| -power)).collect()
}

/// The inverse of [`key`].
fn monomial_of(key: &[i32]) -> Monomial {
    key[1..].iter().rev().map(|power| -power).collect()
}

impl Recorder {
    /// Records one sum for each monomial of the result.
    pub fn sum_of_products(&mut self, products: &[SignedProduct]) -> Option<Polynomial> {
        let count: usize = products.iter().map(|product| product.left.terms.len() * product.right.terms.len()).sum();
        if self.products + count > MOST_PRODUCTS {
            return None;
        }
        let mut sums: BTreeMap<Monomial, Vec<ValueProduct>> = BTreeMap::new();
        for &SignedProduct { left, right, is_negative } in products {
            for (first, a) in &left.terms {
                for (second, b) in &right.terms {
                    sums.entry(sum(first, second)).or_default().push(ValueProduct { factors: [*a, *b], is_negative });
                }
            }
        }
        Some(Polynomial::new(
            sums.into_iter().filter_map(|(monomial, terms)| Some((monomial, self.sum(terms)?))).collect(),
        ))
    }

    /// The polynomial that is zero where the rule holds.
    pub fn equation(&mut self, rule: &Rule) -> Option<Polynomial> {
        let one = Polynomial::one(rule.pivot.len());
        let pivot = Polynomial::monomial(rule.pivot.clone());
        self.sum_of_products(&[SignedProduct::plus(&rule.value, &one), SignedProduct::minus(&pivot, &one)])
    }

    /// Solves a polynomial for its leading monomial, which prepares it for [`Recorder::divide`].
    pub fn divisor(&mut self, polynomial: &Polynomial) -> Option<Rule> {
        let rows = std::slice::from_ref(polynomial);
        Pivots::new(rows, self).reduce(rows, self)?.pop()
    }

    /// Divides all the polynomials by a factor, as often as it divides all. Returns whether it did.
    pub fn divide_out(&mut self, polynomials: &mut [Polynomial], factor: &Polynomial) -> Option<bool> {
        if factor.terms.len() <= 1 || polynomials.iter().all(Polynomial::is_zero) {
            return Some(false);
        }
        let divisor = self.divisor(factor)?;
        let mut has_divided = false;
        loop {
            let divisions: Vec<Division> =
                polynomials.iter().map(|dividend| self.divide(dividend, &divisor)).collect::<Option<_>>()?;
            if divisions.iter().any(|division| !division.remainder.is_zero()) {
                return Some(has_divided);
            }
            for (polynomial, division) in polynomials.iter_mut().zip(divisions) {
                *polynomial = division.quotient;
            }
            has_divided = true;
        }
    }

    /// Long division: replaces each multiple of the divisor's pivot by that multiple of its value, from the highest term down.
    pub fn divide(&mut self, dividend: &Polynomial, divisor: &Rule) -> Option<Division> {
        let product = |a: ValueId, b: ValueId| ValueProduct { factors: [a, b], is_negative: false };
        // The terms that are left, each with the products that make its coefficient. They are summed when it is the highest.
        let mut open: BTreeMap<Vec<i32>, Vec<ValueProduct>> =
            dividend.terms.iter().map(|(monomial, value)| (key(monomial), vec![product(Self::ONE, *value)])).collect();
        let mut quotient = Polynomial::default();
        let mut remainder = Polynomial::default();
        while let Some((highest, products)) = open.pop_last() {
            let Some(coefficient) = self.sum(products) else { continue };
            if self.products > MOST_PRODUCTS {
                return None;
            }
            let monomial = monomial_of(&highest);
            if !divides(&divisor.pivot, &monomial) {
                remainder.terms.push((monomial, coefficient));
                continue;
            }
            let factor = difference(&monomial, &divisor.pivot);
            for (lower, weight) in &divisor.value.terms {
                open.entry(key(&sum(&factor, lower))).or_default().push(product(coefficient, *weight));
            }
            quotient.terms.push((factor, coefficient));
        }
        Some(Division { quotient, remainder })
    }

    /// The polynomial with each unknown replaced by its image, which is a polynomial in so many `unknowns`.
    pub fn substitute(
        &mut self,
        polynomial: &Polynomial,
        images: &[Polynomial],
        unknowns: usize,
    ) -> Option<Polynomial> {
        let one = Polynomial::one(unknowns);
        let mut rest = polynomial.terms.clone();
        // The result is the sum of the products of these pairs.
        let mut pairs = Vec::new();
        // Terms up to degree two are multiplied out, since a product of two images is recorded once for all that need it.
        for (monomial, value) in rest.extract_if(.., |(monomial, _)| degree(monomial) <= 2) {
            let mut factors = (0..monomial.len()).flat_map(|j| std::iter::repeat_n(&images[j], monomial[j] as usize));
            let first = factors.next().unwrap_or(&one);
            let second = factors.next().unwrap_or(&one);
            let image = self.sum_of_products(&[SignedProduct::plus(first, second)])?;
            pairs.push((Polynomial { terms: vec![(vec![0; unknowns], value)] }, image));
        }
        // The others take Horner's scheme, in the unknown that most of them hold.
        while !rest.is_empty() {
            let j = (0..images.len()).max_by_key(|&j| rest.iter().filter(|(monomial, _)| monomial[j] > 0).count())?;
            let terms = rest
                .extract_if(.., |(monomial, _)| monomial[j] > 0)
                .map(|(monomial, value)| (stepped(&monomial, j, -1), value))
                .collect();
            pairs.push((self.substitute(&Polynomial { terms }, images, unknowns)?, images[j].clone()));
        }
        self.sum_of_products(&pairs.iter().map(|(left, right)| SignedProduct::plus(left, right)).collect::<Vec<_>>())
    }
}
