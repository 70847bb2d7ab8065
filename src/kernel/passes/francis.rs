//! Eigenvalues of Hessenberg matrices by Francis's double-shift QR algorithm, in lockstep.
//!
//! Each lane has its own active block. A sweep runs over the union of the blocks, and outside its own a lane's reflector is the
//! identity. Blocks of order two are left for the quadratic formula.
//!
//! A sweep goes in *strides* of a few steps. They chase the bulge within a small window on the diagonal, and then reflect the rest
//! of their rows and columns as one chain. Strides start at multiples of their length, whatever the other lanes hold.

use super::hessenberg::Hessenberg;
use super::householder::pivot;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::index::Index;
use crate::kernel::program::loops::{Lines, Link, Loops, Vector};
use crate::kernel::program::real::Real;
use crate::kernel::program::statement::CHAIN;

/// A subdiagonal entry of so many rounding errors beside its neighbours counts as zero. Newton's method repairs far larger errors.
const DEFLATION_ROUNDINGS: f64 = 100.0;

/// About two sweeps for each eigenvalue are usual; a lane that needs this many is given up. The blocks shrink on the way, so all
/// sweeps together cost about as much as two whole ones for every three eigenvalues.
const MOST_SWEEPS_PER_ORDER: usize = 6;

/// An odd shift moves the trace by this share of the block's size, plus a constant for a block that is zero.
const ODD_SHIFT_SHARE: f64 = 0.3;
const LEAST_ODD_SHIFT: f64 = 1e-3;

/// Up to this order a stride is one step, which keeps the program short.
const MOST_ORDER_OF_SINGLE_STEPS: usize = 8;

/// A lane's lowest block of order three or more. Its rows are -1 where there is none.
struct Active<'b> {
    low: Real<'b>,
    high: Real<'b>,
    /// Of its last two rows and columns.
    trace: Complex<'b>,
    determinant: Complex<'b>,
}

/// The entries below the subdiagonal that a sweep has filled, as rows and columns of the window of the next step.
const BULGE: [(usize, usize); 3] = [(1, 0), (2, 0), (2, 1)];

/// The reflector that takes a vector to a multiple of its first axis, and what the first entry becomes. It is the identity if the
/// vector lies on that axis already.
fn link(x: [Complex; 3]) -> (Link, Complex) {
    let tail = x[1].squared_modulus() + x[2].squared_modulus();
    let is_needed = tail.is_above(f64::MIN_POSITIVE);
    let own = pivot(x[0], tail + x[0].squared_modulus());
    let [over_first, over_head] = [own.first, own.head]
        .map(|divisor| Complex::select(is_needed, divisor.reciprocal(), tail.builder().complex(0.0)));
    let link = Link { v: [x[1], x[2]].map(|x| x * over_first), t: [own.first, x[1], x[2]].map(|x| x * -over_head) };
    (link, Complex::select(is_needed, own.head, x[0]))
}

/// The matrix with a border of zeros, so that every stride is alike.
struct Work<'b> {
    loops: Loops<'b>,
    order: usize,
    /// The steps of a stride.
    steps: usize,
    width: usize,
    cells: Vector<'b>,
}

impl<'b> Work<'b> {
    fn new(loops: Loops<'b>, order: usize) -> Self {
        let steps = if order > MOST_ORDER_OF_SINGLE_STEPS { CHAIN } else { 1 };
        // An odd width spreads a column over the sets of a cache.
        let (height, width) = (order + steps + 1, (order + steps + 1) | 1);
        Self { loops, order, steps, width, cells: loops.zeros(height * width) }
    }

