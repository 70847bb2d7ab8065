//! Eigenvalues of Hessenberg matrices by Francis's double-shift QR algorithm, in lockstep.
//!
//! Each lane has its own active block. A sweep runs over the union of the blocks, and outside its own a lane's reflector
//! is the identity. Blocks of order two are left for the quadratic formula.

use super::reflector::make_reflector;
use crate::math::base::number::{Field, Lanes, Mask, MaskOf, Number, Pair, compiled};
use crate::math::linalg::matrix::Matrix;

/// A subdiagonal entry this small beside its neighbours counts as zero. Newton's method repairs far larger errors.
pub const DEFLATION: f64 = 1e-13;
/// About two sweeps for each eigenvalue are usual; a lane that needs this many is given up.
pub const SWEEPS_PER_ORDER: usize = 6;
/// An odd shift moves the trace by this share of the block's size, plus a constant for a block that is zero.
const ODD_SHIFT_SHARE: f64 = 0.3;
const LEAST_ODD_SHIFT: f64 = 1e-3;

/// Each lane's lowest block of order three or more, and the trace and determinant of its last two rows and columns.
struct Active<T: Number> {
    low: T::Real,
    high: T::Real,
    trace: T,
    determinant: T,
    /// The union of the blocks.
    range: std::ops::Range<usize>,
}

/// Zeroes the negligible subdiagonal entries in the leading `end` rows, and finds the active blocks.
#[inline(always)]
fn deflate<T: Number>(h: &mut [T], n: usize, end: usize) -> Active<T> {
    let zero = T::Real::zero();
    let none = T::Real::splat(-1.0);
    let mut active = Active { low: none, high: none, trace: T::zero(), determinant: T::zero(), range: 0..0 };
    let mut start = zero;
    for k in 1..end {
        let (a, b, c, d) = (h[(k - 1) * n + k - 1], h[k * n + k - 1], h[(k - 1) * n + k], h[k * n + k]);
        // Written so that NaN deflates, and a broken lane does not hold up the others.
        let small = !(T::Real::splat(DEFLATION) * (a.abs1() + d.abs1())).below(c.abs1());
        h[(k - 1) * n + k] = T::select(small, T::zero(), c);
        let row = T::Real::splat(k as f64);
        start = T::Real::blend(small, row, start);
        let large = start.at_most(row - T::Real::splat(2.0));
        active.low = T::Real::blend(large, start, active.low);
        active.high = T::Real::blend(large, row, active.high);
        active.trace = T::select(large, a + d, active.trace);
        active.determinant = T::select(large, (a * d).minus_product(b, c), active.determinant);
    }
    let mut first = n as f64;
    let mut last = -1.0;
    for lane in 0..T::Real::WIDTH {
        let low = active.low.lane(lane);
        let high = active.high.lane(lane);
        first = if low >= 0.0 && low < first { low } else { first };
        last = if high > last { high } else { last };
    }
    active.range = first as usize..(last + 1.0) as usize;
    active
}

/// Applies a reflector of order `N` at row and column `k`, within the active rows and columns.
#[inline(always)]
fn reflect_both_sides<T: Number, const N: usize>(
    h: &mut [T],
    n: usize,
    k: usize,
    active: &Active<T>,
    v: [T; N],
    scale: T::Real,
) {
    let mut w = v;
    for entry in &mut w {
        *entry = entry.scaled(scale);
    }
    for column in h[k * n..active.range.end * n].chunks_exact_mut(n) {
        let entries = &mut column[k..k + N];
        let mut sum = v[0].conjugate() * entries[0];
        for i in 1..N {
            sum = sum.plus_product(v[i].conjugate(), entries[i]);
        }
        for i in 0..N {
            entries[i] = entries[i].minus_product(sum, w[i]);
        }
    }
    let rows = active.range.start..active.range.end.min(k + N + 1);
    let (first, rest) = h[k * n..].split_at_mut(n);
    let (second, rest) = rest.split_at_mut(n);
    let first = &mut first[rows.clone()];
    let second = &mut second[rows.clone()];
    if N == 2 {
        for (a, b) in first.iter_mut().zip(second) {
            let sum = (*a * v[0]).plus_product(*b, v[1]);
            *a = a.minus_product(sum, w[0].conjugate());
            *b = b.minus_product(sum, w[1].conjugate());
        }
    } else {
        for ((a, b), c) in first.iter_mut().zip(second).zip(&mut rest[rows]) {
            let sum = (*a * v[0]).plus_product(*b, v[1]).plus_product(*c, v[N - 1]);
            *a = a.minus_product(sum, w[0].conjugate());
            *b = b.minus_product(sum, w[1].conjugate());
            *c = c.minus_product(sum, w[N - 1].conjugate());
        }
    }
}

/// Starts the bulge at row `k` in the lanes whose block begins there, and chases it one row down in the others.
#[inline(always)]
fn chase<T: Number, const N: usize>(h: &mut [T], n: usize, k: usize, active: &Active<T>) {
    let row = T::Real::splat(k as f64);
    let inside = active.low.below(row) & row.below(active.high);
    let mut v = [T::zero(); N];
    if k > 0 {
        for i in 0..N {
            v[i] = T::select(inside, h[(k - 1) * n + k + i], T::zero());
        }
    }
    let starts = active.low.at_most(row) & row.at_most(active.low);
    if N == 3 && starts.any() {
        let (a, b, c, d) = (h[k * n + k], h[(k + 1) * n + k], h[k * n + k + 1], h[(k + 1) * n + k + 1]);
        let first = active.determinant.plus_product(a, a - active.trace).plus_product(b, c);
        let shifted = [first, c * (a + d - active.trace), c * h[(k + 1) * n + k + 2]];
        for i in 0..N {
            v[i] = T::select(starts, shifted[i], v[i]);
        }
    }
    let (scale, head) = make_reflector(&mut v);
    if k > 0 {
        let column = &mut h[(k - 1) * n + k..][..N];
        column[0] = T::select(inside, head, column[0]);
        column[1..].fill(T::zero());
    }
    reflect_both_sides(h, n, k, active, v, scale);
}

