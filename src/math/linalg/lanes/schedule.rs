//! Sparse Householder elimination by a schedule that is fixed offline.
//!
//! The columns are `[excess | wanted | basis]`, with as many rows as excess and wanted columns. Running the schedule
//! expresses the wanted unknowns in the basis. Excess columns go first, the one with the fewest rows at each step.
//!
//! The matrix is stored in strips of `STRIP` columns, each strip row by row. Lanes of many instances take one column to a
//! strip. A single instance takes several, so that a strip's row fills a vector register.

use super::reflector::make_reflector;
use crate::math::base::number::{Field, Lanes, Number, compiled};

/// Strips that take a reflector together, so that their sums overlap in the processor.
const TOGETHER: usize = 4;

#[derive(Clone, Debug)]
pub struct Step {
    /// The pivot's column, and the strips that the reflector changes.
    pivot: usize,
    pub strips: Vec<usize>,
    /// The rows that the reflector mixes. The first keeps the pivot.
    pub rows: Vec<usize>,
}

/// Columns are numbered as stored: the excess and the wanted in the order of their steps, then from a new strip the basis.
#[derive(Clone, Debug)]
pub struct Schedule<const STRIP: usize> {
    pub rows: usize,
    wanted: usize,
    basis: usize,
    pub steps: Vec<Step>,
    /// The place in the matrix, and the source, of each entry.
    pub entries: Vec<[u32; 2]>,
    /// The places that start at zero and are read.
    zeros: Vec<u32>,
}

/// The steps in the caller's columns, each with the single columns that it changes. `None` if one would have no pivot.
fn choose_steps(entries: &[[usize; 3]], rows: usize, wanted: usize, basis: usize) -> Option<Vec<Step>> {
    let mut filled = vec![false; rows * (rows + basis)];
    for &[i, j, _] in entries {
        filled[j * rows + i] = true;
    }
    let (mut open_rows, mut open_columns): (Vec<_>, Vec<_>) = ((0..rows).collect(), (0..rows + basis).collect());
    let step = |done: usize| {
        let rows_of = |j: usize| open_rows.iter().copied().filter(|&i| filled[j * rows + i]).collect::<Vec<_>>();
        let choices = (rows - wanted).saturating_sub(done).max(1);
        let pivot = open_columns.remove((0..choices).min_by_key(|&k| rows_of(open_columns[k]).len())?);
        let mixed = rows_of(pivot);
        let first = *mixed.first()?;
        open_rows.retain(|&i| i != first);
        let is_changed = |j: &usize| mixed.len() > 1 && mixed.iter().any(|i| filled[j * rows + i]);
        let strips: Vec<_> = open_columns.iter().copied().filter(is_changed).collect();
        for place in strips.iter().flat_map(|j| mixed.iter().map(move |i| j * rows + i)) {
            filled[place] = true;
        }
        Some(Step { pivot, strips, rows: mixed })
    };
    (0..rows).map(step).collect()
}

impl<const STRIP: usize> Schedule<STRIP> {
    /// Plans for entries given by row, column and source. `None` if some column would have no pivot.
    pub fn new(entries: &[[usize; 3]], rows: usize, wanted: usize, basis: usize) -> Option<Self> {
        let steps = choose_steps(entries, rows, wanted, basis)?;
        let mut schedule = Self { rows, wanted, basis, steps: Vec::new(), entries: Vec::new(), zeros: Vec::new() };
        let mut stored: Vec<usize> = (0..rows + basis).map(|j| j + schedule.first_basis() - rows).collect();
        for (k, step) in steps.iter().enumerate() {
            stored[step.pivot] = k;
        }
        let mut is_zero = vec![false; schedule.places()];
        for (pivot, step) in steps.into_iter().enumerate() {
            let mut strips: Vec<_> = step.strips.iter().map(|&j| stored[j] / STRIP).collect();
            strips.sort_unstable();
            strips.dedup();
            for j in strips.iter().flat_map(|strip| strip * STRIP..(strip + 1) * STRIP) {
                for &i in &step.rows {
                    is_zero[schedule.place(i, j)] = true;
                }
            }
            if pivot + wanted >= rows {
                for j in pivot..schedule.columns() {
                    is_zero[schedule.place(step.rows[0], j)] = true;
                }
            }
            schedule.steps.push(Step { pivot, strips, rows: step.rows });
        }
        schedule.entries =
            entries.iter().map(|&[i, j, source]| [schedule.place(i, stored[j]) as u32, source as u32]).collect();
        for entry in &schedule.entries {
            is_zero[entry[0] as usize] = false;
        }
        schedule.zeros = (0..is_zero.len() as u32).filter(|&place| is_zero[place as usize]).collect();
        Some(schedule)
    }

    /// Multiply-adds on strips in one run.
    pub fn cost(&self) -> usize {
        let reflections: usize = self.steps.iter().map(|step| 20 + 2 * step.rows.len() * (1 + step.strips.len())).sum();
        reflections + self.zeros.len() + self.entries.len() + self.wanted * self.wanted * self.basis / 2
    }

    #[inline(always)]
    fn first_basis(&self) -> usize {
        self.rows.next_multiple_of(STRIP)
    }

    fn columns(&self) -> usize {
        self.first_basis() + self.basis.next_multiple_of(STRIP)
    }

    fn places(&self) -> usize {
        self.rows * self.columns()
    }

