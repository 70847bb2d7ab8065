//! The distinct roots and multiplicities of an inexact polynomial.
//!
//! A multiple root is ill conditioned, but no longer once its multiplicity is known. The cofactors u of F and v of F′
//! satisfy `F′/F = v/u`, so the roots of u are the distinct roots, and the residues `v/u′` there are the multiplicities.
//! With those fixed, Gauss-Newton fits the roots to the coefficients. Scaled Bernstein coefficients are those of a
//! polynomial in `t = y / (1 - y)`, so one method serves every basis.

use super::inexact::{Inexact, NOISE_MARGIN, ROUNDING};
use super::options::{Basis, GcdOptions};
use super::probe::probe;
use super::search::bisect;
use super::sylvester::convolve;
use crate::math::base::control::{Monitor, unless_cancelled};
use crate::math::base::error::{Result, ensure};
use crate::math::base::number::{Field, compare_points, largest, norm};
use crate::math::base::order::StableOrder;
use crate::math::linalg::lapack::Lapack;
use crate::math::linalg::matrix::Matrix;
use crate::tools::companion::{Companion, leja_order};
use num_complex::Complex64;

/// The noise assumed where none is given: data with about ten correct digits.
const DEFAULT_NOISE: f64 = 1e-10;
/// Gauss-Newton ends after this many steps, or once a step leaves about this share of the residual.
const MOST_STEPS: usize = 20;
const STALLED: f64 = 0.9;
/// So many counts of distinct roots are tried, from the least that the probes allow. A probe shows only that a count is
/// possible.
const MOST_TRIALS: usize = 16;
/// In the Bernstein basis a root this close to `t = -1` is the root at infinity of a polynomial whose degree was raised.
const AT_INFINITY: f64 = 1e-9;

/// A root with its multiplicity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MultipleRoot {
    /// The root.
    pub value: Complex64,
    /// Its multiplicity.
    pub multiplicity: usize,
    /// How far the noise may move it, while the multiplicities stay as they are.
    pub error: f64,
}

/// The result of [`distinct_roots`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DistinctRoots {
    /// The roots, in order of their real parts.
    pub roots: Vec<MultipleRoot>,
    /// The relative change of the polynomial that gives it exactly these roots.
    pub backward_error: f64,
}

/// Roots in t of the part of a polynomial between its zero coefficients at each end.
pub struct Structure {
    pub roots: Vec<MultipleRoot>,
    /// The multiplicities of `t = 0` and of `t = ∞`.
    pub ends: [usize; 2],
    backward_error: f64,
}

/// The coefficients of a product of powers of linear factors. Taking the factors in turns keeps cancellation low.
pub fn expand(roots: &[MultipleRoot]) -> Vec<Complex64> {
    let values: Vec<_> = roots.iter().map(|root| root.value).collect();
    let order = leja_order(&values);
    let rounds = 0..roots.iter().map(|root| root.multiplicity).max().unwrap_or(0);
    let factors =
        rounds.flat_map(|round| order.iter().map(|&k| roots[k]).filter(move |root| root.multiplicity > round));
    factors.fold(vec![Complex64::ONE], |product, root| convolve(&product, &[-root.value, Complex64::ONE]))
}

/// The coefficients of a polynomial of at most f's degree, each divided by the spread of f's.
fn weighted(f: &Inexact, values: &[Complex64]) -> Vec<Complex64> {
    (0..f.values.len()).map(|i| values.get(i).map_or(Complex64::ZERO, |value| value / f.spreads[i])).collect()
}

/// As weighted columns, the polynomial with these roots, and then its derivative by each root up to a factor.
fn product_and_derivatives(f: &Inexact, roots: &[MultipleRoot], monitor: &Monitor) -> Result<Matrix<Complex64>> {
    let mut matrix = Matrix::zeros(f.values.len(), 0);
    matrix.push_column(&weighted(f, &expand(roots)));
    for k in 0..roots.len() {
        monitor.report("derivatives by the roots", k as u64)?;
        let mut lowered = roots.to_vec();
        lowered[k].multiplicity -= 1;
        matrix.push_column(&weighted(f, &expand(&lowered)));
    }
    Ok(matrix)
}

