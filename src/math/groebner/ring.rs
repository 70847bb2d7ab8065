//! Polynomials over a field, in the unknowns of a problem and one spare unknown, which comes last.
//!
//! The spare unknown s serves to say that a polynomial w is not zero, by the equation `s w = 1`.

use crate::math::base::random::Random;
use crate::math::numbers::arithmetic::ExactField;
use crate::math::poly::monomial_table::{MonomialId, MonomialTable, Terms};
use std::cmp::Ordering;

/// An order of the monomials.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// Graded reverse lexicographic.
    Graded,
    /// By the power of the spare unknown first. Those members of a Gröbner basis that lack this unknown then generate all
    /// polynomials of the ideal that lack it.
    EliminateSpare,
}

pub struct Ring<F> {
    pub field: F,
    pub table: MonomialTable,
    pub order: Order,
    pub random: Random,
}

/// Terms in falling order. The first coefficient is one.
#[derive(Clone, Debug)]
pub struct Polynomial<V> {
    pub monomials: Vec<MonomialId>,
    pub coefficients: Vec<V>,
}

impl<V: Clone> Polynomial<V> {
    pub fn leading(&self) -> MonomialId {
        self.monomials[0]
    }

    pub fn terms(&self) -> Terms<V> {
        self.monomials.iter().copied().zip(self.coefficients.iter().cloned()).collect()
    }
}

impl<F: ExactField> Ring<F> {
    pub fn new(field: F, unknowns: usize, random: Random) -> Self {
        Self { field, table: MonomialTable::new(unknowns + 1), order: Order::Graded, random }
    }

    /// The index of the spare unknown, which is the number of the others.
    pub fn spare(&self) -> usize {
        self.table.unknowns() - 1
    }

    pub fn compare(&self, a: MonomialId, b: MonomialId) -> Ordering {
        let (first, second) = (self.table.exponents(a), self.table.exponents(b));
        let by_spare = if self.order == Order::Graded { Ordering::Equal } else { first.last().cmp(&second.last()) };
        by_spare
            .then_with(|| self.table.degree(a).cmp(&self.table.degree(b)))
            .then_with(|| second.iter().rev().cmp(first.iter().rev()))
    }

    /// The multiple whose leading coefficient is one; `None` for zero.
    pub fn monic(&self, mut terms: Terms<F::Value>) -> Option<Polynomial<F::Value>> {
        terms.sort_unstable_by(|a, b| self.compare(b.0, a.0));
        let scale = self.field.invert(&terms.first()?.1)?;
        let (monomials, coefficients) = terms.iter().map(|term| (term.0, self.field.multiply(&term.1, &scale))).unzip();
        Some(Polynomial { monomials, coefficients })
    }
}
