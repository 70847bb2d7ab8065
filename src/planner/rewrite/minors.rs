//! Removes unknowns that enter linearly, such as a translation.
//!
//! The equations that hold such unknowns t are `A(x) [t; 1] = 0`. So the largest minors of A vanish at every root, and t follows
//! from x. With as many equations as unknowns t there is no minor: the equations just go, and their determinant is excluded.
//! One more equation may be of a higher degree in t, as a sphere is. Cramer's rule then puts t in it, once for each choice of rows.

use super::form::Form;
use super::polynomial::{Polynomial, degree_in, exponents_of, listed};
use super::recorder::Recorder;
use super::sets::{largest_sets, subsets};
use crate::base::random::Random;
use crate::plan::rewriting::Change;
use crate::poly::monomial::{Monomial, difference, unit};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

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
            let product =
                |k: usize| (&known[&[&set[..k], &set[k + 1..]].concat()], &matrix[set[k]][size - 1], k % 2 == 1);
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
            row[column] = row[column].mapped(|monomial| Some(difference(monomial, &common)));
        }
    }
    divided
}

/// What is excluded and holds none of the unknowns, in those that are kept.
fn excluded_without(form: &Form, unknowns: &[usize], kept: &[usize]) -> Vec<Polynomial> {
    let free = form.excluded.iter().filter(|own| own.degree_in(unknowns) == 0);
    free.map(|own| own.mapped(|monomial| Some(exponents_of(monomial, kept)))).collect()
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
    let (n, order) = (form.unknowns(), unknowns.len());
    let kept: Vec<usize> = (0..n).filter(|j| !unknowns.contains(j)).collect();
    let mut cofactors = Vec::new();
    for column in 0..=order {
        let others: Vec<_> = matrix.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect();
        cofactors.push(minors(&others, order, &mut form.recorder)?);
    }
    let (top, one) = (equation.degree_in(unknowns), Polynomial::monomial(vec![0; kept.len()]));
    let homogeneous =
        equation.mapped(|monomial| Some([&monomial[..], &[top - degree_in(monomial, unknowns)]].concat()));
    let excluded = excluded_without(form, unknowns, &kept);
    let mut equations = Vec::new();
    for choice in 0..cofactors[0].len().min(MOST_CHOICES) {
        let mut solution = Vec::new();
        for (column, own) in cofactors.iter().enumerate() {
            solution.push(form.recorder.sum_of_products(&[(&own[choice], &one, column % 2 == 1)])?);
        }
        for factor in &excluded {
            form.recorder.divide_out(&mut solution, factor)?;
        }
        let image = |j: usize| match kept.binary_search(&j) {
            Ok(position) => Polynomial::monomial(unit(kept.len(), position)),
            Err(before) => solution[j - before].clone(),
        };
        equations.push(form.recorder.substitute(&homogeneous, &(0..=n).map(image).collect::<Vec<_>>(), kept.len())?);
    }
    Some(equations)
}

fn eliminated(mut form: Form, unknowns: Vec<usize>) -> Option<Form> {
    let kept: Vec<usize> = (0..form.unknowns()).filter(|j| !unknowns.contains(j)).collect();
    let of_degree = |degrees: RangeInclusive<i32>| {
        form.equations.iter().filter(|own| degrees.contains(&own.degree_in(&unknowns))).cloned().collect::<Vec<_>>()
    };
    let (others, linear, higher) = (of_degree(0..=0), of_degree(1..=1), of_degree(2..=i32::MAX));
    let entry = |own: &Polynomial, column: usize| {
        let is_in_column =
            |monomial: &[i32]| unknowns.get(column).map_or(degree_in(monomial, &unknowns) == 0, |&j| monomial[j] > 0);
        own.mapped(|monomial| is_in_column(monomial).then(|| exponents_of(monomial, &kept)))
    };
    let matrix: Vec<Vec<Polynomial>> =
        linear.iter().map(|own| (0..=unknowns.len()).map(|column| entry(own, column)).collect()).collect();
    let mut equations: Vec<Polynomial> = others.iter().map(|own| entry(own, unknowns.len())).collect();
    let (names, is_square) = (form.names_of(&unknowns), matrix.len() == unknowns.len());
    let order = unknowns.len() + usize::from(!is_square);
    let mut divided = without_common_monomials(&matrix, unknowns.len());
    divide_columns(&mut divided, unknowns.len(), &excluded_without(&form, &unknowns, &kept), &mut form.recorder)?;
    let found = minors(&divided, order, &mut form.recorder)?;
    let (excluded, step) = if is_square {
        (found, format!("set aside {names}, which the other unknowns determine"))
    } else {
        equations.extend(found);
        (Vec::new(), format!("eliminated {names} by minors"))
    };
    for equation in &higher {
        equations.extend(by_cramer(&mut form, &matrix, equation, &unknowns)?);
    }
    form.apply(Change::Linear { eliminated: unknowns, matrix: listed(&matrix.concat()) }, Vec::new(), equations, step);
    form.excluded.extend(excluded);
    Some(form)
}

