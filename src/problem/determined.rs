//! The shape of a system, or the reason why its equations are too few.

use super::system::{Definition, abridged};
use crate::math::base::error::{Error, Result, error};
use crate::math::poly::shape::Shape;

impl Shape {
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
