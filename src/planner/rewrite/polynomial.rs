//! Polynomials whose coefficients are recorded values.

use super::recorder::{Recorder, Term};
use crate::base::control::Budget;
use crate::linalg::echelon::Echelon;
use crate::plan::rewriting::{MOST_COLUMNS, MOST_ROWS, Polynomials, ValueId};
use crate::poly::monomial::{Monomial, MonomialSet, degree, difference, divides, grevlex, stepped, sum};
use std::collections::BTreeMap;

/// A rewriting of more products than this would cost more than any template saves.
const MOST_PRODUCTS: usize = 400_000;

/// Its terms, the highest first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(pub Vec<(Monomial, ValueId)>);

/// A product of two polynomials, perhaps negated.
pub type SignedProduct<'a> = (&'a Polynomial, &'a Polynomial, bool);

impl Polynomial {
    pub fn new(mut terms: Vec<(Monomial, ValueId)>) -> Self {
        terms.sort_by(|a, b| grevlex(&b.0, &a.0));
        Self(terms)
    }

    pub fn monomial(monomial: Monomial) -> Self {
        Self(vec![(monomial, Recorder::ONE)])
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.0.iter().map(|term| &term.0)
    }

    pub fn degree(&self) -> i32 {
        self.0.first().map_or(0, |term| degree(&term.0))
    }

    pub fn degree_in(&self, unknowns: &[usize]) -> i32 {
        self.monomials().map(|monomial| degree_in(monomial, unknowns)).max().unwrap_or(0)
    }

    /// With each monomial replaced by another, or dropped. No two may become one.
    pub fn mapped(&self, change: impl Fn(&Monomial) -> Option<Monomial>) -> Self {
        Self::new(self.0.iter().filter_map(|(monomial, value)| Some((change(monomial)?, *value))).collect())
    }
}

pub fn degree_in(monomial: &[i32], unknowns: &[usize]) -> i32 {
    unknowns.iter().map(|&j| monomial[j]).sum()
}

pub fn exponents_of(monomial: &[i32], unknowns: &[usize]) -> Monomial {
    unknowns.iter().map(|&j| monomial[j]).collect()
}

pub fn listed(polynomials: &[Polynomial]) -> Polynomials {
    Polynomials {
        supports: polynomials.iter().map(|own| own.monomials().cloned().collect()).collect(),
        coefficients: polynomials.iter().flat_map(|own| &own.0).map(|term| term.1).collect(),
    }
}

/// A monomial as a key whose order is the graded reverse lexicographic one.
fn key(monomial: &[i32]) -> Vec<i32> {
    [degree(monomial)].into_iter().chain(monomial.iter().rev().map(|power| -power)).collect()
}

fn monomial_of(key: &[i32]) -> Monomial {
    key[1..].iter().rev().map(|power| -power).collect()
}

/// The solution of some equations for their pivots.
pub struct Reduced {
    /// Each pivot with the polynomial that it equals.
    pub rows: Vec<(Monomial, Polynomial)>,
}

/// The columns of some polynomials in a given order, and which rows and columns an elimination would pivot on.
pub struct Pivots {
    columns: MonomialSet,
    pub rows: Vec<usize>,
    is_pivot: Vec<bool>,
}

impl Pivots {
    /// Columns of a lower rank come first, and within a rank the higher monomials. Earlier rows are preferred.
    pub fn new(polynomials: &[Polynomial], rank: impl Fn(&Monomial) -> usize, recorder: &Recorder) -> Self {
        let mut monomials = polynomials.iter().flat_map(Polynomial::monomials).collect::<MonomialSet>().into_list();
        monomials.sort_by(|a, b| rank(a).cmp(&rank(b)).then_with(|| grevlex(b, a)));
        let columns: MonomialSet = monomials.iter().collect();
        let (mut echelon, mut budget) = (Echelon::new(columns.len()), Budget::new(f64::MAX));
        let is_independent = |&row: &usize| {
            let entries = polynomials[row]
                .0
                .iter()
                .filter_map(|(monomial, value)| Some((columns.find(monomial)?, recorder.residue(*value))));
            echelon.insert(entries, &mut budget).is_some()
        };
        let rows = (0..polynomials.len()).filter(is_independent).collect();
        Self { is_pivot: (0..columns.len()).map(|column| echelon.is_pivot(column)).collect(), columns, rows }
    }

    pub fn has(&self, monomial: &[i32]) -> bool {
        self.columns.find(monomial).is_some_and(|column| self.is_pivot[column])
    }

    /// Records the elimination. `None` if it is too large, or leaves nothing.
    pub fn reduce(&self, polynomials: &[Polynomial], recorder: &mut Recorder) -> Option<Reduced> {
        let (pivots, others): (Vec<usize>, Vec<usize>) =
            (0..self.columns.len()).partition(|&column| self.is_pivot[column]);
        if !(1..=MOST_ROWS).contains(&pivots.len()) || !(1..=MOST_COLUMNS).contains(&others.len()) {
            return None;
        }
        let place = crate::plan::matrix::arrange::inverse(&[&pivots[..], &others].concat());
        let mut entries = Vec::new();
        for (row, &index) in self.rows.iter().enumerate() {
            for (monomial, value) in &polynomials[index].0 {
                entries.push([row, place[self.columns.find(monomial)?], *value as usize]);
            }
        }
        let first = recorder.elimination(entries, pivots.len(), others.len())?;
        let row = |(k, &pivot): (usize, &usize)| {
            let terms = others
                .iter()
                .zip(first + (k * others.len()) as ValueId..)
                .filter(|term| !recorder.residue(term.1).is_zero());
            (
                self.columns[pivot].clone(),
                Polynomial::new(terms.map(|(&column, value)| (self.columns[column].clone(), value)).collect()),
            )
        };
        Some(Reduced { rows: pivots.iter().enumerate().map(row).collect() })
    }
}

