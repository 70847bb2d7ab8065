//! Simple roots from multiplication matrices, whose joint eigenvalues they are.
//!
//! The matrices commute, so an eigenvector of a random combination of them, for a simple eigenvalue, is one of each. Its eigenvalue
//! in the matrix of unknown j is coordinate j of a root.

use crate::math::base::error::Result;
use crate::math::base::number::{Field, Number};
use crate::math::base::random::Random;
use crate::math::eigen::joint::best_combination;
use crate::math::linalg::lapack::{Lapack, Scalar, Spectrum};
use crate::math::linalg::matrix::Matrix;
use crate::solve::verify::collector::{Collector, Offered, ScaledSystem};
use crate::solve::verify::newton::NewtonLimits;
use num_complex::Complex64;

/// Offers the joint eigenvalue of each eigenvector of one random combination.
pub fn offer_joint_eigenvalues<T: Scalar>(
    family: &[Matrix<T>],
    problem: ScaledSystem<T>,
    random: &mut Random,
    lapack: &mut Lapack<T>,
    collector: &mut Collector<T>,
) -> Result<()> {
    let mut combination = best_combination(family, 1, random, lapack)?;
    let mut spectrum = Spectrum::default();
    lapack.all_eigenvectors(&mut combination, &mut spectrum)?;
    // A long polish is dear, so it waits until all candidates have had a brief one.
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
