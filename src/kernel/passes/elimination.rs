//! Sparse Householder elimination in a fixed order, and what can be read from its triangular factor R.

use super::householder::reflector;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::index::Index;
use crate::kernel::program::loops::{Lines, Loops, Vector};
use crate::kernel::program::real::Real;
use crate::plan::template::steps::{Step, Steps};
use std::ops::Range;

/// Runs of columns this close together are reflected as one, since starting a loop costs more than the columns between.
const NARROWEST_GAP: usize = 3;

/// A matrix after the first steps of its elimination.
pub struct Eliminated<'b> {
    loops: Loops<'b>,
    steps: Steps,
    /// Row by row.
    matrix: Vector<'b>,
    /// The position in the program's tables of the row of each column's pivot.
    pivot_rows: Index,
}

fn runs(step: &Step, narrowest_gap: usize) -> Vec<Range<usize>> {
    step.columns.chunk_by(|a, b| b - a <= narrowest_gap).map(|run| run[0]..run[run.len() - 1] + 1).collect()
}

/// Lists of whole numbers in the program's tables.
struct Lists {
    starts: Index,
    lengths: Index,
}

impl Lists {
    /// Each item of a list takes `width` numbers.
    fn new(loops: Loops, lists: &[Vec<usize>], width: usize) -> Self {
        let builder = loops.builder;
        let starts: Vec<Index> = lists.iter().map(|list| builder.table(list.iter().copied())).collect();
        // The proof of bounds pairs the last start with the greatest length.
        builder.table(vec![0; lists.iter().map(Vec::len).max().unwrap_or(0)]);
        Self {
            starts: builder.table(starts.iter().filter_map(Index::known)),
            lengths: builder.table(lists.iter().map(|list| list.len() / width)),
        }
    }

    /// The position of a list, and its number of items.
    fn get(&self, loops: Loops, list: Index) -> (Index, Index) {
        (loops.builder.look_up(self.starts + list), loops.builder.look_up(self.lengths + list))
    }
}

