//! The d- and z-routines under one set of names and signatures.

use crate::math::base::number::Number;
use num_complex::Complex64;

type Getrf<T> = unsafe fn(i32, i32, &mut [T], i32, &mut [i32], &mut i32);
type Getrs<T> = unsafe fn(u8, i32, i32, &[T], i32, &[i32], &mut [T], i32, &mut i32);
type Gecon<T, A> = unsafe fn(u8, i32, &[T], i32, f64, &mut f64, &mut [T], &mut [A], &mut i32);
#[rustfmt::skip]
type Gesvx<T, A> = unsafe fn(
    u8, u8, i32, i32, &mut [T], i32, &mut [T], i32, &mut [i32], &mut u8, &mut [f64], &mut [f64], &mut [T], i32, &mut [T], i32,
    &mut f64, &mut [f64], &mut [f64], &mut [T], &mut [A], &mut i32,
);
type Trtrs<T> = unsafe fn(u8, u8, u8, i32, i32, &[T], i32, &mut [T], i32, &mut i32);
type Trsm<T> = unsafe fn(u8, u8, u8, u8, i32, i32, T, &[T], i32, &mut [T], i32);
type Gemm<T> = unsafe fn(u8, u8, i32, i32, i32, T, &[T], i32, &[T], i32, T, &mut [T], i32);
type Geqrf<T> = unsafe fn(i32, i32, &mut [T], i32, &mut [T], &mut [T], i32, &mut i32);
type Geqp3<T> = unsafe fn(i32, i32, &mut [T], i32, &mut [i32], &mut [T], &mut [T], i32, &mut [f64], &mut i32);
type Ormqr<T> = unsafe fn(u8, u8, i32, i32, i32, &[T], i32, &[T], &mut [T], i32, &mut [T], i32, &mut i32);
#[rustfmt::skip]
type Gesvd<T> = unsafe fn(
    u8, u8, i32, i32, &mut [T], i32, &mut [f64], &mut [T], i32, &mut [T], i32, &mut [T], i32, &mut [f64], &mut i32,
);
type Gebal<T> = unsafe fn(u8, i32, &mut [T], i32, &mut i32, &mut i32, &mut [f64], &mut i32);
type Gebak<T> = unsafe fn(u8, u8, i32, i32, i32, &[f64], i32, &mut [T], i32, &mut i32);
type Gehrd<T> = unsafe fn(i32, i32, i32, &mut [T], i32, &mut [T], &mut [T], i32, &mut i32);
type Orghr<T> = unsafe fn(i32, i32, i32, &mut [T], i32, &[T], &mut [T], i32, &mut i32);
type Ormhr<T> = unsafe fn(u8, u8, i32, i32, i32, i32, &[T], i32, &[T], &mut [T], i32, &mut [T], i32, &mut i32);
#[rustfmt::skip]
type Hseqr<T> = unsafe fn(
    u8, u8, i32, i32, i32, &mut [T], i32, &mut [T], &mut [f64], &mut [T], i32, &mut [T], i32, &mut i32,
);
#[rustfmt::skip]
type Hsein<T> = unsafe fn(
    &mut [i32], i32, &[T], &mut [T], &[f64], &mut [T], i32, &mut [T], &mut [f64], &mut [i32], &mut i32,
);
type Trevc<T> = unsafe fn(i32, &mut [T], &mut [T], &mut [T], &mut [f64], &mut i32);
#[rustfmt::skip]
type Ggev<T> = unsafe fn(
    i32, &mut [T], &mut [T], &mut [T], &mut [f64], &mut [T], &mut [T], &mut [T], i32, &mut [f64], &mut i32,
);

/// A type that LAPACK computes with. Each constant has the contract of the routine that it names. Where the two
/// signatures differ it takes the arguments of both, with eigenvalues as values of `Self` plus imaginary parts; the last
/// three are narrowed to right eigenvectors of square matrices of order `n`.
pub trait Scalar: Number<Real = f64> + Default + std::fmt::Debug {
    /// The second workspace of the condition estimators.
    type Auxiliary: Copy + Default + Send + Sync + std::fmt::Debug;
    /// Real multiplications in one product.
    const COST: usize;
    /// The flag for the conjugate transpose.
    const ADJOINT: u8;
    const GETRF: Getrf<Self>;
    const GETRS: Getrs<Self>;
    const GECON: Gecon<Self, Self::Auxiliary>;
    const GESVX: Gesvx<Self, Self::Auxiliary>;
    const TRTRS: Trtrs<Self>;
    const TRSM: Trsm<Self>;
    const GEMM: Gemm<Self>;
    const GEQRF: Geqrf<Self>;
    const GEQP3: Geqp3<Self>;
    const ORMQR: Ormqr<Self>;
    const GESVD: Gesvd<Self>;
    const GEBAL: Gebal<Self>;
    const GEBAK: Gebak<Self>;
    const GEHRD: Gehrd<Self>;
    const ORGHR: Orghr<Self>;
    const ORMHR: Ormhr<Self>;
    const HSEQR: Hseqr<Self>;
    const HSEIN: Hsein<Self>;
    const TREVC: Trevc<Self>;
    const GGEV: Ggev<Self>;
}

