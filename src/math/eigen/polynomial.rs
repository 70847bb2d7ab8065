//! Eigenvalues and eigenvectors of a matrix polynomial whose columns have degrees of their own.
//!
//! The linearisation has one unknown `λ^k w_j` for each power below column j's degree. Where the matrix of leading
//! columns is ill conditioned, a rotation `x = (c λ + s) / (c - s λ)` of the projective line moves infinity away from
//! the eigenvalues. Then the companion matrix serves; where no rotation helps, the pencil does.

use crate::math::base::error::Result;
use crate::math::base::number::{Field, Number, refill};
use crate::math::linalg::lapack::{Lapack, Lu, Scalar, Spectrum};
use crate::math::linalg::matrix::{Matrix, add_multiple};
use num_complex::Complex64;

/// A leading matrix this well conditioned costs so few digits that no rotation is tried.
const GOOD_CONDITION: f64 = 1e5;
/// A rotation mixes coefficients with binomial weights, which past this degree loses more than it gains.
const MOST_ROTATED_DEGREE: usize = 16;

/// How the eigenvectors of a companion matrix are computed.
#[derive(Clone, Copy, Debug)]
pub enum Vectors {
    SchurForm,
    InverseIteration,
}

/// How to solve the eigenproblem.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The rotations to try, in radians.
    pub angles: &'a [f64],
    /// The worst condition of the leading matrix for which the companion matrix is formed.
    pub companion_limit: f64,
    pub vectors: Vectors,
}

/// A square matrix of polynomials, with the workspace and the results of its eigenproblem.
#[derive(Clone, Debug, Default)]
pub struct MatrixPolynomial<T> {
    /// The degree of each column, which is at least one.
    pub degrees: Vec<usize>,
    /// For each column of the polynomial, its coefficients from the constant one up.
    pub coefficients: Matrix<T>,
    /// That of the linearisation, and so of the rotated polynomial.
    pub spectrum: Spectrum<T>,
    /// The best condition of a leading matrix among the rotations tried, relative to the size of all coefficients.
    pub leading_condition: f64,
    /// The sine and the cosine of the rotation.
    rotation: (f64, f64),
    /// The coefficients after the rotation.
    rotated: Matrix<T>,
    /// Room for [`rotated_power`].
    weights: Vec<f64>,
    /// The factors of the leading matrix, which holds the highest coefficient of each column.
    lu: Lu<T>,
    /// All other coefficients, one column for each unknown of the linearisation.
    lower: Matrix<T>,
    /// The linearisation is `left z = λ right z`. For a companion matrix `right` is the identity, and is not formed.
    left: Matrix<T>,
    right: Matrix<T>,
}

/// Where one column of the polynomial stands among the coefficients, and in the linearisation.
#[derive(Clone, Copy)]
struct ColumnPlace {
    degree: usize,
    /// The column of its constant coefficient, which the higher ones follow.
    constant: usize,
    /// The unknown `w_j`, which `λ w_j` and the higher multiples follow.
    first_unknown: usize,
}

impl ColumnPlace {
    fn leading(self) -> usize {
        self.constant + self.degree
    }

    fn last_unknown(self) -> usize {
        self.first_unknown + self.degree - 1
    }
}

fn places(degrees: &[usize]) -> impl Iterator<Item = ColumnPlace> + Clone {
    degrees.iter().enumerate().scan(0, |unknowns, (j, &degree)| {
        let first_unknown = *unknowns;
        *unknowns += degree;
        // Each earlier column has one coefficient more than it has unknowns.
        Some(ColumnPlace { degree, constant: first_unknown + j, first_unknown })
    })
}

/// Sets `weights` to the coefficients of `(c λ + s)^k (c - s λ)^(degree - k)`, which is what the rotation makes of `x^k`.
fn rotated_power(k: usize, degree: usize, (sine, cosine): (f64, f64), weights: &mut Vec<f64>) {
    refill(weights, degree + 1, 0.0);
    weights[0] = 1.0;
    for factor in 0..degree {
        let (constant, slope) = if factor < k { (sine, cosine) } else { (cosine, -sine) };
        for l in (1..=factor + 1).rev() {
            weights[l] = constant * weights[l] + slope * weights[l - 1];
        }
        weights[0] *= constant;
    }
}

impl<T: Scalar> MatrixPolynomial<T> {
    /// Rotates by an angle, factors the leading matrix, and returns its condition.
    fn rotate(&mut self, angle: f64, lapack: &mut Lapack<T>) -> Result<f64> {
        self.rotation = angle.sin_cos();
        self.rotated.copy_from(&self.coefficients);
        if angle != 0.0 {
            self.rotated.data_mut().fill(T::zero());
            for ColumnPlace { degree, constant, .. } in places(&self.degrees) {
                for k in 0..=degree {
                    rotated_power(k, degree, self.rotation, &mut self.weights);
                    let coefficient = self.coefficients.column(constant + k);
                    for (l, &weight) in self.weights.iter().enumerate() {
                        add_multiple(self.rotated.column_mut(constant + l), T::from_real(weight), coefficient);
                    }
                }
            }
        }
        let leading = places(&self.degrees).map(ColumnPlace::leading);
        self.lu.factors.copy_block(&self.rotated, 0..self.degrees.len(), leading);
        lapack.factor(&mut self.lu)?;
        lapack.condition(&self.lu, self.rotated.infinity_norm())
    }

