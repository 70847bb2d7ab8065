//! Balancing, reduction to Hessenberg form, and eigenvectors from that form.

use super::reflector::make_reflector;
use crate::math::base::number::{Field, Lanes, Number, compiled, refill};
use crate::math::linalg::matrix::Matrix;

/// Sweeps of balancing. One brings rows and columns within a few powers of two, which is all that accuracy needs.
const BALANCE_SWEEPS: usize = 1;
/// Rows or columns that take a reflector together, so that their sums overlap in the processor.
const TOGETHER: usize = 4;
/// Each step of Hyman's recurrence multiplies by about the eigenvalue. Past this order it starts low, so that a far root does
/// not overflow it.
const MOST_PLAIN_ORDER: usize = 12;
const SMALL_START: f64 = 1e-200;

/// Scales rows and columns by powers of two, leaving the diagonal out of their norms as Parlett and Reinsch do. An
/// eigenvector of the result, times `scales`, is one of the original.
pub fn balance<T: Number>(a: &mut Matrix<T>, sweeps: usize, scales: &mut Vec<T::Real>) {
    let n = a.rows();
    let zero = T::Real::zero();
    refill(scales, n, T::Real::one());
    compiled!(T::Real, {
        let a = a.data_mut();
        for _ in 0..sweeps {
            for k in 0..n {
                let mut row = zero;
                let mut column = zero;
                let diagonal = std::mem::replace(&mut a[k * n + k], T::zero());
                for i in 0..n {
                    row = row + a[i * n + k].abs1();
                    column = column + a[k * n + i].abs1();
                }
                let half = ((row.exponent() - column.exponent()) * T::Real::splat(0.5)).rounded();
                let half = T::Real::blend(zero.below(row.smaller(column)), half, zero);
                let up = half.power_of_two();
                let down = (-half).power_of_two();
                for i in 0..n {
                    a[i * n + k] = a[i * n + k].scaled(down);
                    a[k * n + i] = a[k * n + i].scaled(up);
                }
                a[k * n + k] = diagonal;
                scales[k] = scales[k] * up;
            }
        }
    })
}

/// Reflects the ends of the first `N` columns of length `n`. Returns `N`.
#[inline(always)]
fn reflect_columns<T: Number, const N: usize>(block: &mut [T], n: usize, v: &[T], scale: T::Real) -> usize {
    let mut rest = block;
    let mut sums = [T::zero(); N];
    let mut columns = std::array::from_fn::<&mut [T], N, _>(|_| &mut []);
    for column in &mut columns {
        let whole;
        (whole, rest) = rest.split_at_mut(n);
        *column = &mut whole[n - v.len()..][..v.len()];
    }
    for i in 0..v.len() {
        for k in 0..N {
            sums[k] = sums[k].plus_product(v[i].conjugate(), columns[k][i]);
        }
    }
    for sum in &mut sums {
        *sum = sum.scaled(scale);
    }
    for i in 0..v.len() {
        for (column, &sum) in columns.iter_mut().zip(&sums) {
            column[i] = column[i].minus_product(sum, v[i]);
        }
    }
    N
}

/// Reflects the first `N` rows, from the right, of columns that are `n` apart. Returns `N`.
#[inline(always)]
fn reflect_rows<T: Number, const N: usize>(block: &mut [T], n: usize, v: &[T], scale: T::Real) -> usize {
    let mut sums = [T::zero(); N];
    for (j, &v) in v.iter().enumerate() {
        for (sum, &entry) in sums.iter_mut().zip(&block[j * n..][..N]) {
            *sum = sum.plus_product(entry, v);
        }
    }
    for sum in &mut sums {
        *sum = sum.scaled(scale);
    }
    for (j, &v) in v.iter().enumerate() {
        for (entry, &sum) in block[j * n..][..N].iter_mut().zip(&sums) {
            *entry = entry.minus_product(sum, v.conjugate());
        }
    }
    N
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
                let v = &mut self.reflectors.column_mut(k)[k + 1..];
                let below = &mut self.matrix.column_mut(k)[k + 1..];
                for (entry, source) in v.iter_mut().zip(below.iter_mut()) {
                    *entry = std::mem::replace(source, T::zero());
                }
                let (scale, head) = make_reflector(v);
                below[0] = head;
                self.reflector_scales[k] = scale;
                let right = &mut self.matrix.data_mut()[(k + 1) * n..];
                let [columns, rows] = [n - k - 1, n];
                let mut done = 0;
                while done < columns {
                    let block = &mut right[done * n..];
                    done += if done + TOGETHER <= columns {
                        reflect_columns::<T, TOGETHER>(block, n, v, scale)
                    } else if done + 2 <= columns {
                        reflect_columns::<T, 2>(block, n, v, scale)
                    } else {
                        reflect_columns::<T, 1>(block, n, v, scale)
                    };
                }
                done = 0;
                while done < rows {
                    let block = &mut right[done..];
                    done += if done + TOGETHER <= rows {
                        reflect_rows::<T, TOGETHER>(block, n, v, scale)
                    } else if done + 2 <= rows {
                        reflect_rows::<T, 2>(block, n, v, scale)
                    } else {
                        reflect_rows::<T, 1>(block, n, v, scale)
                    };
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
        compiled!(V::Real, {
            let (h, x) = (self.matrix.data(), &mut x[..]);
            x[n - 1] = V::from_real(V::Real::splat(if n > MOST_PLAIN_ORDER { SMALL_START } else { 1.0 }));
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
