//! Eigenvalues and eigenvectors of a matrix polynomial whose columns have degrees of their own.
//!
//! The linearisation has one unknown `λ^k w_j` for each power below column j's degree. Where the matrix of leading
//! columns is ill conditioned, a rotation `x = (c λ + s) / (c - s λ)` of the projective line moves infinity away from
//! the eigenvalues. Then the companion matrix serves; where no rotation helps, the pencil does.

use crate::base::error::Result;
use crate::base::number::{Field, Number, refill};
use crate::linalg::lapack::{Lapack, Lu, Scalar, Spectrum};
use crate::linalg::matrix::{Matrix, add_multiple};
use num_complex::Complex64;

/// A leading matrix this well conditioned costs so few digits that no rotation is tried.
const GOOD_CONDITION: f64 = 1e5;
/// A rotation mixes coefficients with binomial weights, which past this degree loses more than it gains.
const MOST_ROTATED_DEGREE: usize = 16;

/// Which eigenvectors to compute, and how.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The rotations to try, in radians.
    pub angles: &'a [f64],
    /// The worst condition of the leading matrix for which the companion matrix is formed.
    pub companion_limit: f64,
    /// Only the vectors of eigenvalues that pass this test are needed.
    pub wanted: Option<fn(Complex64) -> bool>,
}

#[derive(Clone, Debug, Default)]
pub struct MatrixPolynomial<T> {
    /// Each at least one.
    pub degrees: Vec<usize>,
    /// For each column of the polynomial, its coefficients from the constant one up.
    pub coefficients: Matrix<T>,
    pub spectrum: Spectrum<T>,
    /// Of the leading matrix that was used, relative to the size of all coefficients.
    pub leading_condition: f64,
    rotation: (f64, f64),
    rotated: Matrix<T>,
    weights: Vec<f64>,
    lu: Lu<T>,
    lower: Matrix<T>,
    left: Matrix<T>,
    right: Matrix<T>,
}

/// For each column: its degree, where its coefficients start, and where its unknowns start.
fn blocks(degrees: &[usize]) -> impl Iterator<Item = (usize, usize, usize)> + Clone {
    degrees.iter().enumerate().scan(0, |start, (j, &degree)| {
        *start += degree;
        Some((degree, *start - degree + j, *start - degree))
    })
}

impl<T: Scalar> MatrixPolynomial<T> {
    /// Rotates by an angle, factors the leading matrix, and returns its condition.
    fn rotate(&mut self, angle: f64, lapack: &mut Lapack<T>) -> Result<f64> {
        let (sine, cosine) = angle.sin_cos();
        self.rotation = (sine, cosine);
        self.rotated.copy_from(&self.coefficients);
        if angle != 0.0 {
            self.rotated.data_mut().fill(T::zero());
            for (degree, start, _) in blocks(&self.degrees) {
                for k in 0..=degree {
                    // The coefficients of (c λ + s)^k (c - s λ)^(degree - k).
                    refill(&mut self.weights, degree + 1, 0.0);
                    self.weights[0] = 1.0;
                    for factor in 0..degree {
                        let (constant, slope) = if factor < k { (sine, cosine) } else { (cosine, -sine) };
                        (1..=factor + 1)
                            .rev()
                            .for_each(|l| self.weights[l] = constant * self.weights[l] + slope * self.weights[l - 1]);
                        self.weights[0] *= constant;
                    }
                    for (l, &weight) in self.weights.iter().enumerate() {
                        add_multiple(
                            self.rotated.column_mut(start + l),
                            T::from_real(weight),
                            self.coefficients.column(start + k),
                        );
                    }
                }
            }
        }
        let leading = blocks(&self.degrees).map(|(degree, start, _)| start + degree);
        self.lu.factors.copy_block(&self.rotated, 0..self.degrees.len(), leading);
        lapack.factor(&mut self.lu)?;
        lapack.condition(&self.lu, self.rotated.infinity_norm())
    }

