//! The approximate greatest common divisor of two inexact polynomials.
//!
//! Where each has few distinct roots, the divisor is the product of those that they share. Otherwise the subresultant
//! matrices give its degree, and a fit its coefficients. Either way it is accepted by its backward error.

use super::fit::{Fit, Operands};
use super::inexact::{Inexact, ROUNDING};
use super::multiple::{MultipleRoot, Structure, expand, structure_of};
use super::options::{Basis, GcdMethod, GcdOptions};
use super::search::{DegreeSearch, MOST_UNKNOWN_NOISE};
use super::sylvester::convolve;
use crate::math::base::error::{Result, ensure};
use crate::math::base::number::{largest, norm};
use crate::math::linalg::lapack::Lapack;
use crate::math::poly::bernstein::{lowered, raised};

/// The noise up to which a polynomial with few distinct roots is recognised, where none is given. Chance does not bring
/// a polynomial this close to one with half as many.
const STRUCTURED_NOISE: f64 = 1e-7;
/// The automatic method looks for no more distinct roots than this.
const FEW_ROOTS: usize = 12;

/// The result of [`approximate_gcd`]. The divisor times each cofactor is that polynomial, up to the backward error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gcd {
    /// False if the degree asked for does not fit the noise. The divisor and the cofactors are then empty.
    pub fits: bool,
    /// The degree of the divisor; 0 for coprime polynomials.
    pub degree: usize,
    /// The divisor: monic in the power basis, and otherwise with 1 as its coefficient of largest size.
    pub divisor: Vec<f64>,
    /// The cofactor of each polynomial.
    pub cofactors: [Vec<f64>; 2],
    /// The larger of the two relative changes that make the division exact.
    pub backward_error: f64,
}

/// The product of the roots that two structures share.
fn common_part(f: &Structure, g: &Structure) -> Vec<f64> {
    let mut open = g.roots.clone();
    let mut shared = Vec::new();
    for root in &f.roots {
        let gap = |other: &MultipleRoot| (other.value - root.value).norm();
        let nearest = (0..open.len()).min_by(|&a, &b| gap(&open[a]).total_cmp(&gap(&open[b])));
        let Some(at) = nearest.filter(|&at| gap(&open[at]) <= root.error + open[at].error) else { continue };
        let other = open.swap_remove(at);
        // The mean that is weighted by the inverse squares of the errors.
        let share = 1.0 / (1.0 + (other.error / root.error).powi(2));
        let value = root.value + (other.value - root.value) * share;
        shared.push(MultipleRoot { value, multiplicity: root.multiplicity.min(other.multiplicity), ..other });
    }
    let zeros = |end: usize| std::iter::repeat_n(0.0, f.ends[end].min(g.ends[end]));
    zeros(0).chain(expand(&shared).iter().map(|value| value.re)).chain(zeros(1)).collect()
}

/// The fit whose divisor has the roots that both polynomials share, if each has few enough distinct ones.
fn by_multiplicities(given: &[Vec<f64>; 2], pair: Operands, options: &GcdOptions) -> Result<Option<Fit>> {
    let is_forced = options.method == GcdMethod::Multiplicities;
    let most =
        |polynomial: &[f64]| if is_forced { polynomial.len() } else { FEW_ROOTS.min((polynomial.len() - 1) / 3) };
    let Some(f) = structure_of(&given[0], options, STRUCTURED_NOISE, most(&given[0]))? else { return Ok(None) };
    let Some(g) = structure_of(&given[1], options, STRUCTURED_NOISE, most(&given[1]))? else { return Ok(None) };
    let divisor = common_part(&f, &g);
    let size = norm(&divisor);
    Fit::from_divisor(pair, divisor.iter().map(|value| value / size).collect(), &mut Lapack::watched(&options.monitor))
        .map(Some)
}

/// Takes out what is no common root: zero leading coefficients, or a degree that both have raised.
fn at_true_degrees(mut given: [Vec<f64>; 2], basis: Basis) -> [Vec<f64>; 2] {
    if basis == Basis::Power {
        for values in &mut given {
            values.truncate(values.iter().rposition(|&value| value != 0.0).unwrap_or(0) + 1);
        }
        return given;
    }
    let tolerance = ROUNDING * (given[0].len() + given[1].len()) as f64;
    let lower = |values: &Vec<f64>| {
        if basis == Basis::Bernstein {
            return lowered(values, tolerance);
        }
        Some(Basis::Bernstein.scaled(&lowered(&Basis::Bernstein.unscaled(values), tolerance)?))
    };
    while let [Some(f), Some(g)] = given.each_ref().map(lower) {
        given = [f, g];
    }
    given
}

