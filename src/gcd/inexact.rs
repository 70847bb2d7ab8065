//! Inexact polynomials, and how near two of them are to having a common divisor of a given degree.

use super::options::Basis;
use super::sylvester::subresultant;
use crate::base::error::Result;
use crate::base::number::{largest, norm};
use crate::linalg::lapack::Lapack;
use crate::linalg::matrix::{Matrix, inner};

/// The error that exact data has after a few operations in doubles.
pub const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A fit is accepted up to this multiple of the noise, which is itself known only roughly.
pub const NOISE_MARGIN: f64 = 1.5;
/// A coefficient far below its neighbours came from cancellation, so its error is taken as this share of theirs.
const CANCELLED: f64 = 1e-2;
/// Rounds of equilibration, and of inverse iteration. The smallest singular value is needed only to a digit.
const EQUILIBRATIONS: usize = 4;
const INVERSE_ITERATIONS: usize = 4;

#[derive(Clone, Debug)]
pub struct Inexact {
    /// Scaled coefficients, divided by `size`.
    pub values: Vec<f64>,
    /// The error of each for a noise of one: a change has the relative size `|change / spreads|`.
    pub spreads: Vec<f64>,
    pub size: f64,
    pub basis: Basis,
}

impl Inexact {
    /// Takes a polynomial that is not zero.
    pub fn new(coefficients: &[f64], basis: Basis, componentwise: bool) -> Self {
        let top = largest(coefficients);
        let unit: Vec<f64> = coefficients.iter().map(|value| value / top).collect();
        let length = norm(&unit);
        let (scales, count) = (basis.scales(unit.len() - 1), unit.len());
        // Dividing by the root of the largest binomial leaves room for products at both ends of the range of doubles.
        let room = scales[count / 2].sqrt();
        let own = |i: usize| {
            let nearest = |side: &mut dyn Iterator<Item = &f64>| side.map(|value| value.abs()).find(|&size| size > 0.0);
            let around = match (nearest(&mut unit[..i].iter().rev()), nearest(&mut unit[i + 1..].iter())) {
                (Some(before), Some(after)) => before.sqrt() * after.sqrt(),
                (before, after) => {
                    if unit[i] == 0.0 {
                        before.or(after).unwrap_or(1.0)
                    } else {
                        0.0
                    }
                }
            };
            unit[i].abs().max(CANCELLED * around) * (count as f64).sqrt() / length
        };
        let spreads = (0..count).map(|i| scales[i] / room * if componentwise { own(i) } else { 1.0 }).collect();
        Self {
            values: (0..count).map(|i| unit[i] / length * scales[i] / room).collect(),
            spreads,
            size: top * length * room,
            basis,
        }
    }

    pub fn degree(&self) -> usize {
        self.values.len() - 1
    }

    /// The relative change that gives these scaled coefficients.
    pub fn distance_to(&self, values: &[f64]) -> f64 {
        norm(&(0..values.len()).map(|i| (values[i] - self.values[i]) / self.spreads[i]).collect::<Vec<_>>())
    }
}

/// The nearest that a subresultant matrix comes to a null vector.
#[derive(Clone, Debug)]
pub struct Probe {
    /// About the least noise under which it has one, and never much more than that.
    pub noise: f64,
    /// The cofactors of f and of g that the vector holds.
    pub cofactors: [Vec<f64>; 2],
}

/// Scales the rows and columns of a matrix without negative entries until their sums are alike, and another matrix with
/// it. Returns the scales of the columns.
fn equilibrate(matrix: &mut Matrix<f64>, other: &mut Matrix<f64>, start: &[f64]) -> Vec<f64> {
    let mut column_scales = vec![1.0; matrix.columns()];
    for round in 0..EQUILIBRATIONS {
        let mut sums = vec![0.0; matrix.rows()];
        for (j, scale) in column_scales.iter_mut().enumerate() {
            let factor = if round == 0 { start[j] } else { matrix.column(j).iter().sum::<f64>().recip() };
            *scale *= factor;
            other.column_mut(j).iter_mut().chain(matrix.column_mut(j)).for_each(|entry| *entry *= factor);
            sums.iter_mut().zip(matrix.column(j)).for_each(|(sum, entry)| *sum += entry);
        }
        for entries in [matrix.data_mut(), other.data_mut()] {
            entries.iter_mut().zip(sums.iter().cycle()).for_each(|(entry, sum)| *entry /= sum);
        }
    }
    column_scales
}

/// Probes `T_k`, scaled so that the noise is alike in all its rows and columns.
pub fn probe(f: &Inexact, g: &Inexact, k: usize, lapack: &mut Lapack<f64>) -> Result<Probe> {
    let (mut matrix, mut spreads) = (subresultant(&f.values, &g.values, k), subresultant(&f.spreads, &g.spreads, k));
    // The start makes the unknowns the cofactors' own coefficients. Without it, wide binomials take many more rounds.
    let start = [g, f].map(|polynomial| f.basis.scales(polynomial.degree() - k)).concat();
    let scales = equilibrate(&mut spreads, &mut matrix, &start);
    let (size, mut triangle) = (matrix.largest(), lapack.triangular_factor(matrix)?);
    let n = triangle.columns();
    for i in 0..n {
        triangle[(i, i)] =
            triangle[(i, i)].abs().max(f64::EPSILON * f64::EPSILON.sqrt() * size).copysign(triangle[(i, i)]);
    }
    let (mut vector, mut smallest) = (Matrix::from_fn(n, 1, |i, _| (i as f64 * i as f64).cos()), 0.0);
    for _ in 0..INVERSE_ITERATIONS {
        let x = vector.data_mut();
        (0..n).for_each(|j| x[j] = (x[j] - inner(&triangle.column(j)[..j], &x[..j])) / triangle[(j, j)]);
        let length = norm(x);
        x.iter_mut().for_each(|entry| *entry /= length);
        lapack.solve_triangular(&triangle, &mut vector)?;
        smallest = norm(vector.data()).recip();
        vector = vector.map(|entry| entry * smallest);
    }
    // A change of relative size e moves the image of the vector by at most e times this.
    let reach = (0..n).map(|j| largest(spreads.column(j)) * vector.data()[j].abs()).sum::<f64>();
    let mut of_g: Vec<f64> = vector.data().iter().zip(scales).map(|(entry, scale)| entry * scale).collect();
    let of_f = of_g.split_off(g.values.len() - k).iter().map(|entry| -entry).collect();
    Ok(Probe { noise: smallest / reach, cofactors: [of_f, of_g] })
}
