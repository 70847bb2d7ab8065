//! The supports that the solver works on: no negative exponents, and a note of the unknowns that may not be zero.

use super::monomial::{Monomial, Support};
use super::system::{Definition, abridged, term_count};
use crate::base::error::{Result, error};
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

    pub fn with_nonzero(mut supports: Vec<Support>, nonzero: Vec<bool>) -> Self {
        for support in &mut supports {
            for j in (0..nonzero.len()).filter(|&j| nonzero[j]) {
                let lowest = support.iter().map(|monomial| monomial[j]).min().unwrap_or(0);
                support.iter_mut().for_each(|monomial| monomial[j] -= lowest);
            }
        }
        Self { supports, nonzero }
    }

    /// The shape of a system that has enough equations for isolated roots. Zero polynomials are left out.
    pub fn determined(system: &Definition, torus: bool) -> Result<Self> {
        let supports: Vec<_> = system.supports.iter().filter(|support| !support.is_empty()).cloned().collect();
        let (names, unknowns) = (&system.variables, system.unknowns());
        if supports.len() >= unknowns {
            // A division excludes zero even where it cancels, as in `x^2/x`.
            let divisors = system.problem.divisors(unknowns);
            let Self { supports, nonzero } = Self::new(&supports, unknowns, false);
            // An angle is no coordinate of the torus, and neither are its cosine and sine.
            let is_on_torus = |j: usize| torus && j < names.len() && !system.problem.angles.contains(&j);
            return Ok(Self::with_nonzero(
                supports,
                (0..unknowns).map(|j| nonzero[j] || divisors[j] || is_on_torus(j)).collect(),
            ));
        }
        let zero = system.supports.iter().position(Vec::is_empty);
        let zero = zero.map(|i| format!("; polynomial {} is zero", i + 1)).unwrap_or_default();
        Err(error!(
            Underdetermined,
            "too few equations: {} for the {} unknowns {}{zero}{}",
            supports.len().saturating_sub(system.problem.extra_unknowns()),
            names.len(),
            abridged(names),
            missing_product(names).unwrap_or_default()
        ))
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

/// A hint when a name, such as `xy`, looks like a product.
fn missing_product(names: &[String]) -> Option<String> {
    let known = |part: &str| names.iter().any(|name| name == part);
    let splits = names.iter().flat_map(|name| {
        name.char_indices().skip(1).filter(|(_, letter)| letter.is_alphabetic()).map(|(at, _)| name.split_at(at))
    });
    let score =
        |&(a, b): &(&str, &str)| usize::from(known(a)) + usize::from(known(b)) + usize::from(a.len() + b.len() == 2);
    let (a, b) = splits.filter(|split| score(split) > 0).max_by_key(score)?;
    Some(format!("; `{a}{b}` is one name, so write `{a}*{b}` for a product"))
}
