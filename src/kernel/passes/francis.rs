//! Eigenvalues of Hessenberg matrices by Francis's double-shift QR algorithm, in lockstep.
//!
//! Each lane has its own active block. A sweep runs over the union of the blocks, and outside its own a lane's reflector is the
//! identity. Blocks of order two are left for the quadratic formula.

use super::hessenberg::Hessenberg;
use super::householder::pivot;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::index::Index;
use crate::kernel::program::loops::{Lines, Loops, Reflector, Vector};
use crate::kernel::program::real::Real;

/// A subdiagonal entry of so many rounding errors beside its neighbours counts as zero. Newton's method repairs far larger errors.
const DEFLATION_ROUNDINGS: f64 = 100.0;

/// About two sweeps for each eigenvalue are usual; a lane that needs this many is given up. The blocks shrink on the way, so all
/// sweeps together cost about as much as two whole ones for every three eigenvalues.
const MOST_SWEEPS_PER_ORDER: usize = 6;

/// An odd shift moves the trace by this share of the block's size, plus a constant for a block that is zero.
const ODD_SHIFT_SHARE: f64 = 0.3;
const LEAST_ODD_SHIFT: f64 = 1e-3;

/// A lane's lowest block of order three or more. Its rows are -1 where there is none.
struct Active<'b> {
    low: Real<'b>,
    high: Real<'b>,
    /// Of its last two rows and columns.
    trace: Complex<'b>,
    determinant: Complex<'b>,
}

/// The matrix with a border of zeros, so that every step is alike: a column on each side, and two rows below.
struct Work<'b> {
    loops: Loops<'b>,
    order: usize,
    cells: Vector<'b>,
    v: Vector<'b>,
}

impl<'b> Work<'b> {
    fn cell(&self, row: impl Into<Index>, column: impl Into<Index>) -> Index {
        row.into() * (self.order + 2) + column + 1
    }

    /// The entries of the block of order two that starts at row k, row by row.
    fn block(&self, k: Index) -> [Complex<'b>; 4] {
        [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(down, right)| self.cells.get(self.cell(k + down, k + right)))
    }

