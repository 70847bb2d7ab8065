//! Winkler and Allan's method: structured total least norm on the k-th subresultant matrix of f and α g.
//!
//! With `T_k = [d | F]`, it seeks the least change z of the scaled coefficients, in the norm `|H z|`, for which
//! `(F + E(z)) x = d + h(z)` has a solution. H counts how often each coefficient occurs in the matrix. Each step
//! linearises that constraint, and solves the equality-constrained least-squares problem by QR.

use super::options::{Basis, GcdOptions};
use super::sylvester::{convolution, ensure_degree, geometric_mean, in_basis, rows_of, subresultant};
use crate::base::error::{Result, ensure, error};
use crate::base::number::{largest, norm};
use crate::linalg::lapack::Lapack;
use crate::linalg::matrix::Matrix;

/// The constraint holds once its normalised residual is a few rounding errors; `ACCEPTED` still counts as holding.
const CONVERGED: f64 = 1e-15;
const ACCEPTED: f64 = 1e-13;
const MOST_STEPS: usize = 30;
/// The search tries `log10 α` up to this size, in these steps. The result varies erratically with α, so it is a scan.
const WIDEST_LOGARITHM: f64 = 6.0;
const LOGARITHM_STEP: f64 = 0.1;

/// The result of [`low_rank_sylvester`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LowRank {
    /// The weight of the second polynomial.
    pub alpha: f64,
    /// The two corrected polynomials, in the basis and at the scale of the input.
    pub corrected: [Vec<f64>; 2],
    /// The norm of each correction over that of its polynomial.
    pub changes: [f64; 2],
    /// Whether both changes are within the noise. False if no noise was given.
    pub within_bounds: bool,
    /// The first certificate: the constraint's residual over its right side. It is near 1e-16 on success.
    pub residual: f64,
    /// The second: the last singular value that the matrix should keep, over the first that it should lose.
    pub singular_value_ratio: f64,
    /// The rows of the Sylvester matrix of the corrected polynomials, each normalised and the second times α.
    pub matrix: Vec<Vec<f64>>,
}

struct Problem {
    /// Scaled coefficients, each polynomial over the geometric mean of its own.
    f: Vec<f64>,
    g: Vec<f64>,
    k: usize,
    basis: Basis,
    lapack: Lapack<f64>,
}

struct Attempt {
    alpha: f64,
    corrected: [Vec<f64>; 2],
    changes: [f64; 2],
    residual: f64,
}

impl Problem {
    /// Iterates until the constraint holds, and returns the iterate at which it held best.
    fn solve(&mut self, alpha: f64) -> Result<Attempt> {
        let given = [self.f.clone(), self.g.iter().map(|value| alpha * value).collect()];
        let (split, count, of_f) = (given[0].len(), given[0].len() + given[1].len(), given[1].len() - self.k);
        let repeats = |i: usize| (if i < split { of_f } else { split - self.k }) as f64;
        let matrix = subresultant(&given[0], &given[1], self.k);
        let (rows, unknowns) = (matrix.rows(), matrix.columns() - 1);
        let mut x = self
            .lapack
            .least_squares(matrix.select_columns(1..=unknowns), matrix.select_columns([0]), 0.0)?
            .data()
            .to_vec();
        let (mut z, mut best) = (vec![0.0; count], None::<Attempt>);
        for _ in 0..MOST_STEPS {
            let corrected = [0, 1].map(|k| {
                given[k].iter().zip(&z[k * split..]).map(|(value, change)| value + change).collect::<Vec<_>>()
            });
            let (matrix, whole) = (subresultant(&corrected[0], &corrected[1], self.k), [&[-1.0], &x[..]].concat());
            let misfit =
                self.lapack.product(&matrix, &Matrix::from_row_major(unknowns + 1, 1, &whole)).map(|value| -value);
            let residual = norm(misfit.data()) / norm(matrix.column(0));
            if best.as_ref().is_none_or(|best| residual < best.residual) {
                let change = |k: usize| {
                    norm(&self.basis.unscaled(&z[k * split..][..given[k].len()]))
                        / norm(&self.basis.unscaled(&given[k]))
                };
                best = Some(Attempt { alpha, changes: [change(0), change(1)], corrected, residual });
            }
            if residual <= CONVERGED {
                break;
            }
            let mut constraint = convolution(&whole[..of_f], split);
            constraint.append_columns(&convolution(&whole[of_f..], count - split));
            constraint.append_columns(&matrix.select_columns(1..=unknowns));
            debug_assert_eq!(constraint.rows(), rows);
            let weights = Matrix::from_fn(count, count + unknowns, |i, j| if i == j { repeats(i) } else { 0.0 });
            let objective = (weights, (0..count).map(|i| -repeats(i) * z[i]).collect());
            let Ok(step) = self.lapack.constrained_least_squares(objective, (constraint, misfit.data().to_vec()))
            else {
                break;
            };
            z.iter_mut().chain(&mut x).zip(step).for_each(|(value, step)| *value += step);
        }
        best.ok_or_else(|| error!(Numerical, "the iteration gave no result"))
    }
}