#[inline(always)]
fn square_root<T: Number>(value: T) -> Pair<T::Real> {
    let (zero, negative) = (T::Real::zero(), value.re().below(T::Real::zero()));
    let (long, short) = if T::COMPLEX {
        let long = ((value.squared_modulus().root() + value.re().magnitude()) * T::Real::splat(0.5)).root();
        (long, value.im() / (long + long + T::Real::splat(f64::MIN_POSITIVE)))
    } else {
        (value.abs1().root(), zero)
    };
    Pair::select(negative, Pair { re: short, im: long }, Pair { re: long, im: short })
}

/// Destroys `h`, and returns the lanes that converged. Of a real matrix, a real eigenvalue has an imaginary part of
/// exactly zero.
pub fn eigenvalues<T: Number>(h: &mut Matrix<T>, values: &mut Vec<Pair<T::Real>>) -> MaskOf<T> {
    let n = h.rows();
    values.resize(n, Pair::zero());
    compiled!(T::Real, {
        let h = h.data_mut();
        let mut active = deflate(h, n, n);
        for sweep in 1..SWEEPS_PER_ORDER * n {
            if active.range.is_empty() {
                break;
            }
            // An odd shift, first and then now and again, breaks the cycles that a symmetric spectrum causes.
            if sweep % (n + 4) == 1 {
                let nudge = T::from_real(
                    T::Real::splat(ODD_SHIFT_SHARE) * (active.trace.abs1() + active.determinant.abs1().root()),
                );
                active.trace = active.trace + nudge + T::from_real(T::Real::splat(LEAST_ODD_SHIFT));
            }
            for k in active.range.start..active.range.end - 2 {
                chase::<T, 3>(h, n, k, &active);
            }
            chase::<T, 2>(h, n, active.range.end - 2, &active);
            active = deflate(h, n, active.range.end);
        }
        for k in 0..n {
            values[k] = h[k * n + k].cast();
        }
        for k in 1..n {
            let (a, b, c, d) = (h[(k - 1) * n + k - 1], h[k * n + k - 1], h[(k - 1) * n + k], h[k * n + k]);
            let block = T::Real::zero().below(c.abs1());
            let half = (a - d).scaled(T::Real::splat(0.5));
            let (mean, offset): (Pair<_>, _) = ((d + half).cast(), square_root((half * half).plus_product(b, c)));
            values[k - 1] = Pair::select(block, mean + offset, values[k - 1]);
            values[k] = Pair::select(block, mean - offset, values[k]);
        }
        active.high.below(T::Real::zero())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::base::random::Random;
    use crate::math::linalg::lanes::{InstructionSet, LaneTask, hessenberg::Hessenberg};
    use crate::math::linalg::lapack::{Lapack, Spectrum};
    use num_complex::Complex64;

    fn complex_lane<T: Number>(number: T, lane: usize) -> Complex64 {
        Complex64::new(number.re().lane(lane), number.im().lane(lane))
    }

    fn compare_with_lapack<T: Number>(n: usize) {
        let mut random = Random::new(n as u64);
        let mut part = || T::Real::from_fn(|_| random.uniform());
        let a = Matrix::from_fn(n, n, |_, _| T::from_parts(part(), part()));
        let mut form = Hessenberg::default();
        let mut values = Vec::new();
        let mut vector = Vec::new();
        form.matrix = a.clone();
        form.reduce();
        assert!(!(!eigenvalues(&mut form.matrix.clone(), &mut values)).any());
        for lane in 0..T::Real::WIDTH {
            let a = a.map(|entry| complex_lane(entry, lane));
            let mut spectrum = Spectrum::default();
            Lapack::default().eigenvalues(&mut a.clone(), true, &mut spectrum).unwrap();
            for known in spectrum.values {
                let value = *values.iter().find(|value| (complex_lane(**value, lane) - known).norm() < 1e-10).unwrap();
                form.eigenvector(value, &mut vector);
                let x: Vec<_> = vector.iter().map(|entry| complex_lane(*entry, lane)).collect();
                let misfit = |i: usize| (0..n).map(|j| a[(i, j)] * x[j]).sum::<Complex64>() - known * x[i];
                assert!((0..n).all(|i| misfit(i).norm() < 1e-8 * crate::math::base::number::largest(&x)));
            }
        }
    }

    struct Compare;

    impl LaneTask for Compare {
        type Output = ();
        fn run<Wide: Lanes, Single: Lanes>(self) {
            for n in [1, 2, 3, 4, 10, 17] {
                compare_with_lapack::<Wide>(n);
                compare_with_lapack::<Pair<Wide>>(n);
                compare_with_lapack::<Single>(n);
            }
        }
    }

    #[test]
    fn every_instruction_set_agrees_with_lapack() {
        for set in InstructionSet::available() {
            set.dispatch(Compare);
        }
    }
}
