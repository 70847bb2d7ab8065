//! Divides out a change of signs that takes roots to roots.
//!
//! If the terms of each equation all have an even degree in some unknowns, or all an odd one, those may change sign together.
//! The square of one and the ratios of the others to it do not, and in them there are half as many roots.

use super::form::Form;
use super::polynomial::degree_in;
use crate::math::base::random::Random;
use crate::plan::rewriting::Change;

/// The unknowns that are tried as the one that is squared.
const MOST_CHOICES: usize = 2;

/// A basis of the sets of unknowns, as bits, in which all terms of each equation have the same parity.
fn flipping_sets(form: &Form) -> Vec<u64> {
    let odd_powers = |monomial: &Vec<i32>| {
        monomial.iter().enumerate().fold(0u64, |bits, (j, power)| bits | ((*power & 1) as u64) << j)
    };
    // Each two neighbouring terms give a linear equation modulo two, which takes at most one set out of the basis.
    let mut basis: Vec<u64> = (0..form.unknowns()).map(|j| 1 << j).collect();
    for equation in &form.equations {
        for pair in equation.terms.windows(2) {
            let differing = odd_powers(&pair[0].0) ^ odd_powers(&pair[1].0);
            let is_broken = |set: &u64| (set & differing).count_ones() % 2 == 1;
            if let Some(first) = basis.iter().position(is_broken).map(|k| basis.remove(k)) {
                for set in basis.iter_mut().filter(|set| is_broken(set)) {
                    *set ^= first;
                }
            }
        }
    }
    basis
}

/// The form in the square of the first flipped unknown, and the ratios of the others to it. Each equation is divided by the
/// highest power of that first unknown which then divides it, and this leaves only even powers.
fn divided(form: &Form, flipped: Vec<usize>) -> Form {
    let mut next = form.clone();
    let first = flipped[0];
    for equation in &mut next.equations {
        let lowest = equation.monomials().map(|monomial| degree_in(monomial, &flipped)).min().unwrap_or(0);
        *equation = equation.mapped(|monomial| {
            let mut image = monomial.clone();
            image[first] = (degree_in(monomial, &flipped) - lowest) / 2;
            image
        });
    }
    for &j in &flipped[1..] {
        next.names[j] = format!("{}/{}", form.names[j], form.names[first]);
    }
    next.names[first] = format!("{}^2", form.names[first]);
    next.steps.push(format!("divided out the symmetry that changes the signs of {}", form.names_of(&flipped)));
    next.changes.push(Change::Symmetry { flipped });
    next
}

/// Divides out the symmetry that flips the most unknowns. It must be the first change, since the lanes take the roots of the
/// given family in pairs.
pub fn without_symmetry(form: &Form, _: &mut Random) -> Vec<Form> {
    if !form.changes.is_empty() {
        return Vec::new();
    }
    let Some(set) = flipping_sets(form).into_iter().max_by_key(|set| set.count_ones()) else { return Vec::new() };
    let flipped: Vec<usize> = (0..form.unknowns()).rev().filter(|j| set >> j & 1 == 1).collect();
    (0..flipped.len().min(MOST_CHOICES)).map(|k| divided(form, [&flipped[k..], &flipped[..k]].concat())).collect()
}