    /// Tries the angles until the leading matrix is well conditioned. If the best will do for a companion matrix, it is
    /// applied and the result is true. If not, the polynomial is left unrotated.
    fn rotate_for_companion(&mut self, request: Request, lapack: &mut Lapack<T>) -> Result<bool> {
        let may_rotate = self.degrees.iter().all(|&degree| degree <= MOST_ROTATED_DEGREE);
        let mut current_angle = 0.0;
        let mut best_angle = 0.0;
        let mut best_condition = self.rotate(0.0, lapack)?;
        for &angle in request.angles {
            if may_rotate && best_condition > GOOD_CONDITION {
                let condition = self.rotate(angle, lapack)?;
                current_angle = angle;
                if condition < best_condition {
                    best_angle = angle;
                    best_condition = condition;
                }
            }
        }
        let is_companion = best_condition <= request.companion_limit && best_condition.is_finite();
        let angle = if is_companion { best_angle } else { 0.0 };
        if angle != current_angle {
            self.rotate(angle, lapack)?;
        }
        self.leading_condition = best_condition;
        Ok(is_companion)
    }

    /// Fills in `left`. The row of each unknown says that λ times it is the next one. The last unknown of column i has no
    /// next one, and its row holds the polynomial's row i instead.
    fn fill_left(&mut self) {
        let order = self.degrees.iter().sum();
        self.left.reset(order, order);
        for (i, place) in places(&self.degrees).enumerate() {
            let last = place.last_unknown();
            for row in place.first_unknown..last {
                self.left[(row, row + 1)] = T::one();
            }
            for j in 0..order {
                self.left[(last, j)] = -self.lower[(i, j)];
            }
        }
    }

    /// Fills in `right`: the identity, but with the leading matrix in the rows and columns of the last unknowns.
    fn fill_right(&mut self) {
        let order = self.degrees.iter().sum();
        self.right.assign(order, order, |i, j| T::from_real(f64::from(i == j)));
        for (i, row) in places(&self.degrees).enumerate() {
            for column in places(&self.degrees) {
                self.right[(row.last_unknown(), column.last_unknown())] = self.rotated[(i, column.leading())];
            }
        }
    }

    /// Linearises the polynomial and computes its spectrum.
    pub fn solve(&mut self, request: Request, lapack: &mut Lapack<T>) -> Result<()> {
        let is_companion = self.rotate_for_companion(request, lapack)?;
        let lower = places(&self.degrees).flat_map(|place| place.constant..place.leading());
        self.lower.copy_block(&self.rotated, 0..self.degrees.len(), lower);
        if is_companion {
            lapack.solve(&self.lu, &mut self.lower)?;
        } else {
            self.fill_right();
        }
        self.fill_left();
        match (is_companion, request.vectors) {
            (false, _) => lapack.pencil(&mut self.left, &mut self.right, &mut self.spectrum),
            (true, Vectors::SchurForm) => lapack.all_eigenvectors(&mut self.left, &mut self.spectrum),
            (true, Vectors::InverseIteration) => lapack.iterated_eigenvectors(&mut self.left, &mut self.spectrum),
        }
    }

    /// Eigenvalue `k`, with the rotation undone.
    pub fn value(&self, k: usize) -> Complex64 {
        let (sine, cosine) = self.rotation;
        let value = self.spectrum.values[k];
        if sine == 0.0 { value } else { (value * cosine + sine) * (cosine - value * sine).inverse() }
    }

    /// Appends the vector of the chosen eigenvalue at `position`. Of the multiples `λ^k w` that the linearisation holds,
    /// the largest has the least relative error.
    pub fn append_vector(&self, position: usize, out: &mut Vec<Complex64>) {
        let (sine, cosine) = self.rotation;
        let value = self.spectrum.values[self.spectrum.chosen[position]];
        let vector = self.spectrum.vectors.column(position);
        let is_large = value.squared_modulus() > 1.0;
        // The rotation multiplied each column by `c - s λ` to the power of its degree, and the last unknown holds a power of λ
        // besides. Only what differs between the columns must be undone.
        let step = (cosine - value * sine) * if is_large { value.inverse() } else { Complex64::ONE };
        let lowest = self.degrees.iter().copied().min().unwrap_or(0);
        for place in places(&self.degrees) {
            let unknown = if is_large { place.last_unknown() } else { place.first_unknown };
            out.push(vector[unknown] * step.powu((place.degree - lowest) as u32));
        }
    }

    /// The matrix at `x`, by Horner's rule.
    pub fn at(&self, x: Complex64) -> Matrix<Complex64> {
        let mut matrix = Matrix::zeros(self.degrees.len(), self.degrees.len());
        for (j, ColumnPlace { degree, constant, .. }) in places(&self.degrees).enumerate() {
            for k in (0..=degree).rev() {
                for (sum, entry) in matrix.column_mut(j).iter_mut().zip(self.coefficients.column(constant + k)) {
                    *sum = *sum * x + entry.cast::<Complex64>();
                }
            }
        }
        matrix
    }
}
