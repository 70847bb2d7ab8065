//! Winkler and Allan's method: structured total least norm on the k-th subresultant matrix of f and α g.
//!
//! With `T_k = [d | F]`, it seeks the least change z of the scaled coefficients, in the norm `|H z|`, for which
//! `(F + E(z)) x = d + h(z)` has a solution. H counts how often each coefficient occurs in the matrix. Each step
//! linearises that constraint, and solves the equality-constrained least-squares problem by QR.

use super::options::{Basis, GcdOptions};
use super::sylvester::{convolution, ensure_degree, geometric_mean, in_basis, rows_of, subresultant};
use crate::math::base::control::unless_cancelled;
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::number::{largest, norm};
use crate::math::linalg::lapack::Lapack;
use crate::math::linalg::matrix::Matrix;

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

/// The k-th subresultant matrix of two polynomials, which should lose rank.
struct RankProblem {
    /// The scaled coefficients of f and of g. Each polynomial is divided by the geometric mean of its own.
    f: Vec<f64>,
    g: Vec<f64>,
    k: usize,
    basis: Basis,
    lapack: Lapack<f64>,
}

/// What the iteration gives for one α. The fields are those of [`LowRank`], but `corrected` is in scaled coefficients.
struct Correction {
    alpha: f64,
    corrected: [Vec<f64>; 2],
    changes: [f64; 2],
    residual: f64,
}

impl Correction {
    fn is_within(&self, noise: Option<f64>) -> bool {
        noise.is_some_and(|noise| largest(&self.changes) <= noise)
    }

    /// The key by which the scan compares, least first. The constraint must hold before all else. Then corrections within
    /// the noise come first, by their residuals, and the others by their sizes.
    fn rank(&self, noise: Option<f64>) -> (f64, bool, f64) {
        let is_within = self.is_within(noise);
        (self.residual.max(ACCEPTED), !is_within, if is_within { self.residual } else { largest(&self.changes) })
    }
}

impl RankProblem {
    /// The number of the matrix's columns that hold f.
    fn columns_of_f(&self) -> usize {
        self.g.len() - self.k
    }

    /// The diagonal of H: how often entry i of z occurs in the matrix.
    fn occurrences(&self, i: usize) -> f64 {
        (if i < self.f.len() { self.columns_of_f() } else { self.f.len() - self.k }) as f64
    }

    /// The derivatives of `matrix vector` by z and by x, where the vector is `(-1, x)`.
    fn linearised_constraint(&self, matrix: &Matrix<f64>, vector: &[f64]) -> Matrix<f64> {
        let (times_f, times_g) = vector.split_at(self.columns_of_f());
        let mut constraint = convolution(times_f, self.f.len());
        constraint.append_columns(&convolution(times_g, self.g.len()));
        constraint.append_columns(&matrix.select_columns(1..=matrix.columns() - 1));
        constraint
    }

    /// The step in z and x that meets the linearised constraint with the least `|H z|`.
    fn step(&mut self, constraint: Matrix<f64>, misfit: &[f64], z: &[f64]) -> Result<Vec<f64>> {
        let weights =
            Matrix::from_fn(z.len(), constraint.columns(), |i, j| if i == j { self.occurrences(i) } else { 0.0 });
        let target = (0..z.len()).map(|i| -self.occurrences(i) * z[i]).collect();
        self.lapack.constrained_least_squares((weights, target), (constraint, misfit.to_vec()))
    }

