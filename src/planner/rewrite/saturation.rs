//! Removes the solutions on which something excluded is zero, where it divides no equation by itself.
//!
//! A combination of the equations' multiples may still be a multiple of the excluded polynomial w. Its quotient then vanishes at
//! every root too. So each multiple is divided by w, and the remainders are eliminated (Larsson, Åström and Oskarsson, 2017).

use super::form::Form;
use super::pivots::Pivots;
use super::polynomial::Polynomial;
use super::recorder::Recorder;
use crate::math::base::control::Budget;
use crate::math::base::number::Field;
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::linalg::echelon::Echelon;
use crate::math::poly::monomial::{Monomial, MonomialSet, all_up_to, count_up_to, sum};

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

/// Whether each row takes part in some combination of the rows in which the remainders cancel.
fn cancel_remainders(remainders: &[Polynomial], recorder: &Recorder) -> Vec<bool> {
    let columns: MonomialSet = remainders.iter().flat_map(Polynomial::monomials).collect();
    // An identity on the right records the combinations.
    let mut echelon = Echelon::new(columns.len() + remainders.len());
    let mut unlimited = Budget::new(f64::MAX);
    let mut takes_part = vec![false; remainders.len()];
    for (row, remainder) in remainders.iter().enumerate() {
        let entries =
            remainder.terms.iter().filter_map(|(own, value)| Some((columns.find(own)?, recorder.residue(*value))));
        let rest = echelon.remainder(entries.chain([(columns.len() + row, Residue::one())]), &mut unlimited);
        if rest.iter().all(|&(column, _)| column >= columns.len()) {
            rest.iter().for_each(|&(column, _)| takes_part[column - columns.len()] = true);
        } else {
            echelon.insert(rest.into_iter(), &mut unlimited);
        }
    }
    takes_part
}

/// The form with the quotients that the multiples up to a total degree give. `None` unless one of them is a new equation.
fn saturated(mut form: Form, excluded: &Polynomial, total: i32) -> Option<Form> {
    let n = form.unknowns();
    let divisor = form.recorder.divisor(excluded)?;
    // One more exponent tells the terms of the quotient, where it is 1, from those of the remainder, which are eliminated first.
    let marked = |part: &Polynomial, mark: i32| part.mapped(|monomial| [&monomial[..], &[mark]].concat());
    let mut rows: Vec<Polynomial> =
        multiples(&form, total - excluded.degree()).iter().map(|own| marked(own, 1)).collect();
    let known = rows.len();
    let mut given = multiples(&form, total);
    given.order_by_key(|own| (own.degree(), own.terms.len()));
    for multiple in given {
        let division = form.recorder.divide(&multiple, &divisor)?;
        rows.push(Polynomial::new(
            [marked(&division.quotient, 1).terms, marked(&division.remainder, 0).terms].concat(),
        ));
    }

    // The lanes repeat the elimination, so it gets no row that only leads to a known quotient, or to none.
    let independent = Pivots::new(&rows, &form.recorder).rows;
    let rows: Vec<Polynomial> =
        independent.into_iter().filter(|&row| row >= known).map(|row| rows[row].clone()).collect();
    let remainders: Vec<Polynomial> = rows.iter().map(|row| row.filtered(|monomial| monomial[n] == 0)).collect();
    let takes_part = cancel_remainders(&remainders, &form.recorder);
    let rows: Vec<Polynomial> = rows.into_iter().zip(takes_part).filter_map(|(row, own)| own.then_some(row)).collect();

    let pivots = Pivots::by_class(&rows, |monomial: &Monomial| monomial[n] as usize, &form.recorder);
    let rules = pivots.reduce(&rows, &mut form.recorder)?;
    // A row whose pivot is in the quotient has no remainder.
    for rule in rules.iter().rev().filter(|rule| rule.pivot[n] == 1) {
        let equation = form.recorder.equation(rule)?;
        form.equations.push(equation.mapped(|monomial| monomial[..n].to_vec()));
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rows_whose_remainders_can_cancel_take_part() {
        // The values from 1 on are the numbers from 1 on.
        let recorder = Recorder::new(&[1, 2, 3, 4].map(Residue::new));
        let row =
            |terms: &[(i32, u32)]| Polynomial::new(terms.iter().map(|&(power, value)| (vec![power], value)).collect());
        // x² + 2x and x + 1 add up to x² + 3x + 1. Nothing cancels x³, and a row without a remainder needs no other.
        let rows = [
            row(&[(2, 1), (1, 2)]),
            row(&[(3, 4), (0, 1)]),
            row(&[(1, 1), (0, 1)]),
            row(&[]),
            row(&[(2, 1), (1, 3), (0, 1)]),
        ];
        assert_eq!(cancel_remainders(&rows, &recorder), [true, false, true, true, true]);
    }
}
