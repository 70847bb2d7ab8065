//! Sparse Householder elimination by a schedule that is fixed offline.
//!
//! The columns are `[excess | wanted | basis]`, with as many rows as excess and wanted columns. Running the schedule
//! expresses the wanted unknowns in the basis. Excess columns go first, the one with the fewest rows at each step.

use super::reflector::make_reflector;
use crate::base::number::{Lanes, Number, compiled};

#[derive(Clone, Debug)]
struct Step {
    /// Where each column starts in the matrix: the pivot's, and those that the reflector changes.
    pivot: usize,
    columns: Vec<usize>,
    /// The rows that the reflector mixes. The first keeps the pivot.
    rows: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Schedule {
    pub rows: usize,
    wanted: usize,
    basis: usize,
    steps: Vec<Step>,
    /// The places that start at zero and are read.
    zeros: Vec<usize>,
}

/// Columns that take a reflector together, so that their sums overlap in the processor.
const TOGETHER: usize = 4;

impl Schedule {
    /// Plans for entries at the given rows and columns. `None` if some column would have no pivot.
    pub fn new(places: &[(usize, usize)], rows: usize, wanted: usize, basis: usize) -> Option<Self> {
        let mut given = vec![false; rows * (rows + basis)];
        places.iter().for_each(|&(i, j)| given[j * rows + i] = true);
        let (mut filled, mut read) = (given.clone(), given.clone());
        let (mut open_rows, mut open_columns): (Vec<_>, Vec<_>) = ((0..rows).collect(), (0..rows + basis).collect());
        let mut steps = Vec::new();
        for done in 0..rows {
            let rows_of = |j: usize| open_rows.iter().copied().filter(|&i| filled[j * rows + i]).collect::<Vec<_>>();
            let choices = (rows - wanted).saturating_sub(done).max(1);
            let pivot = open_columns.remove((0..choices).min_by_key(|&k| rows_of(open_columns[k]).len())?) * rows;
            let mixed = rows_of(pivot / rows);
            let first = *mixed.first()?;
            open_rows.retain(|&i| i != first);
            let starts = open_columns.iter().map(|j| j * rows);
            let columns: Vec<_> = starts.clone().filter(|start| mixed.iter().any(|i| filled[start + i])).collect();
            for place in columns.iter().flat_map(|start| mixed.iter().map(move |i| start + i)) {
                (filled[place], read[place]) = (true, true);
            }
            if done + wanted >= rows {
                starts.for_each(|start| read[start + first] = true);
            }
            steps.push(Step { pivot, columns: if mixed.len() > 1 { columns } else { Vec::new() }, rows: mixed });
        }
        let zeros = (0..given.len()).filter(|&place| read[place] && !given[place]).collect();
        Some(Self { rows, wanted, basis, steps, zeros })
    }

    /// Multiply-adds in one run.
    pub fn cost(&self) -> usize {
        let reflections: usize =
            self.steps.iter().map(|step| 20 + 2 * step.rows.len() * (1 + step.columns.len())).sum();
        reflections + self.zeros.len() + self.wanted * self.wanted * self.basis / 2
    }

    /// The length of the matrix, which is stored by columns.
    pub fn places(&self) -> usize {
        self.rows * (self.rows + self.basis)
    }

    /// Eliminates in a matrix whose entries are in place, whatever the other places hold. Writes the wanted unknowns
    /// row by row, and returns the ratio of the smallest pivot to the largest.
    pub fn run<T: Number>(&self, matrix: &mut [T], v: &mut Vec<T>, solved: &mut Vec<T>) -> T::Real {
        v.resize(self.rows, T::zero());
        solved.resize(self.wanted * self.basis, T::zero());
        compiled!(T::Real, {
            for &place in &self.zeros {
                matrix[place] = T::zero();
            }
            let (mut least, mut most) = (T::Real::splat(f64::MAX), T::Real::splat(0.0));
            for step in &self.steps {
                let v = &mut v[..step.rows.len()];
                for (entry, &i) in v.iter_mut().zip(&step.rows) {
                    *entry = matrix[step.pivot + i];
                }
                let (scale, head) = if v.len() > 1 { make_reflector(v) } else { (T::Real::splat(0.0), v[0]) };
                matrix[step.pivot + step.rows[0]] = head;
                (least, most) = (least.smaller(head.abs1()), most.larger(head.abs1()));
                let (groups, others) = step.columns.as_chunks::<TOGETHER>();
                for group in groups {
                    reflect_columns(matrix, *group, &step.rows, v, scale);
                }
                for &start in others {
                    reflect_columns(matrix, [start], &step.rows, v, scale);
                }
            }
            self.substitute(matrix, solved);
            least / most
        })
    }

    #[inline(always)]
    fn substitute<T: Number>(&self, matrix: &[T], solved: &mut [T]) {
        let last_steps = &self.steps[self.rows - self.wanted..];
        for (k, step) in last_steps.iter().enumerate().rev() {
            let (row, later) = solved[k * self.basis..].split_at_mut(self.basis);
            let i = step.rows[0];
            let scale = -matrix[step.pivot + i].inverse();
            for (j, entry) in row.iter_mut().enumerate() {
                let mut sum = matrix[(self.rows + j) * self.rows + i];
                for (other, known) in last_steps[k + 1..].iter().zip(later.chunks_exact(self.basis)) {
                    sum = sum.plus_product(matrix[other.pivot + i], known[j]);
                }
                *entry = sum * scale;
            }
        }
    }
}

#[inline(always)]
fn reflect_columns<T: Number, const N: usize>(
    matrix: &mut [T],
    starts: [usize; N],
    rows: &[usize],
    v: &[T],
    scale: T::Real,
) {
    let mut sums = [T::zero(); N];
    for (&i, v) in rows.iter().zip(v) {
        for k in 0..N {
            sums[k] = sums[k].plus_product(v.conjugate(), matrix[starts[k] + i]);
        }
    }
    for sum in &mut sums {
        *sum = sum.scaled(scale);
    }
    for (&i, &v) in rows.iter().zip(v) {
        for k in 0..N {
            matrix[starts[k] + i] = matrix[starts[k] + i].minus_product(sums[k], v);
        }
    }
}
