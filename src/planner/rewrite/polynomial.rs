//! Polynomials whose coefficients are recorded values. What is here moves terms about, and so records nothing.

use super::recorder::Recorder;
use crate::math::base::order::StableOrder;
use crate::math::poly::monomial::{Monomial, degree, grevlex};
use crate::plan::rewriting::{Polynomials, ValueId};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial {
    /// Each monomial with its coefficient, the highest first.
    pub terms: Vec<(Monomial, ValueId)>,
}

/// An equation that is solved for one of its monomials: `pivot = value`.
pub struct Rule {
    pub pivot: Monomial,
    pub value: Polynomial,
}

impl Polynomial {
    /// Takes the terms in any order.
    pub fn new(mut terms: Vec<(Monomial, ValueId)>) -> Self {
        terms.order_by(|a, b| grevlex(&b.0, &a.0));
        Self { terms }
    }

    pub fn monomial(monomial: Monomial) -> Self {
        Self { terms: vec![(monomial, Recorder::ONE)] }
    }

    pub fn one(unknowns: usize) -> Self {
        Self::monomial(vec![0; unknowns])
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.terms.iter().map(|(monomial, _)| monomial)
    }

    /// `None` if it has no such term.
    pub fn coefficient(&self, monomial: &[i32]) -> Option<ValueId> {
        self.terms.iter().find(|(own, _)| own == monomial).map(|&(_, value)| value)
    }

    pub fn degree(&self) -> i32 {
        self.monomials().next().map_or(0, |highest| degree(highest))
    }

    /// The total degree in some of the unknowns.
    pub fn degree_in(&self, unknowns: &[usize]) -> i32 {
        self.monomials().map(|monomial| degree_in(monomial, unknowns)).max().unwrap_or(0)
    }

    /// With each monomial replaced by another. No two may become one.
    pub fn mapped(&self, change: impl Fn(&Monomial) -> Monomial) -> Self {
        Self::new(self.terms.iter().map(|(monomial, value)| (change(monomial), *value)).collect())
    }

    /// The terms whose monomials pass a test.
    pub fn filtered(&self, keeps: impl Fn(&Monomial) -> bool) -> Self {
        Self { terms: self.terms.iter().filter(|(monomial, _)| keeps(monomial)).cloned().collect() }
    }

    /// With the exponents of the given unknowns alone. Those must suffice to tell the terms apart.
    pub fn in_unknowns(&self, kept: &[usize]) -> Self {
        self.mapped(|monomial| kept.iter().map(|&j| monomial[j]).collect())
    }

    /// With one more unknown, which stands last, and whose powers make it homogeneous in the given unknowns.
    pub fn homogenised(&self, unknowns: &[usize]) -> Self {
        let top = self.degree_in(unknowns);
        self.mapped(|monomial| [&monomial[..], &[top - degree_in(monomial, unknowns)]].concat())
    }
}

/// The total degree of a monomial in some of the unknowns.
pub fn degree_in(monomial: &[i32], unknowns: &[usize]) -> i32 {
    unknowns.iter().map(|&j| monomial[j]).sum()
}

/// The polynomials as a plan stores them.
pub fn listed(polynomials: &[Polynomial]) -> Polynomials {
    Polynomials {
        supports: polynomials.iter().map(|polynomial| polynomial.monomials().cloned().collect()).collect(),
        coefficients: polynomials.iter().flat_map(|polynomial| &polynomial.terms).map(|&(_, value)| value).collect(),
    }
}
