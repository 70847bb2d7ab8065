//! Balancing, reduction to Hessenberg form, and eigenvectors from that form.

use super::reflector::{make_reflector, reflect};
use crate::base::number::{Field, Lanes, Number, compiled, refill};
use crate::linalg::matrix::Matrix;

/// Sweeps of balancing. Two bring rows and columns within a few powers of two, which is all that accuracy needs.
const BALANCE_SWEEPS: usize = 2;

/// Scales rows and columns by powers of two, leaving the diagonal out of their norms as Parlett and Reinsch do. An
/// eigenvector of the result, times `scales`, is one of the original.
pub fn balance<T: Number>(a: &mut Matrix<T>, sweeps: usize, scales: &mut Vec<T::Real>) {
    let (n, zero) = (a.rows(), T::Real::zero());
    refill(scales, n, T::Real::one());
    compiled!(T::Real, {
        let a = a.data_mut();
        for _ in 0..sweeps {
            for k in 0..n {
                let (mut row, mut column, diagonal) = (zero, zero, std::mem::replace(&mut a[k * n + k], T::zero()));
                for i in 0..n {
                    (row, column) = (row + a[i * n + k].abs1(), column + a[k * n + i].abs1());
                }
                let half = ((row.exponent() - column.exponent()) * T::Real::splat(0.5)).rounded();
                let half = T::Real::blend(zero.below(row.smaller(column)), half, zero);
                let (up, down) = (half.power_of_two(), (-half).power_of_two());
                for i in 0..n {
                    a[i * n + k] = a[i * n + k].scaled(down);
                    a[k * n + i] = a[k * n + i].scaled(up);
                }
                (a[k * n + k], scales[k]) = (diagonal, scales[k] * up);
            }
        }
    })
}

#[derive(Clone)]
pub struct Hessenberg<T: Number> {
    /// The matrix before [`Hessenberg::reduce`], and its Hessenberg form after.
    pub matrix: Matrix<T>,
    reflectors: Matrix<T>,
    reflector_scales: Vec<T::Real>,
    balance: Vec<T::Real>,
    /// Minus the reciprocal of each subdiagonal entry.
    reciprocals: Vec<T>,
}

impl<T: Number> Default for Hessenberg<T> {
    fn default() -> Self {
        let (matrix, reflectors) = Default::default();
        Self { matrix, reflectors, reflector_scales: Vec::new(), balance: Vec::new(), reciprocals: Vec::new() }
    }
}

impl<T: Number> Hessenberg<T> {
    pub fn reduce(&mut self) {
        let n = self.matrix.rows();
        balance(&mut self.matrix, BALANCE_SWEEPS, &mut self.balance);
        if self.reflectors.rows() != n {
            self.reflectors.reset(n, n);
        }
        self.reflector_scales.resize(n.saturating_sub(2), T::Real::zero());
        self.reciprocals.resize(n, T::zero());
        compiled!(T::Real, {
            for k in 0..n.saturating_sub(2) {
                let (v, below) = (&mut self.reflectors.column_mut(k)[k + 1..], &mut self.matrix.column_mut(k)[k + 1..]);
                for (entry, source) in v.iter_mut().zip(below.iter_mut()) {
                    *entry = std::mem::replace(source, T::zero());
                }
                let (scale, head) = make_reflector(v);
                (below[0], self.reflector_scales[k]) = (head, scale);
                let right = &mut self.matrix.data_mut()[(k + 1) * n..];
                for column in right.chunks_exact_mut(n) {
                    reflect(v, scale, &mut column[k + 1..]);
                }
                for i in 0..n {
                    let mut sum = T::zero();
                    for (column, &v) in right.chunks_exact(n).zip(v.iter()) {
                        sum = sum.plus_product(column[i], v);
                    }
                    sum = sum.scaled(scale);
                    for (column, v) in right.chunks_exact_mut(n).zip(v.iter()) {
                        column[i] = column[i].minus_product(sum, v.conjugate());
                    }
                }
            }
            for k in 1..n {
                self.reciprocals[k] = -self.matrix[(k, k - 1)].inverse();
            }
        })
    }

    /// The original matrix's eigenvector for a computed eigenvalue, by Hyman's recurrence: all rows of the Hessenberg
    /// form but the first determine it. That is one step of inverse iteration from the first axis.
    pub fn eigenvector<V: Number<Real = T::Real>>(&self, value: V, x: &mut Vec<V>) {
        let n = self.matrix.rows();
        x.resize(n, V::zero());
        compiled!(T::Real, {
            let (h, x) = (self.matrix.data(), &mut x[..]);
            x[n - 1] = V::one();
            for i in (1..n).rev() {
                let mut sum = V::zero();
                for j in (i..n).rev() {
                    sum = sum.plus_multiple(h[j * n + i], x[j]);
                }
                x[i - 1] = V::zero().plus_multiple(self.reciprocals[i], sum.minus_product(value, x[i]));
            }
            for (k, &scale) in self.reflector_scales.iter().enumerate().rev() {
                let (v, x) = (&self.reflectors.column(k)[k + 1..], &mut x[k + 1..]);
                let mut sum = V::zero();
                for (v, &x) in v.iter().zip(x.iter()) {
                    sum = sum.plus_multiple(v.conjugate(), x);
                }
                sum = sum.scaled(-scale);
                for (&v, x) in v.iter().zip(x) {
                    *x = x.plus_multiple(v, sum);
                }
            }
            for (x, &scale) in x.iter_mut().zip(&self.balance) {
                *x = x.scaled(scale);
            }
        })
    }
}
