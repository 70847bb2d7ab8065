//! Roots from multiplication matrices: simple ones from eigenvectors, multiple ones from clusters of eigenvalues.

use crate::base::error::Result;
use crate::base::number::{Field, Number, norm};
use crate::base::random::Random;
use crate::eigen::clusters::{Clustering, mean_point};
use crate::eigen::joint::best_combination;
use crate::linalg::lanes::hessenberg::balance;
use crate::linalg::lapack::{Lapack, Scalar, Spectrum};
use crate::linalg::matrix::Matrix;
use crate::verify::collector::{Collector, Offered, ScaledSystem};
use crate::verify::newton::NewtonLimits;
use crate::verify::singular::Resolver;
use num_complex::Complex64;
use rustc_hash::FxHashSet;

/// The relative errors of the matrices under which clusters are formed, since their true error is not known.
const ERROR_LEVELS: [f64; 6] = [1e-15, 1e-14, 1e-12, 1e-10, 1e-8, 1e-6];
/// The clusters come from the best separated of this many combinations.
const COMBINATIONS: usize = 3;
const BALANCE_SWEEPS: usize = 6;

/// Offers the joint eigenvalue of each eigenvector of one random combination.
pub fn simple_roots<T: Scalar>(
    family: &[Matrix<T>],
    problem: ScaledSystem<T>,
    random: &mut Random,
    lapack: &mut Lapack<T>,
    collector: &mut Collector<T>,
) -> Result<()> {
    let (mut combination, mut spectrum) = (best_combination(family, 1, random, lapack)?, Spectrum::default());
    lapack.all_eigenvectors(&mut combination, &mut spectrum)?;
    let mut deferred = Vec::new();
    for vector in (0..spectrum.chosen.len()).map(|k| spectrum.vectors.column(k)) {
        // The row of the largest entry gives each eigenvalue with the least relative error.
        let row = (0..vector.len()).max_by(|&a, &b| vector[a].abs1().total_cmp(&vector[b].abs1())).unwrap_or(0);
        let image = |matrix: &Matrix<T>| {
            vector.iter().enumerate().fold(Complex64::ZERO, |sum, (k, &v)| sum.plus_multiple(matrix[(row, k)], v))
        };
        let x: Vec<_> = family.iter().map(|matrix| image(matrix) * vector[row].inverse()).collect();
        if !collector.solution.reaches_bound()
            && matches!(collector.offer(problem, &x, NewtonLimits::BRIEF), Offered::Rejected | Offered::Suspect)
        {
            deferred.push(x);
        }
    }
    for x in deferred {
        if !collector.solution.reaches_bound() {
            collector.offer(problem, &x, NewtonLimits::LONG);
        }
    }
    Ok(())
}

/// Looks into the mean of each cluster. `is_exact` says that the matrices are those of a finite quotient ring, so that a
/// cluster's size is a multiplicity.
pub fn clustered_roots<T: Scalar>(family: &[Matrix<T>], is_exact: bool, resolver: &mut Resolver<T>) -> Result<()> {
    let mut family: Vec<_> = family.iter().map(Matrix::to_complex).collect();
    let (mut combination, mut scales) =
        (best_combination(&family, COMBINATIONS, &mut resolver.tools.random, &mut resolver.tools.lapack)?, Vec::new());
    balance(&mut combination, BALANCE_SWEEPS, &mut scales);
    for matrix in &mut family {
        *matrix = Matrix::from_fn(scales.len(), scales.len(), |i, j| matrix[(i, j)] * (scales[j] / scales[i]));
    }
    let size = norm(combination.data());
    let (mut clustering, mut seen) = (Clustering::new(combination, &mut resolver.tools.lapack)?, FxHashSet::default());
    for level in ERROR_LEVELS {
        for group in clustering.groups(level * size, 0.0) {
            if resolver.collector.solution.reaches_bound() {
                return Ok(());
            }
            if seen.insert(group.clone()) {
                let x = mean_point(
                    &family,
                    &clustering.subspace(&group, &mut resolver.tools.lapack)?,
                    &mut resolver.tools.lapack,
                );
                if group.len() > 1 {
                    resolver.resolve(&x, is_exact.then_some(group.len()));
                } else {
                    resolver.collector.offer(resolver.problem, &x, NewtonLimits::BRIEF);
                }
            }
        }
    }
    Ok(())
}