impl Recorder {
    /// `None` once the recording is too long, as for all that follows.
    pub fn sum_of_products(&mut self, products: &[SignedProduct]) -> Option<Polynomial> {
        if self.products + products.iter().map(|own| own.0.0.len() * own.1.0.len()).sum::<usize>() > MOST_PRODUCTS {
            return None;
        }
        let mut sums: BTreeMap<Monomial, Vec<Term>> = BTreeMap::new();
        for &(left, right, is_negative) in products {
            for (first, a) in &left.0 {
                for (second, b) in &right.0 {
                    sums.entry(sum(first, second)).or_default().push(Term { factors: [*a, *b], is_negative });
                }
            }
        }
        Some(Polynomial::new(
            sums.into_iter().filter_map(|(monomial, terms)| Some((monomial, self.sum(terms)?))).collect(),
        ))
    }

    /// The equation that a pivot equals its polynomial.
    pub fn equation(&mut self, (pivot, value): &(Monomial, Polynomial)) -> Option<Polynomial> {
        let one = Polynomial::monomial(vec![0; pivot.len()]);
        self.sum_of_products(&[(value, &one, false), (&Polynomial::monomial(pivot.clone()), &one, true)])
    }

    /// The leading monomial of a polynomial, with what it equals where that is zero.
    pub fn divisor(&mut self, polynomial: &Polynomial) -> Option<(Monomial, Polynomial)> {
        let own = std::slice::from_ref(polynomial);
        Pivots::new(own, |_| 0, self).reduce(own, self)?.rows.pop()
    }

    /// Divides all the polynomials by a factor, as often as it divides all. Returns whether it did.
    pub fn divide_out(&mut self, polynomials: &mut [Polynomial], factor: &Polynomial) -> Option<bool> {
        let mut has_divided = false;
        if factor.0.len() > 1 && polynomials.iter().any(|own| !own.0.is_empty()) {
            let divisor = self.divisor(factor)?;
            loop {
                let divisions = polynomials.iter().map(|own| self.divide(own, &divisor)).collect::<Option<Vec<_>>>()?;
                if divisions.iter().any(|(_, remainder)| !remainder.0.is_empty()) {
                    break;
                }
                for (own, (quotient, _)) in polynomials.iter_mut().zip(divisions) {
                    *own = quotient;
                }
                has_divided = true;
            }
        }
        Some(has_divided)
    }

    /// Replaces each multiple of the pivot by that multiple of its polynomial, as long as there is one. Returns the quotient and
    /// the remainder of that division.
    pub fn divide(
        &mut self,
        dividend: &Polynomial,
        (pivot, value): &(Monomial, Polynomial),
    ) -> Option<(Polynomial, Polynomial)> {
        let own = |value: ValueId| vec![Term { factors: [Self::ONE, value], is_negative: false }];
        let mut open: BTreeMap<Vec<i32>, Vec<Term>> =
            dividend.0.iter().map(|term| (key(&term.0), own(term.1))).collect();
        let (mut quotient, mut remainder) = (Vec::new(), Vec::new());
        while let Some((highest, terms)) = open.pop_last() {
            let (monomial, Some(coefficient)) = (monomial_of(&highest), self.sum(terms)) else { continue };
            if self.products > MOST_PRODUCTS {
                return None;
            }
            if !divides(pivot, &monomial) {
                remainder.push((monomial, coefficient));
                continue;
            }
            let factor = difference(&monomial, pivot);
            for (lower, weight) in &value.0 {
                open.entry(key(&sum(&factor, lower)))
                    .or_default()
                    .push(Term { factors: [coefficient, *weight], is_negative: false });
            }
            quotient.push((factor, coefficient));
        }
        Some((Polynomial(quotient), Polynomial(remainder)))
    }

    /// The polynomial with each unknown replaced by its image, by Horner's scheme in the unknown that most terms hold. Products
    /// of two images are recorded once, however many polynomials need them.
    pub fn substitute(
        &mut self,
        polynomial: &Polynomial,
        images: &[Polynomial],
        unknowns: usize,
    ) -> Option<Polynomial> {
        let one = Polynomial::monomial(vec![0; unknowns]);
        let (mut rest, mut parts) = (polynomial.0.clone(), Vec::new());
        for (monomial, value) in rest.extract_if(.., |term| degree(&term.0) <= 2) {
            let mut factors = (0..monomial.len()).flat_map(|j| std::iter::repeat_n(&images[j], monomial[j] as usize));
            let image =
                self.sum_of_products(&[(factors.next().unwrap_or(&one), factors.next().unwrap_or(&one), false)])?;
            parts.push((Polynomial(vec![(vec![0; unknowns], value)]), image));
        }
        while !rest.is_empty() {
            let j = (0..images.len()).max_by_key(|&j| rest.iter().filter(|term| term.0[j] > 0).count())?;
            let lowered = rest
                .extract_if(.., |term| term.0[j] > 0)
                .map(|(monomial, value)| (stepped(&monomial, j, -1), value))
                .collect();
            parts.push((self.substitute(&Polynomial(lowered), images, unknowns)?, images[j].clone()));
        }
        self.sum_of_products(&parts.iter().map(|(left, right)| (left, right, false)).collect::<Vec<_>>())
    }
}
