//! Removes unknowns that enter linearly, such as a translation.
//!
//! The equations that hold such unknowns t are `A(x) [t; 1] = 0`. So the largest minors of A vanish at every root, and t follows
//! from x. With as many equations as unknowns t there is no minor: the equations just go, and their determinant is excluded.
//! One more equation may be of a higher degree in t, as a sphere is. Cramer's rule then puts t in it, once for each choice of rows.

use super::arithmetic::SignedProduct;
use super::form::Form;
use super::polynomial::{Polynomial, degree_in, listed};
use super::recorder::Recorder;
use super::sets::{largest_sets, subsets};
use crate::math::base::random::Random;
use crate::math::poly::monomial::{Monomial, difference, unit};
use crate::plan::rewriting::Change;
use rustc_hash::FxHashMap;

/// The most minors of one order, and the highest order.
const MOST_MINORS: usize = 84;
const HIGHEST_ORDER: usize = 7;
/// The most choices of rows for Cramer's rule.
const MOST_CHOICES: usize = 10;

/// The minors of the first `order` columns of a matrix, by Laplace's expansion along the last.
fn minors(matrix: &[Vec<Polynomial>], order: usize, recorder: &mut Recorder) -> Option<Vec<Polynomial>> {
    let rows: Vec<usize> = (0..matrix.len()).collect();
    let mut known: FxHashMap<Vec<usize>, Polynomial> =
        rows.iter().map(|&row| (vec![row], matrix[row][0].clone())).collect();
    for size in 2..=order {
        if subsets(&rows, size).nth(MOST_MINORS).is_some() {
            return None;
        }
        for set in subsets(&rows, size) {
            let product = |k: usize| {
                let other_rows = [&set[..k], &set[k + 1..]].concat();
                SignedProduct::alternating(k, &known[&other_rows], &matrix[set[k]][size - 1])
            };
            let minor = recorder.sum_of_products(&(0..size).map(product).collect::<Vec<_>>())?;
            known.insert(set, minor);
        }
    }
    subsets(&rows, order).map(|set| known.remove(&set)).collect()
}

/// Divides each of the first columns by the monomial that all its terms share. Where that is zero the minors vanish, and yet the
/// column's unknown has no value.
fn without_common_monomials(matrix: &[Vec<Polynomial>], columns: usize) -> Vec<Vec<Polynomial>> {
    let mut divided = matrix.to_vec();
    for column in 0..columns {
        let lower = |a: Monomial, b: Monomial| a.iter().zip(b).map(|(&a, b)| a.min(b)).collect();
        let Some(common) = matrix.iter().flat_map(|row| row[column].monomials()).cloned().reduce(lower) else {
            continue;
        };
        for row in &mut divided {
            row[column] = row[column].mapped(|monomial| difference(monomial, &common));
        }
    }
    divided
}

/// Divides each of the first columns by what is excluded, as often as it goes. Clearing a denominator leaves such factors, and
/// the minors would be far dearer with them.
fn divide_columns(
    matrix: &mut [Vec<Polynomial>],
    columns: usize,
    excluded: &[Polynomial],
    recorder: &mut Recorder,
) -> Option<()> {
    for column in 0..columns {
        let mut entries: Vec<Polynomial> = matrix.iter().map(|row| row[column].clone()).collect();
        for factor in excluded {
            recorder.divide_out(&mut entries, factor)?;
        }
        for (row, entry) in matrix.iter_mut().zip(entries) {
            row[column] = entry;
        }
    }
    Some(())
}

/// The equation with the unknowns replaced by their values from each choice of as many rows, and cleared of denominators.
fn by_cramer(
    form: &mut Form,
    matrix: &[Vec<Polynomial>],
    equation: &Polynomial,
    unknowns: &[usize],
) -> Option<Vec<Polynomial>> {
    let order = unknowns.len();
    let kept = form.other_unknowns(unknowns);
    // For each column, the minors without it: one for each choice of rows.
    let mut cofactors = Vec::new();
    for column in 0..=order {
        let others: Vec<_> = matrix.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect();
        cofactors.push(minors(&others, order, &mut form.recorder)?);
    }
    let one = Polynomial::one(kept.len());
    let homogeneous = equation.homogenised(unknowns);
    let excluded = form.excluded_without(unknowns);
    let mut equations = Vec::new();
    for choice in 0..cofactors[0].len().min(MOST_CHOICES) {
        // The signed cofactors are proportional to `[t; 1]`.
        let mut solution = Vec::new();
        for (column, minors) in cofactors.iter().enumerate() {
            let cofactor = SignedProduct::alternating(column, &minors[choice], &one);
            solution.push(form.recorder.sum_of_products(&[cofactor])?);
        }
        for factor in &excluded {
            form.recorder.divide_out(&mut solution, factor)?;
        }
        let image = |j: usize| match kept.binary_search(&j) {
            Ok(position) => Polynomial::monomial(unit(kept.len(), position)),
            Err(kept_before) => solution[j - kept_before].clone(),
        };
        let images: Vec<Polynomial> = (0..=form.unknowns()).map(image).collect();
        equations.push(form.recorder.substitute(&homogeneous, &images, kept.len())?);
    }
    Some(equations)
}