/// The same polynomial, written with at least so many coefficients.
fn with_length(mut values: Vec<f64>, length: usize, basis: Basis) -> Vec<f64> {
    while values.len() < length {
        values = match basis {
            Basis::Bernstein => raised(&values),
            Basis::ScaledBernstein => convolve(&values, &[1.0, 1.0]),
            Basis::Power => [values, vec![0.0]].concat(),
        };
    }
    values
}

/// Whether a fit has the degree that was asked for, and needs no larger change than `limit`.
fn is_acceptable(fit: &Fit, pair: Operands, options: &GcdOptions, limit: f64) -> bool {
    options.degree.is_none_or(|degree| degree == fit.degree()) && fit.backward_error(pair) <= limit
}

fn by_subresultants(mut search: DegreeSearch, options: &GcdOptions) -> Result<Fit> {
    let degree = match (options.degree, options.noise) {
        (Some(degree), _) => degree,
        (None, Some(noise)) => search.degree_for_noise(noise)?,
        (None, None) => search.degree_by_jump()?,
    };
    search.fit(degree)
}

/// The coefficient by which a divisor is normalised: the leading one in the power basis, and otherwise the largest.
fn normaliser(divisor: &[f64], basis: Basis) -> f64 {
    let leading = divisor[divisor.len() - 1];
    if basis == Basis::Power && leading != 0.0 {
        return leading;
    }
    divisor.iter().copied().fold(0.0, |best: f64, value| if value.abs() > best.abs() { value } else { best })
}

/// The common divisor of the highest degree that two polynomials have within their noise.
///
/// ```
/// use sparseres::{Basis, GcdOptions, approximate_gcd};
///
/// // (y - 1)(y - 2) and (y - 1)(y + 3), slightly disturbed.
/// let gcd = approximate_gcd(&[2.0, -3.0 + 1e-9, 1.0], &[-3.0, 2.0, 1.0], &GcdOptions::new().basis(Basis::Power))?;
/// assert!(gcd.degree == 1 && (gcd.divisor[0] + 1.0).abs() < 1e-8);
/// # Ok::<(), sparseres::Error>(())
/// ```
pub fn approximate_gcd(f: &[f64], g: &[f64], options: &GcdOptions) -> Result<Gcd> {
    options.validate(&[f, g])?;
    let basis = options.basis;
    let is_zero = [f, g].map(|values| largest(values) == 0.0);
    ensure!(is_zero != [true; 2], InvalidArgument, "both polynomials are zero");
    // Everything divides zero, so the other polynomial stands in for it.
    let given = [if is_zero[0] { g } else { f }, if is_zero[1] { f } else { g }];
    let given = at_true_degrees(given.map(<[f64]>::to_vec), basis);
    let inexact = given.each_ref().map(|values| Inexact::new(values, basis, options.componentwise));
    let pair = inexact.each_ref();
    let most = given[0].len().min(given[1].len()) - 1;
    ensure!(
        options.degree.is_none_or(|degree| degree <= most),
        InvalidArgument,
        "the degree asked for is above {most}, the lower of the two degrees"
    );

    let search = DegreeSearch::new(pair, &options.monitor);
    let limit = options.noise.map_or(MOST_UNKNOWN_NOISE, |noise| search.limit(noise));
    let structured = match options.method {
        GcdMethod::Automatic => {
            by_multiplicities(&given, pair, options)?.filter(|fit| is_acceptable(fit, pair, options, limit))
        }
        GcdMethod::Multiplicities => by_multiplicities(&given, pair, options)?,
        GcdMethod::Subresultants => None,
    };
    let fit = match structured {
        Some(fit) => fit,
        None => by_subresultants(search, options)?,
    };
    let degree = options.degree.unwrap_or(fit.degree());
    let backward_error = fit.backward_error(pair);
    if !is_acceptable(&fit, pair, options, limit) {
        return Ok(Gcd { fits: false, degree, divisor: Vec::new(), cofactors: Default::default(), backward_error });
    }

    // Back to the basis, the scale and the degrees of the input.
    let divisor = basis.unscaled(&fit.divisor);
    let unit = normaliser(&divisor, basis);
    let cofactor = |k: usize, length: usize| {
        let factor = if is_zero[k] { 0.0 } else { unit * pair[k].size };
        let values = basis.unscaled(&fit.cofactors[k]).iter().map(|value| value * factor).collect();
        with_length(values, length.saturating_sub(degree), basis)
    };
    let cofactors = [cofactor(0, f.len()), cofactor(1, g.len())];
    Ok(Gcd {
        fits: true,
        degree,
        divisor: divisor.iter().map(|value| value / unit).collect(),
        cofactors,
        backward_error,
    })
}
