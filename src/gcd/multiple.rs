//! The distinct roots and multiplicities of an inexact polynomial.
//!
//! A multiple root is ill conditioned, but no longer once its multiplicity is known. The cofactors u of F and v of F′
//! satisfy `F′/F = v/u`, so the roots of u are the distinct roots, and the residues `v/u′` there are the multiplicities.
//! With those fixed, Gauss-Newton fits the roots to the coefficients. Scaled Bernstein coefficients are those of a
//! polynomial in `t = y / (1 - y)`, so one method serves every basis.

use super::inexact::{Inexact, NOISE_MARGIN, ROUNDING, probe};
use super::options::{Basis, GcdOptions};
use super::search::bisect;
use super::sylvester::convolve;
use crate::base::error::{Result, ensure};
use crate::base::number::{Field, compare_points, largest, norm};
use crate::eigen::companion::{Companion, leja_order};
use crate::linalg::lapack::Lapack;
use crate::linalg::matrix::Matrix;
use num_complex::Complex64;

/// The noise assumed where none is given: data with about ten correct digits.
const DEFAULT_NOISE: f64 = 1e-10;
/// Gauss-Newton ends after this many steps, or once a step leaves about this share of the residual.
const MOST_STEPS: usize = 20;
const STALLED: f64 = 0.9;
/// Numbers of distinct roots that are tried once the subresultants allow any. Their probes are only necessary conditions.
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

/// Fits the roots and a common factor. Returns the backward error, with each root's error for a noise of one.
fn refine(f: &Inexact, roots: &mut Vec<MultipleRoot>, lapack: &mut Lapack<Complex64>) -> Result<f64> {
    let (rows, count) = (f.values.len(), roots.len());
    let weighted = |values: Vec<Complex64>| {
        (0..rows).map(|i| values.get(i).map_or(Complex64::ZERO, |value| value / f.spreads[i])).collect::<Vec<_>>()
    };
    let target = Matrix::from_row_major(rows, 1, &weighted(f.values.iter().map(Complex64::from).collect()));
    let (mut best, mut current) = (f64::INFINITY, roots.clone());
    for _ in 0..MOST_STEPS {
        // The polynomial itself, then its derivative by each root, up to factors.
        let mut matrix = Matrix::zeros(rows, 0);
        for k in 0..=count {
            let mut lowered = current.clone();
            lowered.iter_mut().skip(k.wrapping_sub(1)).take(1).for_each(|root| root.multiplicity -= 1);
            matrix.push_column(&weighted(expand(&lowered)));
        }
        let scales: Vec<f64> = (0..=count).map(|j| largest(matrix.column(j)).recip()).collect();
        let matrix = Matrix::from_fn(rows, count + 1, |i, j| matrix[(i, j)] * scales[j]);
        let own = matrix.select_columns([0]);
        let factor = lapack.least_squares(own.clone(), target.clone(), 0.0)?[(0, 0)];
        let mut residual = target.clone();
        residual.add_multiple(-factor, &own);
        let error = norm(residual.data());
        if (STALLED * best..=best / STALLED).contains(&error) || (error > best && best <= ROUNDING * rows as f64) {
            break;
        }
        residual.append_columns(&Matrix::identity(rows));
        let solved = lapack.least_squares(matrix, residual, f64::EPSILON)?;
        let unit =
            |k: usize, root: &MultipleRoot| -(factor * scales[0] * root.multiplicity as f64).inverse() * scales[k + 1];
        for (k, root) in current.iter_mut().enumerate() {
            root.error = unit(k, root).norm() * norm(solved.block(k + 1..k + 2, 1..=rows).data());
        }
        if error < best {
            best = error;
            roots.clone_from(&current);
        }
        current.iter_mut().enumerate().for_each(|(k, root)| root.value += solved[(k + 1, 0)] * unit(k, root));
    }
    Ok(best)
}