/// The row of `A` for an equation that is linear in the unknowns: the coefficient of each, and then the terms without any.
fn linear_row(equation: &Polynomial, unknowns: &[usize], kept: &[usize]) -> Vec<Polynomial> {
    let coefficients = unknowns.iter().map(|&j| equation.filtered(|monomial| monomial[j] > 0));
    let constant = equation.filtered(|monomial| degree_in(monomial, unknowns) == 0);
    coefficients.chain([constant]).map(|entry| entry.in_unknowns(kept)).collect()
}

/// The form without the given unknowns.
fn eliminated(mut form: Form, unknowns: Vec<usize>) -> Option<Form> {
    let kept = form.other_unknowns(&unknowns);
    let mut equations = Vec::new();
    let mut matrix = Vec::new();
    let mut nonlinear = Vec::new();
    for equation in &form.equations {
        match equation.degree_in(&unknowns) {
            0 => equations.push(equation.in_unknowns(&kept)),
            1 => matrix.push(linear_row(equation, &unknowns, &kept)),
            _ => nonlinear.push(equation.clone()),
        }
    }
    let mut divided = without_common_monomials(&matrix, unknowns.len());
    divide_columns(&mut divided, unknowns.len(), &form.excluded_without(&unknowns), &mut form.recorder)?;

    let names = form.names_of(&unknowns);
    let mut excluded = Vec::new();
    let step = if matrix.len() == unknowns.len() {
        excluded = minors(&divided, unknowns.len(), &mut form.recorder)?;
        format!("set aside {names}, which the other unknowns determine")
    } else {
        equations.extend(minors(&divided, unknowns.len() + 1, &mut form.recorder)?);
        format!("eliminated {names} by minors")
    };
    for equation in &nonlinear {
        equations.extend(by_cramer(&mut form, &matrix, equation, &unknowns)?);
    }
    form.apply(Change::Linear { eliminated: unknowns, matrix: listed(&matrix.concat()) }, Vec::new(), equations, step);
    form.excluded.extend(excluded);
    Some(form)
}

/// The number of equations that hold any of the unknowns.
fn holding(form: &Form, unknowns: &[usize]) -> usize {
    form.equations.iter().filter(|equation| equation.degree_in(unknowns) > 0).count()
}

/// The unknowns that have no power above the first.
fn linear_unknowns(form: &Form) -> Vec<usize> {
    (0..form.unknowns()).filter(|&j| form.equations.iter().all(|equation| equation.degree_in(&[j]) <= 1)).collect()
}

/// An unknown that stands linearly in just one equation, as s does in `s w = 1`. It must be set aside before any minor is
/// taken: it would only multiply each by w, and w could then not be divided out.
fn lone_unknown(form: &Form) -> Option<usize> {
    linear_unknowns(form).into_iter().rfind(|&j| holding(form, &[j]) == 1 && form.unknowns() > 1)
}

/// Eliminates a largest set of unknowns that enter linearly. They must stand in more equations than their number.
pub fn by_minors(form: &Form, _: &mut Random) -> Vec<Form> {
    if lone_unknown(form).is_some() {
        return Vec::new();
    }
    let is_linear = |set: &[usize]| {
        set.len() < form.unknowns().min(HIGHEST_ORDER)
            && form.equations.iter().all(|equation| equation.degree_in(set) <= 1)
            && holding(form, set) > set.len()
    };
    largest_sets(&linear_unknowns(form), is_linear)
        .into_iter()
        .filter_map(|set| eliminated(form.clone(), set))
        .collect()
}

/// The same where all equations but one are linear in some unknowns, and that one is quadratic.
pub fn by_minors_and_cramer(form: &Form, _: &mut Random) -> Vec<Form> {
    if lone_unknown(form).is_some() {
        return Vec::new();
    }
    let count =
        |set: &[usize], degree: i32| form.equations.iter().filter(|equation| equation.degree_in(set) == degree).count();
    let is_nearly_linear = |set: &[usize]| {
        (2..form.unknowns().min(HIGHEST_ORDER)).contains(&set.len())
            && count(set, 2) == 1
            && count(set, 1) >= set.len()
            && holding(form, set) == count(set, 1) + 1
    };
    let sets = largest_sets(&(0..form.unknowns()).collect::<Vec<_>>(), is_nearly_linear);
    sets.into_iter().take(1).filter_map(|set| eliminated(form.clone(), set)).collect()
}

/// Sets aside the [`lone_unknown`], and excludes its coefficient.
pub fn without_lone_unknown(form: &Form, _: &mut Random) -> Vec<Form> {
    lone_unknown(form).and_then(|j| eliminated(form.clone(), vec![j])).into_iter().collect()
}