    /// Zeroes the negligible subdiagonal entries in so many first rows, and finds the active blocks.
    fn deflate(&self, rows: Index, negligible: f64) -> Active<'b> {
        let builder = self.loops.builder;
        let (zero, none) = (builder.complex(0.0), builder.complex(-1.0));
        let found = self.loops.fold(0.into()..rows - 1, &[zero, none, none, zero, zero], |k, state| {
            let [a, b, c, d] = self.block(k);
            // Written so that NaN deflates, and a broken lane does not hold up the others.
            let is_coupled = c.size().is_above((a.size() + d.size()) * negligible);
            self.cells.set(self.cell(k + 1, k), Complex::select(is_coupled, c, zero));
            let row = builder.number_of(k) + 1.0;
            state[0].re = is_coupled.select(state[0].re, row);
            let is_large = state[0].re.is_at_most(row - 2.0);
            for (k, value) in [state[0], row.into(), a + d, (a * d).plus_product(-b, c)].into_iter().enumerate() {
                state[k + 1] = Complex::select(is_large, value, state[k + 1]);
            }
        });
        Active { low: found[1].re, high: found[2].re, trace: found[3], determinant: found[4] }
    }

    /// Starts the bulge at row k in the lanes whose block begins there, and chases it one row down in the others.
    fn chase(&self, k: Index, active: &Active<'b>, [first, end]: [Index; 2]) {
        let (builder, width) = (self.loops.builder, self.order + 2);
        let (row, zero) = (builder.number_of(k), builder.complex(0.0));
        let is_inside = active.low.is_below(row) & row.is_below(active.high);
        let starts = (row - active.low).abs().is_below(0.5);
        let [a, b, c, d] = self.block(k);
        let shifted = [
            active.determinant.plus_product(a, a - active.trace).plus_product(b, c),
            c * (a + d - active.trace),
            c * self.cells.get(self.cell(k + 2, k + 1)),
        ];
        let bulge = [0, 1, 2].map(|i| self.cell(k + i, k) - 1);
        let mut v = [0, 1, 2]
            .map(|i| Complex::select(is_inside, self.cells.get(bulge[i]), Complex::select(starts, shifted[i], zero)));
        let own = pivot(v[0], v[0].squared_modulus() + v[1].squared_modulus() + v[2].squared_modulus());
        v[0] = own.first;
        self.cells.set(bulge[0], Complex::select(is_inside, own.head, self.cells.get(bulge[0])));
        bulge[1..].iter().for_each(|&cell| self.cells.set(cell, zero));

        let reflector = Reflector { vector: &self.v, first: 0.into(), scale: own.scale };
        (0..3).for_each(|i| self.v.set(i, v[i]));
        self.loops.reflect(reflector, &self.cells, &Lines::new(k, k + 3, width), &Lines::new(k + 1, end + 1, 1));
        if self.loops.is_complex {
            (0..3).for_each(|i| self.v.set(i, v[i].conjugate()));
        }
        self.loops.reflect(reflector, &self.cells, &Lines::new(k + 1, k + 4, 1), &Lines::new(first, k + 4, width));
    }

    fn iterate(&self, negligible: f64) {
        let (builder, n) = (self.loops.builder, self.order);
        let open_rows = builder.variable(n as f64);
        let until_odd_shift = builder.variable(0.0);
        builder.repeat((2 * n / 3) as u32..(MOST_SWEEPS_PER_ORDER * n) as u32, |sweeps| {
            let mut active = self.deflate(builder.largest(open_rows.get(), n), negligible);
            let is_active = active.high.is_above(0.0);
            open_rows.set(active.high + 1.0);
            // An odd shift, first and then now and again, breaks the cycles that a symmetric spectrum causes.
            let is_odd = until_odd_shift.get().is_at_most(0.0);
            until_odd_shift.set(is_odd.select((n + 3) as f64, until_odd_shift.get() - 1.0));
            let nudge = (active.trace.size() + active.determinant.size().sqrt()) * ODD_SHIFT_SHARE + LEAST_ODD_SHIFT;
            active.trace.re = active.trace.re + is_odd.select(nudge, 0.0);

            let end = builder.largest(active.high + 1.0, n);
            let first = Index::from(n) - builder.largest(is_active.select(-active.low + n as f64, 0.0), n);
            builder.for_each(first, end - 1, |k| self.chase(k, &active, [first, end]));
            builder.again(sweeps, is_active);
        });
    }
}

/// The eigenvalues, given the relative error of an operation. Of a real matrix, a real one has an imaginary part of exactly zero.
/// A lane that does not converge gets numbers that lead to no root.
pub fn eigenvalues<'b>(form: &Hessenberg<'b>, rounding: f64) -> Vector<'b> {
    let n = form.order;
    let loops = Loops { is_unrolled: false, ..form.loops };
    let work = Work { loops, order: n, cells: loops.zeros((n + 2) * (n + 2)), v: loops.vector(3) };
    form.loops.for_each(0, n, |j| {
        form.loops.for_each(0, j + 1, |i| work.cells.set(work.cell(i, j), form.entry(i, j)));
    });
    (1..n).for_each(|i| work.cells.set(work.cell(i, i - 1), form.entry(i, i - 1)));
    if n > 2 {
        work.iterate(DEFLATION_ROUNDINGS * rounding);
    }

    let values = Loops { is_complex: true, ..loops }.vector(n);
    loops.for_each(0, n, |k| values.set(k, work.cells.get(work.cell(k, k))));
    if n > 1 {
        loops.for_each(0, n - 1, |k| {
            let [a, b, c, d] = work.block(k);
            let half = (a - d) * 0.5;
            let (mean, offset) = (d + half, (half * half).plus_product(b, c).sqrt());
            for (at, value) in [(k, mean + offset), (k + 1, mean - offset)] {
                values.set(at, Complex::select(c.size().is_above(0.0), value, values.get(at)));
            }
        });
    }
    values
}
