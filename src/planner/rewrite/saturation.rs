//! Removes the solutions on which something excluded is zero, where it divides no equation by itself.
//!
//! A combination of the equations' multiples may still be a multiple of the excluded polynomial w. Its quotient then vanishes at
//! every root too. So each multiple is divided by w, and the remainders are eliminated (Larsson, Åström and Oskarsson, 2017).

use super::form::Form;
use super::polynomial::{Pivots, Polynomial};
use crate::base::random::Random;
use crate::poly::monomial::{Monomial, all_up_to, count_up_to, sum};

/// The multiples have at most this many degrees more than the highest equation, and so many monomials.
const MOST_EXTRA_DEGREES: i32 = 2;
const MOST_MONOMIALS: f64 = 300.0;

/// The multiples of the equations up to a total degree.
fn multiples(form: &Form, total: i32) -> Vec<Polynomial> {
    let mut multiples = Vec::new();
    for equation in form.equations.iter().filter(|own| own.degree() <= total) {
        for shift in all_up_to(form.unknowns(), total - equation.degree()) {
            multiples.push(equation.mapped(|monomial| Some(sum(monomial, &shift))));
        }
    }
    multiples
}

/// `None` unless that degree gives a new equation.
fn saturated(mut form: Form, excluded: &Polynomial, total: i32) -> Option<Form> {
    let (n, divisor) = (form.unknowns(), form.recorder.divisor(excluded)?);
    // One more exponent tells the terms of the quotient from those of the remainder.
    let marked = |own: &Polynomial, mark: i32| own.mapped(|monomial| Some([&monomial[..], &[mark]].concat())).0;
    let mut rows = Vec::new();
    for multiple in multiples(&form, total) {
        let (quotient, remainder) = form.recorder.divide(&multiple, &divisor)?;
        rows.push(Polynomial::new([marked(&quotient, 1), marked(&remainder, 0)].concat()));
    }
    let reduced = Pivots::new(&rows, |monomial: &Monomial| monomial[n] as usize, &form.recorder)
        .reduce(&rows, &mut form.recorder)?;

    let mut known = multiples(&form, total - excluded.degree());
    let first_new = known.len();
    for row in reduced.rows.iter().rev().filter(|row| row.0[n] == 1) {
        known.push(form.recorder.equation(row)?.mapped(|monomial| Some(monomial[..n].to_vec())));
    }
    let independent = Pivots::new(&known, |_| 0, &form.recorder).rows;
    let new: Vec<_> = independent.into_iter().filter(|&row| row >= first_new).map(|row| known[row].clone()).collect();
    if new.is_empty() {
        return None;
    }
    form.equations.extend(new);
    form.steps.push("saturated by what is excluded".into());
    Some(form)
}

pub fn by_excluded(form: &Form, _: &mut Random) -> Vec<Form> {
    let Some(excluded) = form.excluded.iter().find(|own| own.0.len() > 1) else { return Vec::new() };
    let highest = form.equations.iter().map(Polynomial::degree).max().unwrap_or(0);
    (highest..=highest + MOST_EXTRA_DEGREES)
        .take_while(|&total| count_up_to(form.unknowns(), total) <= MOST_MONOMIALS)
        .filter_map(|total| saturated(form.clone(), excluded, total))
        .collect()
}
