//! The approximate greatest common divisor of two inexact polynomials.

use super::fit::{Fit, Operands};
use super::inexact::{Inexact, NOISE_MARGIN, ROUNDING};
use super::multiple::{MultipleRoot, Structure, expand, structure_of};
use super::options::{Basis, GcdMethod, GcdOptions};
use super::search::{MOST_UNKNOWN_NOISE, Search};
use crate::base::error::{Result, ensure};
use crate::base::number::{largest, norm};
use crate::linalg::lapack::Lapack;
use crate::poly::bernstein::{lowered, raised};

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
    let (mut open, mut shared) = (g.roots.clone(), Vec::new());
    for root in &f.roots {
        let gap = |other: &MultipleRoot| (other.value - root.value).norm();
        let nearest = (0..open.len()).min_by(|&a, &b| gap(&open[a]).total_cmp(&gap(&open[b])));
        if let Some(other) =
            nearest.filter(|&at| gap(&open[at]) <= root.error + open[at].error).map(|at| open.swap_remove(at))
        {
            // The mean that is weighted by the inverse squares of the errors.
            let share = 1.0 / (1.0 + (other.error / root.error).powi(2));
            let (value, multiplicity) =
                (root.value + (other.value - root.value) * share, root.multiplicity.min(other.multiplicity));
            shared.push(MultipleRoot { value, multiplicity, ..other });
        }
    }
    let zeros = |end: usize| std::iter::repeat_n(0.0, f.ends[end].min(g.ends[end]));
    zeros(0).chain(expand(&shared).iter().map(|value| value.re)).chain(zeros(1)).collect()
}

fn by_multiplicities(given: &[Vec<f64>; 2], pair: Operands, options: &GcdOptions) -> Result<Option<Fit>> {
    let is_forced = options.method == GcdMethod::Multiplicities;
    let most =
        |polynomial: &[f64]| if is_forced { polynomial.len() } else { FEW_ROOTS.min((polynomial.len() - 1) / 3) };
    let Some(f) = structure_of(&given[0], options, STRUCTURED_NOISE, most(&given[0]))? else { return Ok(None) };
    let Some(g) = structure_of(&given[1], options, STRUCTURED_NOISE, most(&given[1]))? else { return Ok(None) };
    let divisor = common_part(&f, &g);
    let size = norm(&divisor);
    Fit::from_divisor(pair, divisor.iter().map(|value| value / size).collect(), &mut Lapack::default()).map(Some)
}

/// Takes out what is no common root: zero leading coefficients, or a degree that both have raised.
fn at_true_degrees(mut given: [Vec<f64>; 2], options: &GcdOptions) -> [Vec<f64>; 2] {
    let tolerance = ROUNDING * (given[0].len() + given[1].len()) as f64;
    let bernstein = |values: &[f64]| {
        if options.basis == Basis::Bernstein { values.to_vec() } else { Basis::Bernstein.unscaled(values) }
    };
    let lower = |values: &Vec<f64>| {
        let lower = lowered(&bernstein(values), tolerance)?;
        Some(if options.basis == Basis::Bernstein { lower } else { Basis::Bernstein.scaled(&lower) })
    };
    if options.basis == Basis::Power {
        given
            .iter_mut()
            .for_each(|values| values.truncate(values.iter().rposition(|&value| value != 0.0).unwrap_or(0) + 1));
        return given;
    }
    while let [Some(f), Some(g)] = given.each_ref().map(lower) {
        given = [f, g];
    }
    given
}

fn with_length(mut values: Vec<f64>, length: usize, basis: Basis) -> Vec<f64> {
    while values.len() < length {
        values = match basis {
            Basis::Bernstein => raised(&values),
            Basis::ScaledBernstein => super::sylvester::convolve(&values, &[1.0, 1.0]),
            Basis::Power => [values, vec![0.0]].concat(),
        };
    }
    values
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
    let (basis, is_zero) = (options.basis, [f, g].map(|values| largest(values) == 0.0));
    ensure!(is_zero != [true; 2], InvalidArgument, "both polynomials are zero");
    // Everything divides zero, so the other polynomial stands in for it.
    let given =
        at_true_degrees([if is_zero[0] { g } else { f }.to_vec(), if is_zero[1] { f } else { g }.to_vec()], options);
    let inexact = given.each_ref().map(|values| Inexact::new(values, basis, options.componentwise));
    let (pair, most) = (inexact.each_ref(), given[0].len().min(given[1].len()) - 1);
    ensure!(
        options.degree.is_none_or(|degree| degree <= most),
        InvalidArgument,
        "the degree asked for is above {most}, the lower of the two degrees"
    );

    let mut search = Search::new(pair);
    let limit = options.noise.map_or(MOST_UNKNOWN_NOISE, |noise| NOISE_MARGIN * noise + search.floor());
    let has_degree = |fit: &Fit| options.degree.is_none_or(|degree| degree + 1 == fit.divisor.len());
    let is_forced = options.method == GcdMethod::Multiplicities;
    let structured = (options.method != GcdMethod::Subresultants)
        .then(|| by_multiplicities(&given, pair, options))
        .transpose()?
        .flatten();
    let fit = match structured.filter(|fit| is_forced || (has_degree(fit) && fit.backward_error(pair) <= limit)) {
        Some(fit) => fit,
        None => {
            let degree = match (options.degree, options.noise) {
                (Some(degree), _) => degree,
                (None, Some(noise)) => search.degree_for_noise(noise)?,
                (None, None) => search.degree_by_jump()?,
            };
            search.fit(degree)?
        }
    };
    let (degree, backward_error) = (fit.divisor.len() - 1, fit.backward_error(pair));
    if !(has_degree(&fit) && backward_error <= limit) {
        let degree = options.degree.unwrap_or(degree);
        return Ok(Gcd { fits: false, degree, divisor: Vec::new(), cofactors: Default::default(), backward_error });
    }
    let divisor = basis.unscaled(&fit.divisor);
    let biggest =
        divisor.iter().copied().fold(0.0, |best: f64, value| if value.abs() > best.abs() { value } else { best });
    let unit = if basis == Basis::Power && divisor[degree] != 0.0 { divisor[degree] } else { biggest };
    let cofactor = |k: usize, length: usize| {
        let factor = if is_zero[k] { 0.0 } else { unit * pair[k].size };
        with_length(
            basis.unscaled(&fit.cofactors[k]).iter().map(|value| value * factor).collect(),
            length.saturating_sub(degree),
            basis,
        )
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
