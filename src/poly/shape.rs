//! The supports that the solver works on: no negative exponents, and a note of the unknowns that may not be zero.

use super::monomial::{Monomial, Support};
use super::system::{Definition, abridged, term_count};
use crate::base::error::{Error, Result, error};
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

    /// The shape of a system that has enough equations for isolated roots. Zero polynomials are left out.
    pub fn determined(system: &Definition, torus: bool) -> Result<Self> {
        let supports: Vec<_> = system.supports.iter().filter(|support| !support.is_empty()).cloned().collect();
        let unknowns = system.unknowns();
        if supports.len() < unknowns {
            return Err(too_few_equations(system, supports.len()));
        }
        // A division excludes zero even where it cancels, as in `x^2/x`.
        let divisors = system.problem.divisors(unknowns);
        let Self { supports, nonzero } = Self::new(&supports, unknowns, false);
        // An angle is no coordinate of the torus, and neither are its cosine and sine.
        let is_on_torus = |j: usize| torus && j < system.variables.len() && !system.problem.angles.contains(&j);
        Ok(Self::with_nonzero(supports, (0..unknowns).map(|j| nonzero[j] || divisors[j] || is_on_torus(j)).collect()))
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

/// The error for a system of which only so many equations are not zero. It leaves out those that the library added.
fn too_few_equations(system: &Definition, equations: usize) -> Error {
    let names = &system.variables;
    let zero = system.supports.iter().position(Vec::is_empty);
    let zero = zero.map(|i| format!("; polynomial {} is zero", i + 1)).unwrap_or_default();
    error!(
        Underdetermined,
        "too few equations: {} for the {} unknowns {}{zero}{}",
        equations.saturating_sub(system.problem.extra_unknowns()),
        names.len(),
        abridged(names),
        missing_product(names).unwrap_or_default()
    )
}

/// A hint when a name, such as `xy`, looks like a product.
fn missing_product(names: &[String]) -> Option<String> {
    let known = |part: &str| names.iter().any(|name| name == part);
    let splits = names.iter().flat_map(|name| {
        name.char_indices().skip(1).filter(|(_, letter)| letter.is_alphabetic()).map(|(at, _)| name.split_at(at))
    });
    // A split is likelier for each part that is itself an unknown, and if the name has just two letters.
    let score =
        |&(a, b): &(&str, &str)| usize::from(known(a)) + usize::from(known(b)) + usize::from(a.len() + b.len() == 2);
    let (a, b) = splits.filter(|split| score(split) > 0).max_by_key(score)?;
    Some(format!("; `{a}{b}` is one name, so write `{a}*{b}` for a product"))
}
