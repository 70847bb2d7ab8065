//! Products, LU factors and linear solves.

use super::{Lapack, Routine, Scalar, admit, int, stride};
use crate::math::base::error::{Result, ensure};
use crate::math::base::number::refill;
use crate::math::linalg::matrix::Matrix;

/// Below this order OpenBLAS factors on one thread, and below this many entries it solves with a triangle on one.
const SMALL_ORDER: usize = 100;
const UNTHREADED_ENTRIES: usize = 1024;

#[derive(Clone, Copy)]
enum Triangle {
    UnitLower,
    Upper,
}

#[derive(Clone, Debug, Default)]
pub struct Lu<T> {
    /// The matrix before [`Lapack::factor`], and its factors after.
    pub factors: Matrix<T>,
    swaps: Vec<i32>,
    singular: bool,
    /// Room for the refined solve.
    right_side: Matrix<T>,
    scales: Vec<f64>,
}

impl<T: Scalar> Lu<T> {
    /// Applies the row interchanges to another matrix, and forgets them: the factors are then those of its top rows.
    pub fn transfer_swaps(&mut self, other: &mut Matrix<T>) {
        for (row, swap) in self.swaps.iter_mut().enumerate() {
            other.swap_rows(row, *swap as usize - 1);
            *swap = int(row + 1);
        }
    }
}

impl<T: Scalar> Lapack<T> {
    /// `c += factor * a * b`.
    pub fn add_product(&mut self, c: &mut Matrix<T>, factor: T, a: &Matrix<T>, b: &Matrix<T>) {
        let (m, n, k) = (c.rows(), c.columns(), a.columns());
        assert_eq!((a.rows(), b.rows(), b.columns()), (m, k, n));
        let lda = stride(a);
        let ldb = stride(b);
        let ldc = stride(c);
        // SAFETY: the three matrices have the dimensions passed, as asserted.
        let called = self.call(Routine::Gemm, m.max(n).max(k), 0, |_, _, _| unsafe {
            T::GEMM(
                b'N',
                b'N',
                int(m),
                int(n),
                int(k),
                factor,
                a.data(),
                lda,
                b.data(),
                ldb,
                T::one(),
                c.data_mut(),
                ldc,
            )
        });
        debug_assert!(called.is_ok(), "BLAS has no info code");
    }

    pub fn product(&mut self, a: &Matrix<T>, b: &Matrix<T>) -> Matrix<T> {
        let mut c = Matrix::zeros(a.rows(), b.columns());
        self.add_product(&mut c, T::one(), a, b);
        c
    }

    /// Factors a square or tall matrix, with row interchanges.
    pub fn factor(&mut self, lu: &mut Lu<T>) -> Result<()> {
        let m = lu.factors.rows();
        let n = lu.factors.columns();
        let lda = stride(&lu.factors);
        assert!(m >= n);
        admit(&mut lu.factors)?;
        refill(&mut lu.swaps, n, 1);
        // SAFETY: the matrix is m by n, and there are min(m, n) interchanges.
        let zero_pivot = self.call(Routine::Getrf, m, 0, |_, _, info| unsafe {
            T::GETRF(int(m), int(n), lu.factors.data_mut(), lda, &mut lu.swaps, info)
        })?;
        lu.singular = zero_pivot > 0 || !lu.factors.is_finite();
        Ok(())
    }

    /// Estimates `norm` times the infinity norm of the inverse of the factored top rows; infinite if they are singular.
    pub fn condition(&mut self, lu: &Lu<T>, norm: f64) -> Result<f64> {
        let n = lu.factors.columns();
        let mut reciprocal = 0.0;
        if !lu.singular && norm.is_finite() {
            // SAFETY: the factors have at least n rows; the workspaces hold 4n and 2n entries.
            self.call(Routine::Gecon, n, 4 * n, |scratch, _, info| unsafe {
                let a = lu.factors.data();
                let lda = stride(&lu.factors);
                T::GECON(b'I', int(n), a, lda, norm, &mut reciprocal, &mut scratch.work, &mut scratch.auxiliary, info)
            })?;
        }
        Ok(if reciprocal > 0.0 { 1.0 / reciprocal } else { f64::INFINITY })
    }