    #[inline(always)]
    fn place(&self, row: usize, column: usize) -> usize {
        (column / STRIP * self.rows + row) * STRIP + column % STRIP
    }

    /// Writes the wanted unknowns to `solved`, row by row, and returns the ratio of the smallest pivot to the largest.
    pub fn run<T: Number>(&self, sources: &[T], [matrix, v]: &mut [Vec<T>; 2], solved: &mut Vec<T>) -> T::Real {
        matrix.resize(self.places(), T::zero());
        v.resize(self.rows, T::zero());
        solved.resize(self.wanted * self.basis, T::zero());
        compiled!(T::Real, {
            let matrix = &mut matrix[..];
            for &place in &self.zeros {
                matrix[place as usize] = T::zero();
            }
            for &[place, source] in &self.entries {
                matrix[place as usize] = sources[source as usize];
            }
            let mut least = T::Real::splat(f64::MAX);
            let mut most = T::Real::zero();
            for step in &self.steps {
                let v = &mut v[..step.rows.len()];
                let column = &matrix[self.place(0, step.pivot)..];
                for (entry, &i) in v.iter_mut().zip(&step.rows) {
                    *entry = column[i * STRIP];
                }
                let (scale, head) = if v.len() > 1 { make_reflector(v) } else { (T::Real::zero(), v[0]) };
                least = least.smaller(head.abs1());
                most = most.larger(head.abs1());
                let (groups, others) = step.strips.as_chunks::<TOGETHER>();
                for &group in groups {
                    self.reflect(matrix, group, &step.rows, v, scale);
                }
                let (pairs, others) = others.as_chunks::<2>();
                for &pair in pairs {
                    self.reflect(matrix, pair, &step.rows, v, scale);
                }
                for &strip in others {
                    self.reflect(matrix, [strip], &step.rows, v, scale);
                }
                matrix[self.place(step.rows[0], step.pivot)] = -head.inverse();
            }
            self.substitute(matrix, v, solved);
            least / most
        })
    }

    #[inline(always)]
    fn reflect<T: Number, const N: usize>(
        &self,
        matrix: &mut [T],
        strips: [usize; N],
        rows: &[usize],
        v: &[T],
        scale: T::Real,
    ) {
        let mut rest = matrix.as_chunks_mut::<STRIP>().0;
        let mut passed = 0;
        let numbers = strips;
        let mut strips = std::array::from_fn::<&mut [[T; STRIP]], N, _>(|_| &mut []);
        for (strip, number) in strips.iter_mut().zip(numbers) {
            (*strip, rest) = rest[(number - passed) * self.rows..].split_at_mut(self.rows);
            passed = number + 1;
        }
        let mut sums = [[T::zero(); STRIP]; N];
        for (&i, v) in rows.iter().zip(v) {
            for k in 0..N {
                for j in 0..STRIP {
                    sums[k][j] = sums[k][j].plus_product(v.conjugate(), strips[k][i][j]);
                }
            }
        }
        for sum in sums.as_flattened_mut() {
            *sum = sum.scaled(scale);
        }
        for (&i, &v) in rows.iter().zip(v) {
            for (strip, sums) in strips.iter_mut().zip(&sums) {
                for j in 0..STRIP {
                    strip[i][j] = strip[i][j].minus_product(sums[j], v);
                }
            }
        }
    }

    /// Back substitution. The diagonal holds minus the pivots' reciprocals, and `weights` is room for a row.
    #[inline(always)]
    fn substitute<T: Number>(&self, matrix: &[T], weights: &mut [T], solved: &mut [T]) {
        for (k, step) in self.steps[self.rows - self.wanted..].iter().enumerate().rev() {
            let (row, later) = solved[k * self.basis..].split_at_mut(self.basis);
            let i = step.rows[0];
            let weights = &mut weights[..self.rows - step.pivot];
            for (j, weight) in weights.iter_mut().enumerate() {
                *weight = matrix[self.place(i, step.pivot + j)];
            }
            if self.basis >= TOGETHER {
                // The last group may overlap the one before it.
                for first in (0..self.basis).step_by(TOGETHER) {
                    self.unknowns::<T, TOGETHER>(matrix, (i, first.min(self.basis - TOGETHER)), weights, later, row);
                }
            } else {
                for first in 0..self.basis {
                    self.unknowns::<T, 1>(matrix, (i, first), weights, later, row);
                }
            }
        }
    }

    /// Fills `N` entries, from `first` on, of the unknown whose pivot is in row `i`, given the `later` unknowns.
    #[inline(always)]
    fn unknowns<T: Number, const N: usize>(
        &self,
        matrix: &[T],
        (i, first): (usize, usize),
        weights: &[T],
        later: &[T],
        row: &mut [T],
    ) {
        let mut sums = [T::zero(); N];
        for j in 0..N {
            sums[j] = matrix[self.place(i, self.first_basis() + first + j)];
        }
        // The next unknown was the last to be computed, so it comes last.
        for (k, &weight) in weights[1..].iter().enumerate().rev() {
            for (sum, &known) in sums.iter_mut().zip(&later[k * self.basis + first..][..N]) {
                *sum = sum.plus_product(weight, known);
            }
        }
        for (entry, sum) in row[first..][..N].iter_mut().zip(sums) {
            *entry = sum * weights[0];
        }
    }
}
