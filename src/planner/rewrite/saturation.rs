//! Removes the solutions on which something excluded is zero, where it divides no equation by itself.
//!
//! A combination of the equations' multiples may still be a multiple of the excluded polynomial w. Its quotient then vanishes at
//! every root too. So each multiple is divided by w, and the remainders are eliminated (Larsson, Åström and Oskarsson, 2017).

use super::form::Form;
use super::pivots::Pivots;
use super::polynomial::Polynomial;
use crate::math::base::random::Random;
use crate::math::poly::monomial::{Monomial, all_up_to, count_up_to, sum};

/// The multiples have at most this many degrees more than the highest equation, and so many monomials.
const MOST_EXTRA_DEGREES: i32 = 2;
const MOST_MONOMIALS: f64 = 300.0;

/// The multiples of the equations up to a total degree.
fn multiples(form: &Form, total: i32) -> Vec<Polynomial> {
    let mut multiples = Vec::new();
    for equation in form.equations.iter().filter(|equation| equation.degree() <= total) {
        for shift in all_up_to(form.unknowns(), total - equation.degree()) {
            multiples.push(equation.mapped(|monomial| sum(monomial, &shift)));
        }
    }
    multiples
}

/// The form with the quotients that the multiples up to a total degree give. `None` unless one of them is a new equation.
fn saturated(mut form: Form, excluded: &Polynomial, total: i32) -> Option<Form> {
    let n = form.unknowns();
    let divisor = form.recorder.divisor(excluded)?;
    // One more exponent tells the terms of the quotient, where it is 1, from those of the remainder, which are eliminated first.
    let marked = |part: &Polynomial, mark: i32| part.mapped(|monomial| [&monomial[..], &[mark]].concat()).terms;
    let mut rows = Vec::new();
    for multiple in multiples(&form, total) {
        let division = form.recorder.divide(&multiple, &divisor)?;
        rows.push(Polynomial::new([marked(&division.quotient, 1), marked(&division.remainder, 0)].concat()));
    }
    let pivots = Pivots::by_class(&rows, |monomial: &Monomial| monomial[n] as usize, &form.recorder);
    let rules = pivots.reduce(&rows, &mut form.recorder)?;

    // A row whose pivot is in the quotient has no remainder. It is new unless it is a combination of the equations' multiples.
    let mut known = multiples(&form, total - excluded.degree());
    let first_new = known.len();
    for rule in rules.iter().rev().filter(|rule| rule.pivot[n] == 1) {
        known.push(form.recorder.equation(rule)?.mapped(|monomial| monomial[..n].to_vec()));
    }
    let independent = Pivots::new(&known, &form.recorder).rows;
    let new: Vec<_> = independent.into_iter().filter(|&row| row >= first_new).map(|row| known[row].clone()).collect();
    if new.is_empty() {
        return None;
    }
    form.equations.extend(new);
    form.steps.push("saturated by what is excluded".into());
    Some(form)
}

/// Saturates by the first excluded polynomial that is no monomial. Each degree of the multiples may give a form of its own.
pub fn by_excluded(form: &Form, _: &mut Random) -> Vec<Form> {
    let Some(excluded) = form.excluded.iter().find(|factor| factor.terms.len() > 1) else { return Vec::new() };
    let highest = form.degree();
    (highest..=highest + MOST_EXTRA_DEGREES)
        .take_while(|&total| count_up_to(form.unknowns(), total) <= MOST_MONOMIALS)
        .filter_map(|total| saturated(form.clone(), excluded, total))
        .collect()
}