    /// Solves with one triangle of `a`, a few columns at a time. OpenBLAS wakes its threads for `dgetrs` and `dtrtrs` at any
    /// size, which costs more than a small solve, and they then spin against the caller's own threads.
    fn solve_small(&mut self, a: &Matrix<T>, triangle: Triangle, b: &mut Matrix<T>) -> Result<()> {
        let (side, diagonal) = match triangle {
            Triangle::UnitLower => (b'L', b'U'),
            Triangle::Upper => (b'U', b'N'),
        };
        let n = b.rows();
        let most = if T::COMPLEX { UNTHREADED_ENTRIES / 2 } else { UNTHREADED_ENTRIES };
        self.run(Routine::Trsm, n, 0, |_, _, _| {
            for columns in b.data_mut().chunks_mut((most - 1) / n * n) {
                // SAFETY: the callers assert that `a` holds a triangle of order n, and the chunk is of whole columns.
                unsafe {
                    T::TRSM(
                        b'L',
                        side,
                        b'N',
                        diagonal,
                        int(n),
                        int(columns.len() / n),
                        T::one(),
                        a.data(),
                        stride(a),
                        columns,
                        int(n),
                    )
                }
            }
        })
    }

    /// Overwrites `b` with the solution, for factors whose interchanges stay within the top rows.
    pub fn solve(&mut self, lu: &Lu<T>, b: &mut Matrix<T>) -> Result<()> {
        let n = lu.factors.columns();
        let count = b.columns();
        let ldb = stride(b);
        ensure!(!lu.singular, Numerical, "a matrix is singular");
        assert!(b.rows() == n && lu.swaps.len() == n && lu.swaps.iter().all(|&row| row <= int(n)));
        admit(b)?;
        if (1..SMALL_ORDER).contains(&n) {
            for (row, &swap) in lu.swaps.iter().enumerate() {
                b.swap_rows(row, swap as usize - 1);
            }
            self.solve_small(&lu.factors, Triangle::UnitLower, b)?;
            return self.solve_small(&lu.factors, Triangle::Upper, b);
        }
        // SAFETY: b has n rows, and every interchange is within them, as asserted.
        self.run(Routine::Getrs, n.max(count), 0, |_, _, info| unsafe {
            T::GETRS(
                b'N',
                int(n),
                int(count),
                lu.factors.data(),
                stride(&lu.factors),
                &lu.swaps,
                b.data_mut(),
                ldb,
                info,
            )
        })
    }

    /// Overwrites `b` with `a⁻¹ b`, by equilibration, new factors in `lu` and iterative refinement. Destroys `a`.
    pub fn solve_refined(&mut self, a: &mut Matrix<T>, lu: &mut Lu<T>, b: &mut Matrix<T>) -> Result<()> {
        let n = a.rows();
        let count = b.columns();
        let ld = stride(a);
        assert_eq!((a.columns(), b.rows()), (n, n));
        admit(a).and(admit(b))?;
        lu.factors.reset(n, n);
        lu.right_side.copy_from(b);
        refill(&mut lu.swaps, n, 1);
        refill(&mut lu.scales, 2 * (n + count), 0.0);
        let (row_scales, rest) = lu.scales.split_at_mut(n);
        let (column_scales, rest) = rest.split_at_mut(n);
        let (forward, backward) = rest.split_at_mut(count);
        // SAFETY: every array was sized above as the routine asks; the workspaces hold 4n and 2n entries.
        #[rustfmt::skip]
        let info = self.call(Routine::Gesvx, n.max(count), 4 * n, |scratch, _, info| unsafe {
            T::GESVX(
                b'E', b'N', int(n), int(count), a.data_mut(), ld, lu.factors.data_mut(), ld, &mut lu.swaps, &mut b'N',
                row_scales, column_scales, lu.right_side.data_mut(), ld, b.data_mut(), ld, &mut 0.0, forward, backward,
                &mut scratch.work, &mut scratch.auxiliary, info,
            )
        })?;
        // The code n + 1 only warns that the condition number is past the precision.
        ensure!(info == 0 || info > n, Numerical, "a matrix is singular");
        Ok(())
    }

    /// `a⁻¹ b`.
    pub fn divide(&mut self, a: &Matrix<T>, mut b: Matrix<T>) -> Result<Matrix<T>> {
        let mut lu = Lu { factors: a.clone(), ..Lu::default() };
        self.factor(&mut lu)?;
        self.solve(&lu, &mut b)?;
        Ok(b)
    }

    /// Overwrites `b` with the solution for the leading upper triangle of `r` that has as many rows as `b`.
    pub fn solve_triangular(&mut self, r: &Matrix<T>, b: &mut Matrix<T>) -> Result<()> {
        let n = b.rows();
        let count = b.columns();
        let ldb = stride(b);
        assert!(n <= r.rows().min(r.columns()));
        if (1..SMALL_ORDER).contains(&n) {
            return self.solve_small(r, Triangle::Upper, b).and_then(|()| admit(b));
        }
        // SAFETY: r holds a triangle of order n, as asserted.
        self.run(Routine::Trtrs, n.max(count), 0, |_, _, info| unsafe {
            T::TRTRS(b'U', b'N', b'N', int(n), int(count), r.data(), stride(r), b.data_mut(), ldb, info)
        })?;
        admit(b)
    }
}