/// Changes two polynomials as little as it can so that they have a common divisor of the given degree, and their
/// Sylvester matrix that much less rank. Unless the options fix α, it returns the best of a scan: within the bounds that
/// the noise sets if any is, and then of least residual.
pub fn low_rank_sylvester(f: &[f64], g: &[f64], degree: usize, options: &GcdOptions) -> Result<LowRank> {
    options.validate(&[f, g]).and_then(|()| ensure_degree(f, g, degree))?;
    ensure!(largest(f) > 0.0 && largest(g) > 0.0, InvalidArgument, "a polynomial is zero");
    let (basis, means) = (options.basis, [f, g].map(geometric_mean));
    let normalised =
        |values: &[f64], mean: f64| basis.scaled(&values.iter().map(|value| value / mean).collect::<Vec<_>>());
    let mut problem =
        Problem { f: normalised(f, means[0]), g: normalised(g, means[1]), k: degree, basis, lapack: Lapack::default() };
    let is_within = |attempt: &Attempt| options.noise.is_some_and(|noise| largest(&attempt.changes) <= noise);
    let rank = |attempt: &Attempt| {
        (
            attempt.residual.max(ACCEPTED),
            !is_within(attempt),
            if is_within(attempt) { attempt.residual } else { largest(&attempt.changes) },
        )
    };
    let steps = (WIDEST_LOGARITHM / LOGARITHM_STEP).round() as i32;
    let scan = (-steps..=steps).map(|step| 10f64.powf(f64::from(step) * LOGARITHM_STEP));
    let alphas: Vec<f64> = options.alpha.map_or_else(|| scan.collect(), |alpha| vec![alpha]);
    let attempts = alphas.into_iter().filter_map(|alpha| problem.solve(alpha).ok());
    let best = attempts.reduce(|best, next| if rank(&next) < rank(&best) { next } else { best });
    let best = best.ok_or_else(|| error!(Numerical, "the subresultant matrix overflows the range of doubles"))?;

    let matrix = in_basis(&best.corrected[0], &best.corrected[1], 1, basis);
    let (values, kept) = (problem.lapack.singular_values(matrix.clone())?, matrix.rows() - degree);
    let restored =
        |k: usize, scale: f64| basis.unscaled(&best.corrected[k]).iter().map(|value| value * scale).collect();
    Ok(LowRank {
        alpha: best.alpha,
        corrected: [restored(0, means[0]), restored(1, means[1] / best.alpha)],
        changes: best.changes,
        within_bounds: is_within(&best),
        residual: best.residual,
        singular_value_ratio: values[kept - 1] / values[kept],
        matrix: rows_of(&matrix),
    })
}