/// Fits the roots and a common factor by Gauss-Newton steps. Returns the backward error, and leaves in each root its error
/// for a noise of one.
fn refine(f: &Inexact, roots: &mut Vec<MultipleRoot>, monitor: &Monitor) -> Result<f64> {
    let mut lapack = Lapack::watched(monitor);
    let rows = f.values.len();
    let values: Vec<Complex64> = f.values.iter().map(Complex64::from).collect();
    let target = Matrix::from_row_major(rows, 1, &weighted(f, &values));
    let mut best = f64::INFINITY;
    let mut current = roots.clone();
    for _ in 0..MOST_STEPS {
        let matrix = product_and_derivatives(f, &current, monitor)?;
        let scales: Vec<f64> = (0..matrix.columns()).map(|j| largest(matrix.column(j)).recip()).collect();
        let matrix = Matrix::from_fn(rows, matrix.columns(), |i, j| matrix[(i, j)] * scales[j]);

        // The multiple of the product that is nearest to f.
        let product = matrix.select_columns([0]);
        let factor = lapack.least_squares(product.clone(), target.clone(), 0.0)?[(0, 0)];
        let mut residual = target.clone();
        residual.add_multiple(-factor, &product);
        let error = norm(residual.data());
        let is_stalled = (STALLED * best..=best / STALLED).contains(&error);
        if is_stalled || (error > best && best <= ROUNDING * rows as f64) {
            break;
        }

        // The residual gives the step. The identity gives the pseudo-inverse, whose rows say how far noise moves each root.
        residual.append_columns(&Matrix::identity(rows));
        let solved = lapack.least_squares(matrix, residual, f64::EPSILON)?;
        let move_per_unknown =
            |k: usize, root: &MultipleRoot| -(factor * scales[0] * root.multiplicity as f64).inverse() * scales[k + 1];
        for (k, root) in current.iter_mut().enumerate() {
            root.error = move_per_unknown(k, root).norm() * norm(solved.block(k + 1..k + 2, 1..=rows).data());
        }
        if error < best {
            best = error;
            roots.clone_from(&current);
        }
        for (k, root) in current.iter_mut().enumerate() {
            root.value += solved[(k + 1, 0)] * move_per_unknown(k, root);
        }
    }
    Ok(best)
}

fn derivative_of(coefficients: &[f64]) -> Vec<f64> {
    (1..coefficients.len()).map(|i| i as f64 * coefficients[i]).collect()
}

fn value_at(coefficients: &[f64], t: Complex64) -> Complex64 {
    coefficients.iter().rev().fold(Complex64::ZERO, |sum, &coefficient| sum * t + coefficient)
}

/// The roots of the cofactor u, with the rounded residues `v/u′` as multiplicities, if those add up to the degree.
fn guess([u, v]: &[Vec<f64>; 2], degree: usize) -> Option<Vec<MultipleRoot>> {
    let slope = derivative_of(u);
    let mut roots = Vec::new();
    for value in Companion::inexact_power(u).ok()?.roots().ok()? {
        let multiplicity = (value_at(v, value) * value_at(&slope, value).inverse()).re.round();
        if multiplicity < 1.0 || multiplicity.is_nan() {
            return None;
        }
        roots.push(MultipleRoot { value, multiplicity: multiplicity.min(degree as f64) as usize, error: 0.0 });
    }
    (roots.iter().map(|root| root.multiplicity).sum::<usize>() == degree).then_some(roots)
}

/// The part of a polynomial between its zero coefficients at each end, and the numbers of those.
fn without_end_zeros(f: &Inexact) -> (Inexact, [usize; 2]) {
    let first = f.values.iter().position(|&value| value != 0.0).unwrap_or(0);
    let last = f.values.iter().rposition(|&value| value != 0.0).unwrap_or(0);
    let inner = Inexact { values: f.values[first..=last].to_vec(), spreads: f.spreads[first..=last].to_vec(), ..*f };
    (inner, [first, f.degree() - last])
}

