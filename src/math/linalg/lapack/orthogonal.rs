//! QR factors, least squares and singular values.

use super::{Lapack, Routine, Scalar, admit, blocked_work, int, stride};
use crate::math::base::error::Result;
use crate::math::base::number::refill;
use crate::math::linalg::matrix::Matrix;

#[derive(Clone, Debug, Default)]
pub struct PivotedQr<T> {
    /// The matrix before [`Lapack::pivoted_qr`], and R above the reflectors after.
    pub factors: Matrix<T>,
    columns: Vec<i32>,
    tau: Vec<T>,
}

impl<T: Scalar> PivotedQr<T> {
    /// The column that was moved to position `k`.
    pub fn column(&self, k: usize) -> usize {
        self.columns[k] as usize - 1
    }

    pub fn rank_above(&self, threshold: f64) -> usize {
        (0..self.tau.len()).take_while(|&k| self.factors[(k, k)].abs1() > threshold).count()
    }

    /// The number of pivots above the given share of the first.
    pub fn relative_rank(&self, share: f64) -> usize {
        self.rank_above(share * self.factors.data().first().map_or(0.0, |pivot| pivot.abs1()))
    }
}

/// Singular values, largest first and padded with zeros to one for each column, and the right singular vectors.
pub struct Svd<T> {
    pub values: Vec<f64>,
    pub right: Matrix<T>,
}

impl<T: Scalar> Svd<T> {
    /// The vectors of the smallest singular values.
    pub fn last_vectors(&self, count: usize) -> Matrix<T> {
        self.right.select_columns(self.values.len() - count..self.values.len())
    }
}

impl<T: Scalar> Lapack<T> {
    pub fn pivoted_qr(&mut self, qr: &mut PivotedQr<T>) -> Result<()> {
        let m = qr.factors.rows();
        let n = qr.factors.columns();
        let lda = stride(&qr.factors);
        admit(&mut qr.factors)?;
        refill(&mut qr.columns, n, 0);
        refill(&mut qr.tau, m.min(n), T::zero());
        if m == 0 {
            for (column, number) in qr.columns.iter_mut().zip(1..) {
                *column = number;
            }
            return Ok(());
        }
        // SAFETY: n pivots and min(m, n) reflectors; the workspaces hold more than 3n + 1 and 2n entries.
        self.run(Routine::Geqp3, m.max(n), blocked_work(n), |scratch, lwork, info| unsafe {
            let a = qr.factors.data_mut();
            let work = &mut scratch.work;
            T::GEQP3(int(m), int(n), a, lda, &mut qr.columns, &mut qr.tau, work, lwork, &mut scratch.reals, info)
        })
    }

    /// Overwrites `b` with `Qᴴ b`. The routine borrows the diagonal of the factors for a moment, hence `&mut`.
    pub fn apply_adjoint_of_q(&mut self, qr: &mut PivotedQr<T>, b: &mut Matrix<T>) -> Result<()> {
        let (m, n, k, ld) = (b.rows(), b.columns(), qr.tau.len(), stride(b));
        assert_eq!(qr.factors.rows(), m);
        admit(b)?;
        // SAFETY: both matrices have m rows, and no one else can read the factors; the workspace holds more than n.
        self.run(Routine::Ormqr, m.max(n), blocked_work(n), |scratch, lwork, info| unsafe {
            let a = qr.factors.data_mut();
            let c = b.data_mut();
            let work = &mut scratch.work;
            T::ORMQR(b'L', T::ADJOINT, int(m), int(n), int(k), a, ld, &qr.tau, c, ld, work, lwork, info)
        })
    }

    /// The R of a QR factorisation without pivoting: no more rows than columns, with the same null space.
    pub fn triangular_factor(&mut self, mut a: Matrix<T>) -> Result<Matrix<T>> {
        let m = a.rows();
        let n = a.columns();
        let lda = stride(&a);
        admit(&mut a)?;
        let mut tau = vec![T::zero(); m.min(n)];
        // SAFETY: there are min(m, n) reflectors, and the workspace holds more than n entries.
        self.run(Routine::Geqrf, m.max(n), blocked_work(n), |scratch, lwork, info| unsafe {
            T::GEQRF(int(m), int(n), a.data_mut(), lda, &mut tau, &mut scratch.work, lwork, info)
        })?;
        Ok(Matrix::from_fn(m.min(n), n, |i, j| if i <= j { a[(i, j)] } else { T::zero() }))
    }

