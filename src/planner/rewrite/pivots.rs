//! Gaussian elimination on polynomials, with a column for each monomial.
//!
//! The pivots are found modulo the prime, and nothing is recorded for that. Only an elimination whose result is needed becomes a
//! stage for the lanes.

use super::polynomial::{Polynomial, Rule};
use super::recorder::Recorder;
use crate::math::base::control::Budget;
use crate::math::base::order::StableOrder;
use crate::math::linalg::echelon::Echelon;
use crate::math::poly::monomial::{Monomial, MonomialSet, grevlex};
use crate::plan::matrix::arrange::inverse;
use crate::plan::rewriting::{MOST_COLUMNS, MOST_ROWS, ValueId};

/// The columns of some polynomials in a given order, and which rows and columns an elimination would pivot on.
pub struct Pivots {
    columns: MonomialSet,
    /// The polynomials that are no combinations of earlier ones.
    pub rows: Vec<usize>,
    /// For each column.
    is_pivot: Vec<bool>,
}

impl Pivots {
    /// The higher monomials are eliminated first.
    pub fn new(polynomials: &[Polynomial], recorder: &Recorder) -> Self {
        Self::by_class(polynomials, |_| 0, recorder)
    }

    /// The monomials of a lower class are eliminated first, and within a class the higher ones.
    pub fn by_class(polynomials: &[Polynomial], class: impl Fn(&Monomial) -> usize, recorder: &Recorder) -> Self {
        let mut monomials = polynomials.iter().flat_map(Polynomial::monomials).collect::<MonomialSet>().into_list();
        monomials.order_by(|a, b| class(a).cmp(&class(b)).then_with(|| grevlex(b, a)));
        let columns: MonomialSet = monomials.iter().collect();
        let mut echelon = Echelon::new(columns.len());
        let mut unlimited = Budget::new(f64::MAX);
        let mut rows = Vec::new();
        for (row, polynomial) in polynomials.iter().enumerate() {
            let entry =
                |(monomial, value): &(Monomial, ValueId)| Some((columns.find(monomial)?, recorder.residue(*value)));
            if echelon.insert(polynomial.terms.iter().filter_map(entry), &mut unlimited).is_some() {
                rows.push(row);
            }
        }
        Self { is_pivot: (0..columns.len()).map(|column| echelon.is_pivot(column)).collect(), columns, rows }
    }

    /// Whether the elimination solves for this monomial.
    pub fn has(&self, monomial: &[i32]) -> bool {
        self.columns.find(monomial).is_some_and(|column| self.is_pivot[column])
    }

    /// Records the elimination, and returns each pivot in terms of the other monomials. `None` if it is too large, or leaves no
    /// other monomial.
    pub fn reduce(&self, polynomials: &[Polynomial], recorder: &mut Recorder) -> Option<Vec<Rule>> {
        let (pivots, others): (Vec<usize>, Vec<usize>) =
            (0..self.columns.len()).partition(|&column| self.is_pivot[column]);
        if !(1..=MOST_ROWS).contains(&pivots.len()) || !(1..=MOST_COLUMNS).contains(&others.len()) {
            return None;
        }
        let position = inverse(&[&pivots[..], &others].concat());
        let mut entries = Vec::new();
        for (row, &index) in self.rows.iter().enumerate() {
            for (monomial, value) in &polynomials[index].terms {
                entries.push([row, position[self.columns.find(monomial)?], *value as usize]);
            }
        }
        let first = recorder.elimination(entries, pivots.len(), others.len())?;
        let mut rules = Vec::new();
        for (k, &pivot) in pivots.iter().enumerate() {
            let values = first + (k * others.len()) as ValueId..;
            let nonzero = others.iter().zip(values).filter(|&(_, value)| !recorder.residue(value).is_zero());
            let terms = nonzero.map(|(&column, value)| (self.columns[column].clone(), value)).collect();
            rules.push(Rule { pivot: self.columns[pivot].clone(), value: Polynomial::new(terms) });
        }
        Some(rules)
    }
}