    fn cell(&self, row: impl Into<Index>, column: impl Into<Index>) -> Index {
        row.into() * self.width + column + 1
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

    /// The steps from row k on. Each starts the bulge in the lanes whose block begins at its row, and moves it one row down in the
    /// others. Outside a lane's block the bulge is zero.
    fn stride(&self, k: Index, active: &Active<'b>, bulge: &Vector<'b>, [first, end]: [Index; 2]) {
        let (loops, builder, size) = (self.loops, self.loops.builder, self.steps + 3);
        // The window starts at row k and at column k - 1.
        let held = || (0..size).flat_map(|i| (i..size).map(move |j| (i, j)));
        let mut window = vec![vec![builder.complex(0.0); size]; size];
        held().for_each(|(i, j)| window[i][j] = self.cells.get(self.cell(k + i, k + j) - 1));
        BULGE.iter().enumerate().for_each(|(at, &(i, j))| window[i][j] = bulge.get(at));
        // Where a block begins, the earlier steps have changed nothing. So its shifted column need not wait for them.
        let given = window.clone();
        let steps_to_start = active.low - builder.number_of(k);

        let mut links = Vec::new();
        for i in 0..self.steps {
            let [a, b, c, d] = [given[i][i + 1], given[i][i + 2], given[i + 1][i + 1], given[i + 1][i + 2]];
            let shifted = [
                active.determinant.plus_product(a, a - active.trace).plus_product(b, c),
                c * (a + d - active.trace),
                c * given[i + 2][i + 2],
            ];
            let starts = (steps_to_start - i as f64).abs().is_below(0.5);
            let (link, head) = link([0, 1, 2].map(|down| Complex::select(starts, shifted[down], window[i + down][i])));
            window[i][i] = Complex::select(starts, window[i][i], head);
            for j in i + 1..size {
                [window[i][j], window[i + 1][j], window[i + 2][j]] =
                    link.applied([window[i][j], window[i + 1][j], window[i + 2][j]]);
            }
            // The next step waits for the lowest rows.
            for row in window[..i + 4].iter_mut().rev() {
                [row[i + 1], row[i + 2], row[i + 3]] = link.conjugate().applied([row[i + 1], row[i + 2], row[i + 3]]);
            }
            links.push(link);
        }
        held().for_each(|(i, j)| self.cells.set(self.cell(k + i, k + j) - 1, window[i][j]));
        BULGE.iter().enumerate().for_each(|(at, &(i, j))| bulge.set(at, window[i + self.steps][j + self.steps]));

        let chain = loops.chain(links);
        loops.reflect_chain(&chain, &self.cells, (k, self.width), &Lines::new(k + size, end + 1, 1));
        loops.reflect_chain(&chain.conjugate(), &self.cells, (k + 1, 1), &Lines::new(first, k, self.width));
    }

    fn sweep(&self, active: &Active<'b>) {
        let (builder, steps) = (self.loops.builder, self.steps);
        let most = (self.order - 1).div_ceil(steps);
        // Half a row keeps the quotients away from whole numbers.
        let in_strides = |rows: Real<'b>| (rows + 0.5) * (1.0 / steps as f64);
        let from_end = active.high.is_above(0.0).select(-in_strides(active.low) + (most + 1) as f64, 0.0);
        let first = Index::from(most) - builder.largest(from_end, most);
        let last = builder.largest(in_strides(active.high + (steps - 1) as f64), most);
        let lines = [first * steps, builder.largest(active.high + 1.0, self.order)];
        let bulge = self.loops.vector_of(&[builder.complex(0.0); BULGE.len()]);
        builder.for_each(first, last, |stride| self.stride(stride * steps, active, &bulge, lines));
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
            self.sweep(&active);
            builder.again(sweeps, is_active);
        });
    }
}

/// The eigenvalues, given the relative error of an operation. Of a real matrix, a real one has an imaginary part of exactly zero.
/// A lane that does not converge gets numbers that lead to no root.
pub fn eigenvalues<'b>(form: &Hessenberg<'b>, rounding: f64) -> Vector<'b> {
    let n = form.order;
    let loops = Loops { is_unrolled: false, ..form.loops };
    let work = Work::new(loops, n);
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