/// The structure with the fewest distinct roots, at most `most`, that fits the noise.
fn structure(f: &Inexact, noise: f64, most: usize, monitor: &Monitor) -> Result<Option<Structure>> {
    let (f, ends) = without_end_zeros(f);
    let derivative = Inexact { values: derivative_of(&f.values), spreads: derivative_of(&f.spreads), ..f };
    let degree = f.degree();
    let limit = NOISE_MARGIN * noise + ROUNDING * f.values.len() as f64;
    let mut lapack = Lapack::watched(monitor);
    let fitted = |mut roots: Vec<MultipleRoot>| {
        let backward_error = unless_cancelled(refine(&f, &mut roots, monitor))?.unwrap_or(f64::INFINITY);
        for root in &mut roots {
            root.error *= limit.max(backward_error);
        }
        Ok(Structure { roots, ends, backward_error })
    };
    // With `count` distinct roots, f and its derivative have a common divisor of degree `degree - count`.
    let mut probed = |count: usize| probe(&f, &derivative, degree - count, &mut lapack);
    let top = (most + 1).min(degree).max(1);
    let too_few = bisect(0, top, |count| Ok(probed(count)?.noise > limit))?;
    for count in (too_few + 1..top).take(MOST_TRIALS) {
        let Some(roots) = guess(&probed(count)?.cofactors, degree) else { continue };
        let found = fitted(roots)?;
        if found.backward_error <= limit {
            return Ok(Some(found));
        }
    }
    if most < degree {
        return Ok(None);
    }
    let simple = Companion::inexact_power(&f.values)?.roots()?;
    fitted(simple.into_iter().map(|value| MultipleRoot { value, multiplicity: 1, error: 0.0 }).collect()).map(Some)
}

/// The structure of a polynomial that is not zero. Errors relative to each coefficient say more about its roots than
/// errors relative to the norm, so that model is tried first; a polynomial that fits it fits the other too.
pub fn structure_of(
    coefficients: &[f64],
    options: &GcdOptions,
    default_noise: f64,
    most: usize,
) -> Result<Option<Structure>> {
    let noise = options.noise.unwrap_or(default_noise);
    let componentwise = structure(&Inexact::new(coefficients, options.basis, true), noise, most, &options.monitor)?;
    let has_multiple = componentwise.iter().flat_map(|found| &found.roots).any(|root| root.multiplicity > 1);
    if options.componentwise || has_multiple {
        return Ok(componentwise);
    }
    let normwise = structure(&Inexact::new(coefficients, options.basis, false), noise, most, &options.monitor)?;
    Ok(normwise.or(componentwise))
}

/// The distinct roots of an inexact polynomial, with their multiplicities: the fewest that fit the noise, which is taken
/// as 1e-10 if the options give none.
pub fn distinct_roots(coefficients: &[f64], options: &GcdOptions) -> Result<DistinctRoots> {
    options.validate(&[coefficients])?;
    ensure!(largest(coefficients) > 0.0, InvalidArgument, "the polynomial is zero, so every number is a root");
    let found = structure_of(coefficients, options, DEFAULT_NOISE, coefficients.len())?;
    let Some(Structure { mut roots, ends, backward_error }) = found else {
        return Ok(DistinctRoots { roots: Vec::new(), backward_error: f64::INFINITY });
    };
    let exact = |value: f64, multiplicity: usize| {
        (multiplicity > 0).then_some(MultipleRoot { value: value.into(), multiplicity, error: 0.0 })
    };
    if options.basis != Basis::Power {
        // From t back to `y = t / (1 + t)`.
        roots.retain(|root| (root.value + 1.0).norm() > AT_INFINITY.max(root.error));
        for root in &mut roots {
            let inverse = (root.value + 1.0).inverse();
            root.value *= inverse;
            root.error *= inverse.norm_sqr();
        }
        roots.extend(exact(1.0, ends[1]));
    }
    roots.extend(exact(0.0, ends[0]));
    // The fit is complex, so it leaves real roots a little off the axis.
    for root in &mut roots {
        if root.value.im.abs() <= root.error.min(f64::EPSILON.sqrt() * root.value.re.abs()) {
            root.value.im = 0.0;
        }
    }
    roots.order_by(|a, b| compare_points(&[a.value], &[b.value]));
    Ok(DistinctRoots { roots, backward_error })
}
