//! Sparse Householder elimination in a fixed order, and what can be read from its triangular factor R.

use super::householder::reflector;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::index::Index;
use crate::kernel::program::loops::{Lines, Loops, Vector};
use crate::kernel::program::real::Real;
use crate::plan::template::places::Places;
use crate::plan::template::steps::{Step, Steps};
use std::ops::Range;

/// Runs of columns this close together are reflected as one, since starting a loop costs more than the columns between.
const NARROWEST_GAP: usize = 3;

/// Cells that one round of a loop clears or copies, so that the loop costs less than the work.
const CLEARED_TOGETHER: usize = 8;
const COPIED_TOGETHER: usize = 4;

/// A matrix after the first steps of its elimination.
pub struct Eliminated<'b> {
    loops: Loops<'b>,
    steps: Steps,
    places: Places,
    /// The distance between the places of rows.
    width: usize,
    matrix: Vector<'b>,
    /// The position in the program's tables of the place of each column's pivot.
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
        let places = Places::new(&steps, count, 0);
        Self::in_places(loops, steps, sources, places)
    }

    /// Takes all steps, but keeps only the rows of R from column `first` on.
    pub fn last_rows(loops: Loops<'b>, steps: Steps, sources: &[Complex<'b>], first: usize) -> Self {
        let places = Places::new(&steps, steps.rows(), first);
        Self::in_places(loops, steps, sources, places)
    }

    fn in_places(loops: Loops<'b>, steps: Steps, sources: &[Complex<'b>], places: Places) -> Self {
        // An odd width spreads a column over the sets of a cache.
        let width = steps.columns.next_multiple_of(CLEARED_TOGETHER) + 1;
        let matrix = loops.vector(places.count * width);
        let pivot_rows = loops.builder.table((0..steps.rows()).map(|column| places.of_row[steps.pivot_row(column)]));
        let own = Self { loops, steps, places, width, matrix, pivot_rows };
        let fill = own.filling(sources);
        let mixing = &own.places.mixing;
        if !mixing.is_empty() {
            own.take_steps(mixing, &fill);
        }
        if !own.places.arrivals[mixing.len()].is_empty() {
            fill(mixing.len().into());
        }
        drop(fill);
        own
    }

    /// For each row, whether anything reads each block of [`CLEARED_TOGETHER`] cells.
    fn read_blocks(&self) -> Vec<Vec<bool>> {
        let steps = &self.steps;
        let mut is_read = vec![vec![false; self.width / CLEARED_TOGETHER]; steps.rows()];
        let mut mark = |row: usize, columns: Range<usize>| {
            is_read[row][columns.start / CLEARED_TOGETHER..columns.end.div_ceil(CLEARED_TOGETHER)].fill(true);
        };
        for &column in &self.places.mixing {
            let step = &steps.steps[column];
            for run in runs(step, NARROWEST_GAP) {
                step.rows.iter().for_each(|&row| mark(row, run.clone()));
            }
        }
        let Range { start, end: taken } = self.places.finished;
        (start..steps.rows()).for_each(|column| mark(steps.pivot_row(column), column.min(taken)..steps.columns));
        is_read
    }

    /// Gives a function that fills the rows of one of the [arrivals](Places::arrivals).
    fn filling(&self, sources: &[Complex<'b>]) -> impl Fn(Index) {
        let (loops, builder) = (self.loops, self.loops.builder);
        let start = |row: usize| self.places.of_row[row] * self.width;
        let sources = loops.vector_of(sources);
        let mut entries = vec![Vec::new(); self.steps.rows()];
        self.steps.entries.iter().for_each(|&[row, column, source]| entries[row].push([start(row) + column, source]));
        // The last number is repeated until the last item is whole.
        let lists = |of_row: &dyn Fn(usize) -> Vec<usize>, together: usize| {
            let list = |rows: &Vec<usize>| {
                let mut list: Vec<usize> = rows.iter().flat_map(|&row| of_row(row)).collect();
                list.resize(list.len().next_multiple_of(together), list.last().copied().unwrap_or(0));
                list
            };
            Lists::new(loops, &self.places.arrivals.iter().map(list).collect::<Vec<_>>(), together)
        };
        let is_read = self.read_blocks();
        let blocks_of = |row: usize| {
            let read = (0..is_read[row].len()).filter(|&block| is_read[row][block]);
            read.map(|block| start(row) + block * CLEARED_TOGETHER).collect()
        };
        let blocks = lists(&blocks_of, 1);
        let [cells, origins] =
            [0, 1].map(|k| lists(&|row| entries[row].iter().map(|entry| entry[k]).collect(), COPIED_TOGETHER));

        move |arrival| {
            let (first, count) = blocks.get(loops, arrival);
            loops.for_each(0, count, |block| {
                let cell = builder.look_up(first + block);
                (0..CLEARED_TOGETHER).for_each(|k| self.matrix.set(cell + k, builder.complex(0.0)));
            });
            let ((cell, count), (origin, _)) = (cells.get(loops, arrival), origins.get(loops, arrival));
            loops.for_each(0, count, |round| {
                for k in (0..COPIED_TOGETHER).map(|k| round * COPIED_TOGETHER + k) {
                    let value = sources.get(builder.look_up(origin + k));
                    self.matrix.set(builder.look_up(cell + k), value);
                }
            });
        }
    }

    fn take_steps(&self, columns: &[usize], fill: &dyn Fn(Index)) {
        let (loops, builder, width) = (self.loops, self.loops.builder, self.width);
        let steps = || columns.iter().map(|&column| &self.steps.steps[column]);
        let gap = if loops.is_unrolled { 1 } else { NARROWEST_GAP };
        let ends = |step: &Step| runs(step, gap).into_iter().flat_map(|run| [run.start, run.end]).collect();
        let places = |step: &Step| step.rows.iter().map(|&row| self.places.of_row[row]).collect();
        let rows = Lists::new(loops, &steps().map(places).collect::<Vec<_>>(), 1);
        let changed = Lists::new(loops, &steps().map(ends).collect::<Vec<_>>(), 2);
        let pivots = builder.table(columns.iter().copied());
        let v = loops.vector(self.steps.rows());

        loops.for_each(0, columns.len(), |step| {
            fill(step);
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
        self.loops.builder.look_up(self.pivot_rows + pivot) * self.width
    }

    /// An entry of the row that holds the pivot of a column, or will hold it. It must lie right of the columns that are done.
    pub fn entry(&self, pivot: usize, column: usize) -> Complex<'b> {
        self.matrix.get(self.places.of_row[self.steps.pivot_row(pivot)] * self.width + column)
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
