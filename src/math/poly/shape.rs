//! The supports that the solver works on: no negative exponents, and a note of the unknowns that may not be zero.

use super::monomial::{Monomial, Support};
use super::sizes::term_count;
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub supports: Vec<Support>,
    /// For each unknown, whether roots where it is zero are left out.
    pub nonzero: Vec<bool>,
}

impl Shape {
    /// Divides each polynomial by its lowest power of each unknown that may not be zero: those with a negative
    /// exponent somewhere, or all on the torus.
    pub fn new(supports: &[Support], unknowns: usize, torus: bool) -> Self {
        let nonzero: Vec<bool> =
            (0..unknowns).map(|j| torus || supports.iter().flatten().any(|monomial| monomial[j] < 0)).collect();
        Self::with_nonzero(supports.to_vec(), nonzero)
    }

    /// The same, given the unknowns that may not be zero.
    pub fn with_nonzero(mut supports: Vec<Support>, nonzero: Vec<bool>) -> Self {
        for support in &mut supports {
            for j in (0..nonzero.len()).filter(|&j| nonzero[j]) {
                let lowest = support.iter().map(|monomial| monomial[j]).min().unwrap_or(0);
                for monomial in support.iter_mut() {
                    monomial[j] -= lowest;
                }
            }
        }
        Self { supports, nonzero }
    }

    pub fn unknowns(&self) -> usize {
        self.nonzero.len()
    }

    pub fn equations(&self) -> usize {
        self.supports.len()
    }

    pub fn is_square(&self) -> bool {
        self.equations() == self.unknowns()
    }

    /// Whether the supports are the same but for the order of their terms.
    pub fn has_same_terms(&self, other: &Self) -> bool {
        let as_sets = |shape: &Self| -> Vec<BTreeSet<Monomial>> {
            shape.supports.iter().map(|support| support.iter().cloned().collect()).collect()
        };
        self.nonzero == other.nonzero && as_sets(self) == as_sets(other)
    }

    /// Whether every polynomial has a constant term.
    pub fn has_constant_terms(&self) -> bool {
        self.supports.iter().all(|support| support.iter().any(|monomial| monomial.iter().all(|&power| power == 0)))
    }

    /// Whether a system with as many isolated roots as its stable mixed volume, and at least one, has no other solution.
    /// A curve would take some of that number with it to infinity (Bernstein's second theorem), unless it lay where some
    /// unknowns are zero and an equation without a constant term vanishes with them.
    pub fn has_no_curve_when_full(&self) -> bool {
        self.has_constant_terms() || !self.nonzero.contains(&false)
    }

    pub fn terms(&self) -> usize {
        term_count(&self.supports)
    }

    /// Where each polynomial's coefficients stand in the list of all.
    pub fn ranges(&self) -> Vec<Range<usize>> {
        let next = |start: &mut usize, support: &Support| {
            *start += support.len();
            Some(*start - support.len()..*start)
        };
        self.supports.iter().scan(0, next).collect()
    }
}
