//! Removes unknowns by equations that give them outright.
//!
//! Linear equations leave an affine space, and coordinates on it replace their unknowns. More generally, a combination of the
//! equations may give an unknown as a polynomial in the others, which then takes its place.

use super::form::Form;
use super::pivots::Pivots;
use super::polynomial::{Polynomial, degree_in, listed};
use super::sets::largest_sets;
use crate::math::base::random::Random;
use crate::math::poly::monomial::{Monomial, degree, unit};
use crate::plan::rewriting::{Change, ValueId};

/// Where linear equations leave an affine space, takes an orthonormal basis of it, with the constant as one more coordinate.
/// No choice of free unknowns is as well conditioned, and a root that is far out in the given unknowns is not so in these.
pub fn on_linear_equations(form: &Form, random: &mut Random) -> Vec<Form> {
    charted(form.clone(), random).into_iter().collect()
}

fn charted(mut form: Form, random: &mut Random) -> Option<Form> {
    let (linear, others): (Vec<Polynomial>, Vec<Polynomial>) =
        form.equations.iter().cloned().partition(|equation| equation.degree() <= 1);
    let n = form.unknowns();
    let (replaced, kept): (Vec<usize>, Vec<usize>) =
        (0..n).partition(|&j| linear.iter().any(|equation| equation.degree_in(&[j]) > 0));
    if linear.is_empty() || replaced.len() <= linear.len() {
        return None;
    }
    let new = replaced.len() - linear.len();
    let columns: Vec<Monomial> = replaced.iter().map(|&j| unit(n, j)).chain([vec![0; n]]).collect();
    let entries =
        linear.iter().flat_map(|equation| columns.iter().map(|column| equation.coefficient(column))).collect();
    let basis = form.recorder.null_space(entries, columns.len(), random);

    // Coordinate i of the combination of the basis. The weight of its last vector is one: that unit vector is past the last
    // unknown, and so is the constant monomial.
    let unknowns = kept.len() + new;
    let combination = |i: usize| {
        let term = |k: usize| (unit(unknowns, kept.len() + k), basis + (k * columns.len() + i) as ValueId);
        Polynomial::new((0..=new).map(term).collect())
    };
    let image = |j: usize| match kept.binary_search(&j) {
        Ok(position) => Polynomial::monomial(unit(unknowns, position)),
        Err(kept_before) => combination(j - kept_before),
    };
    // The last image is that of the constant, by whose powers each equation is made homogeneous in the replaced unknowns.
    let images: Vec<Polynomial> = (0..=n).map(image).collect();
    let mut equations = Vec::new();
    for equation in &others {
        equations.push(form.recorder.substitute(&equation.homogenised(&replaced), &images, unknowns)?);
    }
    let step = format!(
        "replaced {} by {new} coordinates on the solutions of {} linear equations",
        form.names_of(&replaced),
        linear.len()
    );
    let names = (1..=new).map(|k| format!("coordinate {k}")).collect();
    form.apply(Change::Chart { replaced, new, basis }, names, equations, step);
    Some(form)
}

/// The number of leading equations that an elimination solves for each of the unknowns, and its pivots. It takes the equations
/// of the lowest degrees that suffice.
fn solving_equations(form: &Form, unknowns: &[usize]) -> Option<(usize, Pivots)> {
    // Higher terms that hold the unknowns are eliminated first, and then the unknowns, so that only the others are left.
    let class = |monomial: &Monomial| match (degree_in(monomial, unknowns), degree(monomial)) {
        (0, _) => 2,
        (_, 1) => 1,
        _ => 0,
    };
    let ends_a_degree =
        |&end: &usize| form.equations.get(end).is_none_or(|next| next.degree() > form.equations[end - 1].degree());
    (unknowns.len()..=form.equations.len()).filter(ends_a_degree).find_map(|end| {
        let pivots = Pivots::by_class(&form.equations[..end], class, &form.recorder);
        unknowns.iter().all(|&j| pivots.has(&unit(form.unknowns(), j))).then_some((end, pivots))
    })
}

/// The form with the given unknowns solved for, and substituted in the equations that are left.
fn substituted(mut form: Form, eliminated: Vec<usize>) -> Option<Form> {
    let n = form.unknowns();
    let kept = form.other_unknowns(&eliminated);
    let (end, pivots) = solving_equations(&form, &eliminated)?;
    let mut rules = pivots.reduce(&form.equations[..end], &mut form.recorder)?;
    let mut images = vec![Polynomial::default(); n];
    for (position, &j) in kept.iter().enumerate() {
        images[j] = Polynomial::monomial(unit(kept.len(), position));
    }
    for &j in &eliminated {
        let rule = rules.remove(rules.iter().position(|rule| rule.pivot == unit(n, j))?);
        images[j] = rule.value.in_unknowns(&kept);
    }
    let mut rest = rules.iter().map(|rule| form.recorder.equation(rule)).collect::<Option<Vec<_>>>()?;
    rest.extend_from_slice(&form.equations[end..]);
    let equations =
        rest.iter().map(|equation| form.recorder.substitute(equation, &images, kept.len())).collect::<Option<_>>()?;
    let values = listed(&eliminated.iter().map(|&j| images[j].clone()).collect::<Vec<_>>());
    let step = format!("solved for {} and substituted", form.names_of(&eliminated));
    form.apply(Change::Substitution { eliminated, values }, Vec::new(), equations, step);
    Some(form)
}

/// Where combinations of the equations give some unknowns as polynomials in the others, as the differences of spheres do.
pub fn by_substitution(form: &Form, _: &mut Random) -> Vec<Form> {
    let is_term =
        |j: usize| form.equations.iter().any(|equation| equation.coefficient(&unit(form.unknowns(), j)).is_some());
    let candidates: Vec<usize> = (0..form.unknowns()).filter(|&j| is_term(j)).collect();
    let sets = largest_sets(&candidates, |set| set.len() < form.unknowns() && solving_equations(form, set).is_some());
    sets.into_iter().filter_map(|set| substituted(form.clone(), set)).collect()
}