    pub fn solve(&mut self, request: Request, lapack: &mut Lapack<T>) -> Result<()> {
        let (size, order) = (self.degrees.len(), self.degrees.iter().sum());
        let may_rotate = self.degrees.iter().all(|&degree| degree <= MOST_ROTATED_DEGREE);
        let mut best = (0.0, self.rotate(0.0, lapack)?);
        let mut current = 0.0;
        for &angle in request.angles {
            if may_rotate && best.1 > GOOD_CONDITION {
                let condition = self.rotate(angle, lapack)?;
                (current, best) = (angle, if condition < best.1 { (angle, condition) } else { best });
            }
        }
        let is_companion = best.1 <= request.companion_limit && best.1.is_finite();
        let angle = if is_companion { best.0 } else { 0.0 };
        if angle != current {
            self.rotate(angle, lapack)?;
        }
        self.leading_condition = best.1;

        let lower = blocks(&self.degrees).flat_map(|(degree, start, _)| start..start + degree);
        self.lower.copy_block(&self.rotated, 0..size, lower);
        if is_companion {
            lapack.solve(&self.lu, &mut self.lower)?;
        } else {
            self.right.assign(order, order, |i, j| T::from_real(f64::from(i == j)));
        }
        self.left.reset(order, order);
        for (i, (degree, _, first)) in blocks(&self.degrees).enumerate() {
            let last = first + degree - 1;
            (first..last).for_each(|row| self.left[(row, row + 1)] = T::one());
            (0..order).for_each(|j| self.left[(last, j)] = -self.lower[(i, j)]);
            for (degree, start, first) in blocks(&self.degrees).filter(|_| !is_companion) {
                self.right[(last, first + degree - 1)] = self.rotated[(i, start + degree)];
            }
        }
        match (is_companion, request.wanted) {
            (false, _) => lapack.pencil(&mut self.left, &mut self.right, &mut self.spectrum),
            (true, None) => lapack.all_eigenvectors(&mut self.left, &mut self.spectrum),
            (true, Some(wanted)) => lapack.chosen_eigenvectors(&mut self.left, wanted, &mut self.spectrum),
        }
    }

    /// Eigenvalue `k`, with the rotation undone.
    pub fn value(&self, k: usize) -> Complex64 {
        let ((sine, cosine), value) = (self.rotation, self.spectrum.values[k]);
        if sine == 0.0 { value } else { (value * cosine + sine) * (cosine - value * sine).inverse() }
    }

    /// Appends the vector of the chosen eigenvalue at `position`. Of the multiples `λ^k w` that the linearisation holds,
    /// the largest has the least relative error.
    pub fn append_vector(&self, position: usize, out: &mut Vec<Complex64>) {
        let ((sine, cosine), value) = (self.rotation, self.spectrum.values[self.spectrum.chosen[position]]);
        let (vector, is_large) = (self.spectrum.vectors.column(position), value.squared_modulus() > 1.0);
        let step = (cosine - value * sine) * if is_large { value.inverse() } else { Complex64::ONE };
        let lowest = self.degrees.iter().copied().min().unwrap_or(0);
        for (degree, _, first) in blocks(&self.degrees) {
            out.push(vector[first + if is_large { degree - 1 } else { 0 }] * step.powu((degree - lowest) as u32));
        }
    }

    /// The matrix at `x`.
    pub fn at(&self, x: Complex64) -> Matrix<Complex64> {
        let mut matrix = Matrix::zeros(self.degrees.len(), self.degrees.len());
        for (j, (degree, start, _)) in blocks(&self.degrees).enumerate() {
            for k in (0..=degree).rev() {
                for (sum, entry) in matrix.column_mut(j).iter_mut().zip(self.coefficients.column(start + k)) {
                    *sum = *sum * x + entry.cast::<Complex64>();
                }
            }
        }
        matrix
    }
}
