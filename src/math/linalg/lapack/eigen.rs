//! Eigenvalues and right eigenvectors of matrices and pencils, and the complex Schur form.

use super::{Lapack, Routine, Scalar, admit, blocked_work, int};
use crate::math::base::error::Result;
use crate::math::base::number::{Field, refill};
use crate::math::linalg::matrix::Matrix;
use num_complex::Complex64;

/// An eigenvalue α/β of a pencil is indeterminate when both are below this share of their matrices, and infinite when
/// β alone is: a few hundred rounding errors.
const NEGLIGIBLE: f64 = 1e-13;

/// The results of an eigenproblem, and room to compute them.
#[derive(Clone, Debug, Default)]
pub struct Spectrum<T> {
    /// Every eigenvalue. Those of a pencil may be infinite, or NaN where indeterminate.
    pub values: Vec<Complex64>,
    /// The eigenvalues that have a vector. Of a real matrix's conjugate pair only the first is listed.
    pub chosen: Vec<usize>,
    /// One column for each chosen eigenvalue.
    pub vectors: Matrix<Complex64>,
    /// As LAPACK stores them: a conjugate pair takes two columns, for the real and imaginary parts.
    packed: Matrix<T>,
    copy: Matrix<T>,
    alpha: Vec<T>,
    imaginary: Vec<f64>,
    beta: Vec<T>,
    tau: Vec<T>,
    balance: Vec<f64>,
    range: (i32, i32),
    flags: Vec<i32>,
}

impl<T: Scalar> Spectrum<T> {
    fn prepare(&mut self, n: usize) {
        for list in [&mut self.alpha, &mut self.beta, &mut self.tau] {
            refill(list, n, T::zero());
        }
        refill(&mut self.imaginary, n, 0.0);
        refill(&mut self.balance, n, 1.0);
        self.range = (1, int(n));
        self.values.clear();
        self.chosen.clear();
        self.chosen.reserve(n);
        self.vectors.reset(n, n);
        self.vectors.reset(n, 0);
    }

    fn numerator(&self, k: usize) -> Complex64 {
        Complex64::new(self.alpha[k].re(), self.alpha[k].im() + self.imaginary[k])
    }

    /// Whether eigenvalue `k` stands for its conjugate too.
    pub fn is_pair(&self, k: usize) -> bool {
        self.imaginary[k] > 0.0
    }

    fn choose(&mut self) {
        self.chosen.extend((0..self.values.len()).filter(|&k| self.imaginary[k] >= 0.0));
    }

    /// Turns the packed vectors of the chosen eigenvalues into complex ones.
    fn unpack(&mut self) {
        self.vectors.reset(self.packed.rows(), self.chosen.len());
        let mut source = 0;
        for (column, &k) in self.chosen.iter().enumerate() {
            let pair = self.is_pair(k);
            for (i, entry) in self.vectors.column_mut(column).iter_mut().enumerate() {
                let value = self.packed[(i, source)];
                *entry = Complex64::new(value.re(), if pair { self.packed[(i, source + 1)].re() } else { value.im() });
            }
            source += 1 + usize::from(pair);
        }
    }
}

impl<T: Scalar> Lapack<T> {
    /// Balances a square matrix if asked to, and reduces it to Hessenberg form above its reflectors.
    fn hessenberg(&mut self, a: &mut Matrix<T>, balance: bool, out: &mut Spectrum<T>) -> Result<()> {
        let order = a.rows();
        let n = int(a.rows());
        assert!(order > 0 && a.columns() == order);
        admit(a)?;
        let low = &mut out.range.0;
        let high = &mut out.range.1;
        if balance {
            // SAFETY: the matrix is square, and there are n scales.
            self.run(Routine::Gebal, order, 0, |_, _, info| unsafe {
                T::GEBAL(b'B', n, a.data_mut(), n, low, high, &mut out.balance, info)
            })?;
        }
        // SAFETY: the range is the whole matrix or came from balancing; n reflectors; more than n of workspace.
        self.run(Routine::Gehrd, order, blocked_work(order), |scratch, lwork, info| unsafe {
            T::GEHRD(n, *low, *high, a.data_mut(), n, &mut out.tau, &mut scratch.work, lwork, info)
        })?;
        admit(a)
    }