/// The roots of a cofactor with the rounded residues, if those make a polynomial of the right degree.
fn guess(cofactors: &[Vec<f64>; 2], degree: usize) -> Option<Vec<MultipleRoot>> {
    let at = |coefficients: &mut dyn DoubleEndedIterator<Item = f64>, t: Complex64| {
        coefficients.rev().fold(Complex64::ZERO, |sum, c| sum * t + c)
    };
    let [u, v] = cofactors;
    let root = |value: Complex64| {
        let residue =
            at(&mut v.iter().copied(), value) * at(&mut (1..u.len()).map(|i| i as f64 * u[i]), value).inverse();
        (residue.re >= 0.5).then_some(MultipleRoot {
            value,
            multiplicity: residue.re.round().min(degree as f64) as usize,
            error: 0.0,
        })
    };
    let roots: Vec<_> = Companion::inexact_power(u).ok()?.roots().ok()?.into_iter().map(root).collect::<Option<_>>()?;
    (roots.iter().map(|root| root.multiplicity).sum::<usize>() == degree).then_some(roots)
}

/// The structure with the fewest distinct roots, at most `most`, that fits the noise.
pub fn structure(f: &Inexact, noise: f64, most: usize) -> Result<Option<Structure>> {
    let first = f.values.iter().position(|&value| value != 0.0).unwrap_or(0);
    let last = f.values.iter().rposition(|&value| value != 0.0).unwrap_or(0);
    let ends = [first, f.degree() - last];
    let f = Inexact { values: f.values[first..=last].to_vec(), spreads: f.spreads[first..=last].to_vec(), ..*f };
    let times_index = |values: &[f64]| (1..values.len()).map(|i| i as f64 * values[i]).collect();
    let derivative = Inexact { values: times_index(&f.values), spreads: times_index(&f.spreads), ..f };
    let (degree, mut real, mut complex) = (f.degree(), Lapack::default(), Lapack::default());
    let limit = NOISE_MARGIN * noise + ROUNDING * f.values.len() as f64;
    let mut finish = |mut roots: Vec<MultipleRoot>| {
        let backward_error = refine(&f, &mut roots, &mut complex).unwrap_or(f64::INFINITY);
        roots.iter_mut().for_each(|root| root.error *= limit.max(backward_error));
        Structure { roots, ends, backward_error }
    };
    let mut probed = |count: usize| probe(&f, &derivative, degree - count, &mut real);
    let top = (most + 1).min(degree).max(1);
    let too_few = bisect(0, top, |count| Ok(probed(count)?.noise > limit))?;
    for count in (too_few + 1..top).take(MOST_TRIALS) {
        if let Some(found) =
            guess(&probed(count)?.cofactors, degree).map(&mut finish).filter(|found| found.backward_error <= limit)
        {
            return Ok(Some(found));
        }
    }
    if most < degree {
        return Ok(None);
    }
    Ok(Some(finish(
        Companion::inexact_power(&f.values)?
            .roots()?
            .into_iter()
            .map(|value| MultipleRoot { value, multiplicity: 1, error: 0.0 })
            .collect(),
    )))
}

/// The structure of a polynomial that is not zero. Errors relative to each coefficient say more about its roots than
/// errors relative to the norm, so that model is tried first; a polynomial that fits it fits the other too.
pub fn structure_of(
    coefficients: &[f64],
    options: &GcdOptions,
    default_noise: f64,
    most: usize,
) -> Result<Option<Structure>> {
    let with = |componentwise: bool| {
        structure(
            &Inexact::new(coefficients, options.basis, componentwise),
            options.noise.unwrap_or(default_noise),
            most,
        )
    };
    let own = with(true)?;
    if options.componentwise || own.as_ref().is_some_and(|found| found.roots.iter().any(|root| root.multiplicity > 1)) {
        return Ok(own);
    }
    Ok(with(false)?.or(own))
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
        roots.retain(|root| (root.value + 1.0).norm() > AT_INFINITY.max(root.error));
        for root in &mut roots {
            let inverse = (root.value + 1.0).inverse();
            (root.value, root.error) = (root.value * inverse, root.error * inverse.norm_sqr());
        }
        roots.extend(exact(1.0, ends[1]));
    }
    roots.extend(exact(0.0, ends[0]));
    roots
        .iter_mut()
        .filter(|root| root.value.im.abs() <= root.error.min(f64::EPSILON.sqrt() * root.value.re.abs()))
        .for_each(|root| root.value.im = 0.0);
    roots.sort_by(|a, b| compare_points(&[a.value], &[b.value]));
    Ok(DistinctRoots { roots, backward_error })
}