fn holding(form: &Form, unknowns: &[usize]) -> usize {
    form.equations.iter().filter(|own| own.degree_in(unknowns) > 0).count()
}

fn linear_unknowns(form: &Form) -> Vec<usize> {
    (0..form.unknowns()).filter(|&j| form.equations.iter().all(|own| own.degree_in(&[j]) <= 1)).collect()
}

/// An unknown that stands linearly in just one equation, as s does in `s w = 1`. It must be set aside before any minor is
/// taken: it would only multiply each by w, and w could then not be divided out.
fn lone_unknown(form: &Form) -> Option<usize> {
    linear_unknowns(form).into_iter().rfind(|&j| holding(form, &[j]) == 1 && form.unknowns() > 1)
}

pub fn by_minors(form: &Form, _: &mut Random) -> Vec<Form> {
    if lone_unknown(form).is_some() {
        return Vec::new();
    }
    let is_linear = |set: &[usize]| {
        set.len() < form.unknowns().min(HIGHEST_ORDER)
            && form.equations.iter().all(|own| own.degree_in(set) <= 1)
            && holding(form, set) > set.len()
    };
    largest_sets(&linear_unknowns(form), is_linear)
        .into_iter()
        .filter_map(|set| eliminated(form.clone(), set))
        .collect()
}

/// Where all equations but one are linear in some unknowns, and that one is quadratic.
pub fn by_minors_and_cramer(form: &Form, _: &mut Random) -> Vec<Form> {
    if lone_unknown(form).is_some() {
        return Vec::new();
    }
    let count = |set: &[usize], degree: i32| form.equations.iter().filter(|own| own.degree_in(set) == degree).count();
    let is_nearly_linear = |set: &[usize]| {
        (2..form.unknowns().min(HIGHEST_ORDER)).contains(&set.len())
            && count(set, 2) == 1
            && count(set, 1) >= set.len()
            && holding(form, set) == count(set, 1) + 1
    };
    let sets = largest_sets(&(0..form.unknowns()).collect::<Vec<_>>(), is_nearly_linear);
    sets.into_iter().take(1).filter_map(|set| eliminated(form.clone(), set)).collect()
}

pub fn without_lone_unknown(form: &Form, _: &mut Random) -> Vec<Form> {
    lone_unknown(form).and_then(|j| eliminated(form.clone(), vec![j])).into_iter().collect()
}

/// The others modulo the simplest equation that is not linear, such as a sphere, if that lowers a degree or the number of terms.
pub fn modulo_simplest(form: &Form) -> Option<Form> {
    let (mut next, index) = (form.clone(), form.equations.iter().position(|own| own.degree() > 1)?);
    let divisor = next.recorder.divisor(&form.equations[index])?;
    for equation in &mut next.equations[index + 1..] {
        *equation = next.recorder.divide(equation, &divisor)?.1;
    }
    next.steps.push("reduced the equations modulo the simplest".into());
    let is_simpler =
        |(new, old): (&Polynomial, &Polynomial)| new.degree() < old.degree() || 4 * new.0.len() < 3 * old.0.len();
    next.equations.iter().zip(&form.equations).any(is_simpler).then_some(next)
}