    /// Runs the QR algorithm on a Hessenberg matrix; with `schur`, as far as the Schur form and its vectors in `packed`.
    fn iterate(&mut self, h: &mut Matrix<T>, schur: bool, out: &mut Spectrum<T>) -> Result<()> {
        let order = h.rows();
        let n = int(h.rows());
        let (low, high) = out.range;
        out.packed.copy_from(h);
        out.packed.reserve_spare_column();
        h.reserve_spare_column();
        if schur {
            // SAFETY: the copy holds the reflectors of `hessenberg`; the workspace holds more than n entries.
            self.run(Routine::Orghr, order, blocked_work(order), |scratch, lwork, info| unsafe {
                T::ORGHR(n, low, high, out.packed.data_mut(), n, &out.tau, &mut scratch.work, lwork, info)
            })?;
        }
        let (job, vectors) = if schur { (b'S', b'V') } else { (b'E', b'N') };
        // SAFETY: both matrices are of order n, with n eigenvalues; the workspace holds more than 11n entries.
        self.run(Routine::Hseqr, order, blocked_work(order), |scratch, lwork, info| unsafe {
            let h = h.data_mut();
            let z = out.packed.data_mut();
            let work = &mut scratch.work;
            T::HSEQR(job, vectors, n, low, high, h, n, &mut out.alpha, &mut out.imaginary, z, n, work, lwork, info)
        })?;
        for k in 0..order {
            out.values.push(out.numerator(k));
        }
        Ok(())
    }

    fn undo_balance(&mut self, out: &mut Spectrum<T>) -> Result<()> {
        let order = out.packed.rows();
        let count = out.packed.columns();
        let (low, high) = out.range;
        // SAFETY: the range and scales came from balancing a matrix of this order.
        self.run(Routine::Gebak, order, 0, |_, _, info| unsafe {
            T::GEBAK(
                b'B',
                b'R',
                int(order),
                low,
                high,
                &out.balance,
                int(count),
                out.packed.data_mut(),
                int(order),
                info,
            )
        })?;
        out.unpack();
        Ok(())
    }

    /// The eigenvalues alone. Destroys `a`.
    pub fn eigenvalues(&mut self, a: &mut Matrix<T>, balance: bool, out: &mut Spectrum<T>) -> Result<()> {
        out.prepare(a.rows());
        if a.rows() == 0 {
            return Ok(());
        }
        self.hessenberg(a, balance, out)?;
        self.iterate(a, false, out)
    }

    /// Every eigenvalue and eigenvector, from the Schur form. Destroys `a`.
    pub fn all_eigenvectors(&mut self, a: &mut Matrix<T>, out: &mut Spectrum<T>) -> Result<()> {
        let order = a.rows();
        out.prepare(order);
        if order == 0 {
            return Ok(());
        }
        self.hessenberg(a, true, out)?;
        self.iterate(a, true, out)?;
        // SAFETY: a is in Schur form with its vectors in `packed`; the workspaces hold 3n and n entries.
        self.run(Routine::Trevc, order, 3 * order, |scratch, _, info| unsafe {
            T::TREVC(int(order), a.data_mut(), out.packed.data_mut(), &mut scratch.work, &mut scratch.reals, info)
        })?;
        out.choose();
        self.undo_balance(out)
    }