impl<'b> Eliminated<'b> {
    /// Fills the matrix from the sources of its entries, and takes so many steps.
    pub fn new(loops: Loops<'b>, steps: Steps, sources: &[Complex<'b>], count: usize) -> Self {
        let builder = loops.builder;
        let width = steps.columns;
        let matrix = loops.zeros(steps.rows() * width);
        let sources = loops.vector_of(sources);
        let cells = builder.table(steps.entries.iter().map(|&[row, column, _]| row * width + column));
        let origins = builder.table(steps.entries.iter().map(|&[_, _, source]| source));
        loops.for_each(0, steps.entries.len(), |entry| {
            matrix.set(builder.look_up(cells + entry), sources.get(builder.look_up(origins + entry)));
        });

        let pivot_rows = builder.table((0..steps.rows()).map(|column| steps.pivot_row(column)));
        let mixing: Vec<usize> = (0..count).filter(|&column| steps.steps[column].rows.len() > 1).collect();
        let own = Self { loops, steps, matrix, pivot_rows };
        if !mixing.is_empty() {
            own.take_steps(&mixing);
        }
        own
    }

    fn take_steps(&self, columns: &[usize]) {
        let (loops, builder, width) = (self.loops, self.loops.builder, self.steps.columns);
        let steps = || columns.iter().map(|&column| &self.steps.steps[column]);
        let gap = if loops.is_unrolled { 1 } else { NARROWEST_GAP };
        let ends = |step: &Step| runs(step, gap).into_iter().flat_map(|run| [run.start, run.end]).collect();
        let rows = Lists::new(loops, &steps().map(|step| step.rows.clone()).collect::<Vec<_>>(), 1);
        let changed = Lists::new(loops, &steps().map(ends).collect::<Vec<_>>(), 2);
        let pivots = builder.table(columns.iter().copied());
        let v = loops.vector(self.steps.rows());

        loops.for_each(0, columns.len(), |step| {
            let column = builder.look_up(pivots + step);
            let (first, length) = rows.get(loops, step);
            let mixed = Lines { range: first..first + length, stride: width, has_table: true };
            let entry = |i: Index| self.matrix.get(mixed.start(builder, first + i) + column);
            let (reflector, head) = reflector(loops, 0.into()..length, entry, (&v, 0.into()));
            self.matrix.set(mixed.start(builder, first) + column, head);
            let (first_run, run_count) = changed.get(loops, step);
            loops.for_each(0, run_count, |run| {
                let [from, to] = [0, 1].map(|end| builder.look_up(first_run + run * 2 + end));
                loops.reflect(reflector, &self.matrix, &mixed, &Lines::new(from, to, 1));
            });
        });
    }

    /// Where the row of a column's pivot starts.
    fn row_start(&self, pivot: Index) -> Index {
        self.loops.builder.look_up(self.pivot_rows + pivot) * self.steps.columns
    }

    /// An entry of the row that holds the pivot of a column, or will hold it. It must lie right of the columns that are done.
    pub fn entry(&self, pivot: usize, column: usize) -> Complex<'b> {
        self.matrix.get(self.steps.pivot_row(pivot) * self.steps.columns + column)
    }

    /// An estimate of the norm of the inverse of R, in so many first columns of a real matrix.
    pub fn inverse_norm(&self, count: usize) -> Real<'b> {
        self.largest_solution(count, |_| self.loops.builder.constant(1.0))
    }

    /// An estimate of how large the values of so many first columns can be, where those of the others are at most one. The entries
    /// must be at most about one.
    pub fn growth(&self, count: usize) -> Real<'b> {
        /// A row that is all noise says nothing of its column, so it must not pass for a small one.
        const LEAST_ROW: f64 = 1e-6;
        let builder = self.loops.builder;
        self.largest_solution(count, |start| {
            builder.sum((count..self.steps.columns).map(|j| self.matrix.get(start + j).re.square())).sqrt() + LEAST_ROW
        })
    }

    /// As in LINPACK, it solves for a right side whose signs are chosen on the way to make the solution grow. `size` gives an entry of
    /// that side from the start of its row. A NaN is passed on.
    fn largest_solution(&self, count: usize, size: impl Fn(Index) -> Real<'b>) -> Real<'b> {
        let loops = self.loops;
        let squares = loops.vector_of(&[loops.builder.complex(0.0)]);
        if count > 0 {
            let sums = loops.zeros(count);
            loops.for_each_descending(0, count, |k| {
                let (sum, start) = (sums.get(k).re, self.row_start(k));
                let own = -(sum + size(start).with_sign_of(sum)) / self.matrix.get(start + k).re;
                squares.set(0, (squares.get(0).re + own.square()).into());
                loops.for_each(0, k, |i| sums.set(i, sums.get(i) + self.matrix.get(self.row_start(i) + k) * own));
            });
        }
        squares.get(0).re.sqrt()
    }

    /// Expresses the eliminated columns from `first` on in those that have no pivot, after all steps. Each row of the result has
    /// one more entry, which is the solution for the right side `extra`.
    pub fn solved(&self, first: usize, extra: &[Complex<'b>]) -> Vec<Vec<Complex<'b>>> {
        let (loops, rows) = (self.loops, self.steps.rows());
        let (count, others) = (rows - first, self.steps.columns - rows);
        if count == 0 {
            return Vec::new();
        }
        let width = others + 1;
        let (solved, extra) = (loops.vector(count * width), loops.vector_of(extra));
        loops.for_each_descending(0, count, |k| {
            let start = self.row_start(k + first);
            let mut given: Vec<Complex> = (0..others).map(|j| self.matrix.get(start + (rows + j))).collect();
            given.push(extra.get(k));
            let sums = loops.fold(k + 1..count.into(), &given, |later, sums| {
                let weight = self.matrix.get(start + later + first);
                for (j, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.plus_product(weight, solved.get(later * width + j));
                }
            });
            let scale = -self.matrix.get(start + k + first).reciprocal();
            sums.into_iter().enumerate().for_each(|(j, sum)| solved.set(k * width + j, sum * scale));
        });
        (0..count).map(|k| (0..width).map(|j| solved.get(k * width + j)).collect()).collect()
    }

    /// Gives a function that replaces `b` by the `x` with `R x + b = 0`, for the columns from `first` on, after all steps.
    pub fn back_substitution(&self, first: usize) -> impl Fn(&mut [Complex<'b>]) {
        let scales: Vec<Complex> = (first..self.steps.rows()).map(|k| -self.entry(k, k).reciprocal()).collect();
        move |x| {
            for (k, &scale) in scales.iter().enumerate().rev() {
                x[k] = x[k] * scale;
                (0..k).rev().for_each(|i| x[i] = x[i].plus_product(self.entry(first + i, first + k), x[k]));
            }
        }
    }

    /// Fills in the values of some eliminated columns at a root, given those of all later ones.
    pub fn substitute(&self, columns: Range<usize>, values: &mut [Complex<'b>]) {
        for k in columns.rev() {
            let sum = self.loops.builder.dot((k + 1..values.len()).map(|j| (self.entry(k, j), values[j])));
            values[k] = sum * -self.entry(k, k).reciprocal();
        }
    }
}