impl Scalar for f64 {
    type Auxiliary = i32;
    const COST: usize = 1;
    const ADJOINT: u8 = b'T';
    const GETRF: Getrf<Self> = lapack::dgetrf;
    const GETRS: Getrs<Self> = lapack::dgetrs;
    const GECON: Gecon<Self, i32> = lapack::dgecon;
    const GESVX: Gesvx<Self, i32> = lapack::dgesvx;
    const TRTRS: Trtrs<Self> = lapack::dtrtrs;
    const TRSM: Trsm<Self> = blas::dtrsm;
    const GEMM: Gemm<Self> = blas::dgemm;
    const GEQRF: Geqrf<Self> = lapack::dgeqrf;
    const ORMQR: Ormqr<Self> = lapack::dormqr;
    const GEBAL: Gebal<Self> = lapack::dgebal;
    const GEBAK: Gebak<Self> = lapack::dgebak;
    const GEHRD: Gehrd<Self> = lapack::dgehrd;
    const ORGHR: Orghr<Self> = lapack::dorghr;
    const ORMHR: Ormhr<Self> = lapack::dormhr;
    const HSEQR: Hseqr<Self> = lapack::dhseqr;
    const GEQP3: Geqp3<Self> = |m, n, a, lda, pivots, tau, work, lwork, _, info| {
        // SAFETY: the caller keeps the routine's contract.
        unsafe { lapack::dgeqp3(m, n, a, lda, pivots, tau, work, lwork, info) }
    };
    const GESVD: Gesvd<Self> = |left, right, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, _, info| {
        // SAFETY: the caller keeps the routine's contract.
        unsafe { lapack::dgesvd(left, right, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, info) }
    };
    const HSEIN: Hsein<Self> = |select, n, h, w, wi, v, count, work, _, failed, info| {
        let none = &mut [0.0];
        let m = &mut 0;
        // SAFETY: the caller keeps the routine's contract; the arguments for left vectors are not referenced.
        unsafe {
            lapack::dhsein(
                b'R',
                b'Q',
                b'N',
                select,
                n,
                h,
                n,
                w,
                wi,
                none,
                1,
                v,
                n,
                count,
                m,
                work,
                &mut [0],
                failed,
                info,
            )
        }
    };
    const TREVC: Trevc<Self> = |n, t, v, work, _, info| {
        // SAFETY: the caller keeps the routine's contract; the selection and left vectors are not referenced.
        unsafe { lapack::dtrevc(b'R', b'B', &mut [0], n, t, n, &mut [0.0], 1, v, n, n, &mut 0, work, info) }
    };
    const GGEV: Ggev<Self> = |n, a, b, alpha, alphai, beta, v, work, lwork, _, info| {
        // SAFETY: the caller keeps the routine's contract; the left vectors are not referenced.
        unsafe { lapack::dggev(b'N', b'V', n, a, n, b, n, alpha, alphai, beta, &mut [0.0], 1, v, n, work, lwork, info) }
    };
}

impl Scalar for Complex64 {
    type Auxiliary = f64;
    const COST: usize = 4;
    const ADJOINT: u8 = b'C';
    const GETRF: Getrf<Self> = lapack::zgetrf;
    const GETRS: Getrs<Self> = lapack::zgetrs;
    const GECON: Gecon<Self, f64> = lapack::zgecon;
    const GESVX: Gesvx<Self, f64> = lapack::zgesvx;
    const TRTRS: Trtrs<Self> = lapack::ztrtrs;
    const TRSM: Trsm<Self> = blas::ztrsm;
    const GEMM: Gemm<Self> = blas::zgemm;
    const GEQRF: Geqrf<Self> = lapack::zgeqrf;
    const GEQP3: Geqp3<Self> = lapack::zgeqp3;
    const ORMQR: Ormqr<Self> = lapack::zunmqr;
    const GESVD: Gesvd<Self> = lapack::zgesvd;
    const GEBAL: Gebal<Self> = lapack::zgebal;
    const GEBAK: Gebak<Self> = lapack::zgebak;
    const GEHRD: Gehrd<Self> = lapack::zgehrd;
    const ORGHR: Orghr<Self> = lapack::zunghr;
    const ORMHR: Ormhr<Self> = lapack::zunmhr;
    const HSEQR: Hseqr<Self> = |job, vectors, n, low, high, h, ldh, w, _, z, ldz, work, lwork, info| {
        // SAFETY: the caller keeps the routine's contract.
        unsafe { lapack::zhseqr(job, vectors, n, low, high, h, ldh, w, z, ldz, work, lwork, info) }
    };
    const HSEIN: Hsein<Self> = |select, n, h, w, _, v, count, work, reals, failed, info| {
        let none = &mut [Self::ZERO];
        let m = &mut 0;
        let no = &mut [0];
        // SAFETY: the caller keeps the routine's contract; the arguments for left vectors are not referenced.
        unsafe {
            lapack::zhsein(b'R', b'Q', b'N', select, n, h, n, w, none, 1, v, n, count, m, work, reals, no, failed, info)
        }
    };
    const TREVC: Trevc<Self> = |n, t, v, work, reals, info| {
        // SAFETY: the caller keeps the routine's contract; the selection and left vectors are not referenced.
        unsafe { lapack::ztrevc(b'R', b'B', &[0], n, t, n, &mut [Self::ZERO], 1, v, n, n, &mut 0, work, reals, info) }
    };
    const GGEV: Ggev<Self> = |n, a, b, alpha, _, beta, v, work, lwork, reals, info| {
        let none = &mut [Self::ZERO];
        // SAFETY: the caller keeps the routine's contract; the left vectors are not referenced.
        unsafe { lapack::zggev(b'N', b'V', n, a, n, b, n, alpha, beta, none, 1, v, n, work, lwork, reals, info) }
    };
}