    /// Every eigenvalue, and each eigenvector by inverse iteration. Destroys `a`.
    pub fn iterated_eigenvectors(&mut self, a: &mut Matrix<T>, out: &mut Spectrum<T>) -> Result<()> {
        let order = a.rows();
        let n = int(a.rows());
        out.prepare(order);
        if order == 0 {
            return Ok(());
        }
        self.hessenberg(a, true, out)?;
        let mut copy = std::mem::take(&mut out.copy);
        copy.copy_from(a);
        self.iterate(&mut copy, false, out)?;
        out.copy = copy;
        out.choose();
        let count = out.chosen.iter().map(|&k| 1 + usize::from(out.is_pair(k))).sum();
        out.packed.reset(order, count);

        refill(&mut out.flags, 2 * order, 0);
        let (select, failed) = out.flags.split_at_mut(order);
        for &k in &out.chosen {
            select[k] = 1;
        }
        // A positive code counts vectors that did not converge; Newton's method judges those like any other.
        // SAFETY: the selection takes `count` columns; the workspaces hold (n + 2) n and n entries.
        self.call(Routine::Hsein, order, (order + 2) * order, |scratch, _, info| unsafe {
            let vectors = out.packed.data_mut();
            let work = &mut scratch.work;
            let reals = &mut scratch.reals;
            T::HSEIN(
                select,
                n,
                a.data(),
                &mut out.alpha,
                &out.imaginary,
                vectors,
                int(count),
                work,
                reals,
                failed,
                info,
            )
        })?;
        let (low, high) = out.range;
        // SAFETY: a holds the reflectors, and no one else can read it while the routine borrows its subdiagonal.
        self.run(Routine::Ormhr, order, blocked_work(order), |scratch, lwork, info| unsafe {
            let vectors = out.packed.data_mut();
            let work = &mut scratch.work;
            T::ORMHR(b'L', b'N', n, int(count), low, high, a.data_mut(), n, &out.tau, vectors, n, work, lwork, info)
        })?;
        self.undo_balance(out)
    }

    /// Solves `a v = λ b v` by the QZ algorithm. Destroys both matrices.
    pub fn pencil(&mut self, a: &mut Matrix<T>, b: &mut Matrix<T>, out: &mut Spectrum<T>) -> Result<()> {
        let order = a.rows();
        assert_eq!([a.columns(), b.rows(), b.columns()], [order; 3]);
        out.prepare(order);
        if order == 0 {
            return Ok(());
        }
        admit(a).and(admit(b))?;
        let small_alpha = NEGLIGIBLE * a.largest();
        let small_beta = NEGLIGIBLE * b.largest();
        out.packed.reset(order, order);
        out.packed.reserve_spare_column();
        // SAFETY: three matrices of order n, n of each eigenvalue part, and more than 8n in each workspace.
        self.run(Routine::Ggev, order, blocked_work(order), |scratch, lwork, info| unsafe {
            let a = a.data_mut();
            let b = b.data_mut();
            let vectors = out.packed.data_mut();
            let work = &mut scratch.work;
            let reals = &mut scratch.reals;
            T::GGEV(
                int(order),
                a,
                b,
                &mut out.alpha,
                &mut out.imaginary,
                &mut out.beta,
                vectors,
                work,
                lwork,
                reals,
                info,
            )
        })?;
        for k in 0..order {
            let (alpha, beta): (_, Complex64) = (out.numerator(k), out.beta[k].cast());
            out.values.push(match (alpha.l1_norm() <= small_alpha, beta.l1_norm() <= small_beta) {
                (true, true) => f64::NAN.into(),
                (false, true) => f64::INFINITY.into(),
                _ => alpha * beta.inverse(),
            });
        }
        out.choose();
        out.unpack();
        Ok(())
    }
}

/// `a = vectors * triangle * vectorsᴴ`.
pub struct Schur {
    pub triangle: Matrix<Complex64>,
    pub vectors: Matrix<Complex64>,
}

impl Lapack<Complex64> {
    /// The Schur form of a matrix of order at least one.
    pub fn schur(&mut self, mut triangle: Matrix<Complex64>) -> Result<Schur> {
        let mut out = Spectrum::default();
        out.prepare(triangle.rows());
        self.hessenberg(&mut triangle, false, &mut out)?;
        self.iterate(&mut triangle, true, &mut out)?;
        Ok(Schur { triangle, vectors: out.packed })
    }

    /// Moves one eigenvalue along the diagonal.
    pub fn move_eigenvalue(&mut self, schur: &mut Schur, from: usize, to: usize) -> Result<()> {
        let order = schur.triangle.rows();
        let n = int(schur.triangle.rows());
        assert!(from < order && to < order && schur.vectors.data().len() == order * order);
        // SAFETY: both matrices are of order n, and both positions lie within them.
        self.run(Routine::Trexc, 0, 0, |_, _, info| unsafe {
            let (t, q) = (schur.triangle.data_mut(), schur.vectors.data_mut());
            lapack::ztrexc(b'V', n, t, n, q, n, &[int(from + 1)], &[int(to + 1)], info)
        })
    }
}
