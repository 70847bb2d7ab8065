//! Removes unknowns by equations that give them outright.

use super::form::Form;
use super::polynomial::{Pivots, Polynomial, degree_in, exponents_of, listed};
use super::sets::largest_sets;
use crate::base::random::Random;
use crate::plan::rewriting::Change;
use crate::poly::monomial::{Monomial, degree, unit};

/// Where linear equations leave an affine space, takes an orthonormal basis of it, with the constant as one more coordinate.
/// No choice of free unknowns is as well conditioned, and a root that is far out in the given unknowns is not so in these.
pub fn on_linear_equations(form: &Form, random: &mut Random) -> Vec<Form> {
    charted(form.clone(), random).into_iter().collect()
}

fn charted(mut form: Form, random: &mut Random) -> Option<Form> {
    let (linear, others): (Vec<Polynomial>, Vec<Polynomial>) =
        form.equations.iter().cloned().partition(|own| own.degree() <= 1);
    let (replaced, kept): (Vec<usize>, Vec<usize>) =
        (0..form.unknowns()).partition(|&j| linear.iter().any(|own| own.degree_in(&[j]) > 0));
    let new = replaced.len().checked_sub(linear.len()).filter(|&new| new > 0 && !linear.is_empty())?;
    let (n, width, count) = (form.unknowns(), replaced.len() + 1, kept.len() + new);
    let columns: Vec<Monomial> = replaced.iter().map(|&j| unit(n, j)).chain([vec![0; n]]).collect();
    let entry = |own: &Polynomial, column: &Monomial| own.0.iter().find(|term| term.0 == *column).map(|term| term.1);
    let entries = linear.iter().flat_map(|own| columns.iter().map(|column| entry(own, column))).collect();
    let basis = form.recorder.null_space(entries, width, random);

    // The last image is that of the constant, by whose powers each equation is made homogeneous in the replaced unknowns.
    let combination = |i: usize| {
        Polynomial::new((0..=new).map(|k| (unit(count, kept.len() + k), basis + (k * width + i) as u32)).collect())
    };
    let image = |j: usize| match kept.binary_search(&j) {
        Ok(position) => Polynomial::monomial(unit(count, position)),
        Err(before) => combination(j - before),
    };
    let images: Vec<Polynomial> = (0..=n).map(image).collect();
    let mut equations = Vec::new();
    for own in &others {
        let top = own.degree_in(&replaced);
        let homogeneous =
            own.mapped(|monomial| Some([&monomial[..], &[top - degree_in(monomial, &replaced)]].concat()));
        equations.push(form.recorder.substitute(&homogeneous, &images, count)?);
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

/// The first equations that an elimination solves for each of the unknowns in terms of the others alone, with their pivots.
fn solving(form: &Form, unknowns: &[usize]) -> Option<(usize, Pivots)> {
    let rank = |monomial: &Monomial| match (degree_in(monomial, unknowns), degree(monomial)) {
        (0, _) => 2,
        (_, 1) => 1,
        _ => 0,
    };
    let mut ends = (unknowns.len()..=form.equations.len())
        .filter(|&end| form.equations.get(end).is_none_or(|next| next.degree() > form.equations[end - 1].degree()));
    ends.find_map(|end| {
        let pivots = Pivots::new(&form.equations[..end], rank, &form.recorder);
        unknowns.iter().all(|&j| pivots.has(&unit(form.unknowns(), j))).then_some((end, pivots))
    })
}

fn substituted(mut form: Form, eliminated: Vec<usize>) -> Option<Form> {
    let (n, (end, pivots)) = (form.unknowns(), solving(&form, &eliminated)?);
    let kept: Vec<usize> = (0..n).filter(|j| !eliminated.contains(j)).collect();
    let mut rows = pivots.reduce(&form.equations[..end], &mut form.recorder)?.rows;
    let mut images = vec![Polynomial::default(); n];
    for (position, &j) in kept.iter().enumerate() {
        images[j] = Polynomial::monomial(unit(kept.len(), position));
    }
    for &j in &eliminated {
        let (_, value) = rows.remove(rows.iter().position(|row| row.0 == unit(n, j))?);
        images[j] = value.mapped(|monomial| Some(exponents_of(monomial, &kept)));
    }
    let mut equations = rows.iter().map(|row| form.recorder.equation(row)).collect::<Option<Vec<_>>>()?;
    equations.extend_from_slice(&form.equations[end..]);
    let equations =
        equations.iter().map(|own| form.recorder.substitute(own, &images, kept.len())).collect::<Option<_>>()?;
    let values = listed(&eliminated.iter().map(|&j| images[j].clone()).collect::<Vec<_>>());
    let step = format!("solved for {} and substituted", form.names_of(&eliminated));
    form.apply(Change::Substitution { eliminated, values }, Vec::new(), equations, step);
    Some(form)
}

/// Where combinations of the equations give some unknowns as polynomials in the others, as the differences of spheres do.
pub fn by_substitution(form: &Form, _: &mut Random) -> Vec<Form> {
    let is_term = |j: usize| {
        form.equations.iter().any(|own| own.monomials().any(|monomial| *monomial == unit(form.unknowns(), j)))
    };
    let candidates: Vec<usize> = (0..form.unknowns()).filter(|&j| is_term(j)).collect();
    let sets = largest_sets(&candidates, |set| set.len() < form.unknowns() && solving(form, set).is_some());
    sets.into_iter().filter_map(|set| substituted(form.clone(), set)).collect()
}

/// The equations in reduced echelon form. Each then has a leading monomial of its own, and their multiples overlap less.
pub fn in_echelon_form(form: &Form) -> Option<Form> {
    let mut next = form.clone();
    let rows = Pivots::new(&form.equations, |_| 0, &form.recorder).reduce(&form.equations, &mut next.recorder)?.rows;
    next.equations = rows.iter().map(|row| next.recorder.equation(row)).collect::<Option<_>>()?;
    next.steps.push("reduced the equations among themselves".into());
    let terms = |form: &Form| form.equations.iter().map(|own| own.0.len()).sum::<usize>();
    (terms(&next) < terms(form)).then_some(next)
}