    /// Minimises `|a x - b|`, leaving at zero the unknowns whose pivots fall below `tolerance` times the first.
    pub fn least_squares(&mut self, a: Matrix<T>, mut b: Matrix<T>, tolerance: f64) -> Result<Matrix<T>> {
        let mut x = Matrix::zeros(a.columns(), b.columns());
        let mut qr = PivotedQr { factors: a, ..PivotedQr::default() };
        self.pivoted_qr(&mut qr)?;
        self.apply_adjoint_of_q(&mut qr, &mut b)?;
        let mut top = b.block(0..qr.relative_rank(tolerance), 0..b.columns());
        self.solve_triangular(&qr.factors, &mut top)?;
        for j in 0..top.columns() {
            for k in 0..top.rows() {
                x[(qr.column(k), j)] = top[(k, j)];
            }
        }
        Ok(x)
    }

    pub fn singular_values(&mut self, a: Matrix<T>) -> Result<Vec<f64>> {
        Ok(self.singular(a, false)?.values)
    }

    pub fn svd(&mut self, a: Matrix<T>) -> Result<Svd<T>> {
        self.singular(a, true)
    }

    fn singular(&mut self, mut a: Matrix<T>, with_vectors: bool) -> Result<Svd<T>> {
        let m = a.rows();
        let n = a.columns();
        let lda = stride(&a);
        admit(&mut a)?;
        let mut values = vec![0.0; n];
        let mut adjoint = Matrix::identity(if with_vectors { n } else { 0 });
        adjoint.reserve_spare_column();
        let job = if with_vectors { b'A' } else { b'N' };
        let ldvt = stride(&adjoint);
        // SAFETY: n values, and n by n vectors if asked for; the workspaces hold more than 5 max(m, n) entries each.
        self.run(Routine::Gesvd, m.max(n), blocked_work(m + n), |scratch, lwork, info| unsafe {
            let a = a.data_mut();
            let u = &mut [T::zero()];
            let vt = adjoint.data_mut();
            let work = &mut scratch.work;
            T::GESVD(
                b'N',
                job,
                int(m),
                int(n),
                a,
                lda,
                &mut values,
                u,
                1,
                vt,
                ldvt,
                work,
                lwork,
                &mut scratch.reals,
                info,
            )
        })?;
        Ok(Svd { values, right: adjoint.adjoint() })
    }
}

impl Lapack<f64> {
    /// Minimises `|a x - c|` subject to `b x = d`, by the generalised RQ factorisation.
    pub fn constrained_least_squares(
        &mut self,
        (mut a, mut c): (Matrix<f64>, Vec<f64>),
        (mut b, mut d): (Matrix<f64>, Vec<f64>),
    ) -> Result<Vec<f64>> {
        let m = a.rows();
        let n = a.columns();
        let p = b.rows();
        let lda = stride(&a);
        let ldb = stride(&b);
        assert!(b.columns() == n && c.len() == m && d.len() == p && p <= n && n <= m + p);
        admit(&mut a).and(admit(&mut b))?;
        crate::math::base::error::ensure_finite(&[&c[..], &d].concat(), "right side")?;
        let mut x = vec![0.0; n];
        // SAFETY: the dimensions are as asserted, and the workspace holds more than m + n + p entries.
        self.run(Routine::Gglse, m.max(n), blocked_work(m + n + p), |scratch, lwork, info| unsafe {
            let a = a.data_mut();
            let b = b.data_mut();
            let work = &mut scratch.work;
            lapack::dgglse(int(m), int(n), int(p), a, lda, b, ldb, &mut c, &mut d, &mut x, work, lwork, info)
        })?;
        Ok(x)
    }
}