    /// Iterates until the constraint holds, and returns the iterate at which it held best.
    fn solve(&mut self, alpha: f64) -> Result<Correction> {
        let given = [self.f.clone(), self.g.iter().map(|value| alpha * value).collect()];
        let matrix = subresultant(&given[0], &given[1], self.k);
        let unknowns = matrix.columns() - 1;
        let start = self.lapack.least_squares(matrix.select_columns(1..=unknowns), matrix.select_columns([0]), 0.0)?;
        let mut x = start.data().to_vec();
        let mut z = vec![0.0; self.f.len() + self.g.len()];
        let mut best: Option<Correction> = None;
        for _ in 0..MOST_STEPS {
            let parts = [&z[..self.f.len()], &z[self.f.len()..]];
            let corrected: [Vec<f64>; 2] =
                [0, 1].map(|k| given[k].iter().zip(parts[k]).map(|(value, change)| value + change).collect());
            let matrix = subresultant(&corrected[0], &corrected[1], self.k);
            let vector = [&[-1.0], &x[..]].concat();
            let misfit =
                self.lapack.product(&matrix, &Matrix::from_row_major(unknowns + 1, 1, &vector)).map(|value| -value);
            let residual = norm(misfit.data()) / norm(matrix.column(0));
            if best.as_ref().is_none_or(|best| residual < best.residual) {
                let size = |values: &[f64]| norm(&self.basis.unscaled(values));
                let changes = [0, 1].map(|k| size(parts[k]) / size(&given[k]));
                best = Some(Correction { alpha, corrected, changes, residual });
            }
            if residual <= CONVERGED {
                break;
            }
            let constraint = self.linearised_constraint(&matrix, &vector);
            let Some(step) = unless_cancelled(self.step(constraint, misfit.data(), &z))? else { break };
            for (value, change) in z.iter_mut().chain(&mut x).zip(step) {
                *value += change;
            }
        }
        best.ok_or_else(|| error!(Numerical, "the iteration gave no result"))
    }
}

fn scanned_alphas() -> Vec<f64> {
    let steps = (WIDEST_LOGARITHM / LOGARITHM_STEP).round() as i32;
    (-steps..=steps).map(|step| 10f64.powf(f64::from(step) * LOGARITHM_STEP)).collect()
}

/// Changes two polynomials as little as it can so that they have a common divisor of the given degree, and their
/// Sylvester matrix that much less rank. Unless the options fix α, it returns the best of a scan: within the bounds that
/// the noise sets if any is, and then of least residual.
pub fn low_rank_sylvester(f: &[f64], g: &[f64], degree: usize, options: &GcdOptions) -> Result<LowRank> {
    options.validate(&[f, g])?;
    ensure!(largest(f) > 0.0 && largest(g) > 0.0, InvalidArgument, "a polynomial is zero");
    ensure_degree(f, g, degree)?;
    let GcdOptions { basis, noise, .. } = *options;
    let means = [f, g].map(geometric_mean);
    let normalised =
        |values: &[f64], mean: f64| basis.scaled(&values.iter().map(|value| value / mean).collect::<Vec<_>>());
    let mut problem = RankProblem {
        f: normalised(f, means[0]),
        g: normalised(g, means[1]),
        k: degree,
        basis,
        lapack: Lapack::watched(&options.monitor),
    };
    let alphas = options.alpha.map_or_else(scanned_alphas, |alpha| vec![alpha]);
    let mut corrections = Vec::new();
    for alpha in alphas {
        corrections.extend(unless_cancelled(problem.solve(alpha))?);
    }
    let best =
        corrections.into_iter().reduce(|best, next| if next.rank(noise) < best.rank(noise) { next } else { best });
    let best = best.ok_or_else(|| error!(Numerical, "the subresultant matrix overflows the range of doubles"))?;

    let matrix = in_basis(&best.corrected[0], &best.corrected[1], 1, basis);
    let values = problem.lapack.singular_values(matrix.clone())?;
    let kept = matrix.rows() - degree;
    let restored =
        |k: usize, scale: f64| basis.unscaled(&best.corrected[k]).iter().map(|value| value * scale).collect();
    Ok(LowRank {
        alpha: best.alpha,
        corrected: [restored(0, means[0]), restored(1, means[1] / best.alpha)],
        changes: best.changes,
        within_bounds: best.is_within(noise),
        residual: best.residual,
        singular_value_ratio: values[kept - 1] / values[kept],
        matrix: rows_of(&matrix),
    })
}
