//! The order of a sparse Householder elimination, which is fixed beforehand.
//!
//! Each step mixes the open rows that have an entry in its column, and the first of them keeps the pivot. Where the order is
//! free, the column with the fewest rows goes first.

#[derive(Clone, Debug)]
pub struct Step {
    /// The rows that it mixes.
    pub rows: Vec<usize>,
    /// The later columns that it changes, in order.
    pub columns: Vec<usize>,
}

/// Columns are numbered in the order of their steps. Those that get no pivot follow, and keep their numbers.
#[derive(Clone, Debug)]
pub struct Steps {
    pub columns: usize,
    /// The row, the column and the source of each entry.
    pub entries: Vec<[usize; 3]>,
    /// One for each row.
    pub steps: Vec<Step>,
    /// The new number of each of the caller's columns.
    pub numbers: Vec<usize>,
}

impl Steps {
    /// Eliminates the `free` columns in any order, and then the `fixed` ones in theirs. Together they are the first columns, one
    /// for each row. `None` if one of them would have no pivot.
    pub fn new(entries: &[[usize; 3]], columns: usize, free: &[usize], fixed: &[usize]) -> Option<Self> {
        let rows = free.len() + fixed.len();
        // For each column, the open rows in which it has an entry, as bits.
        let words = rows.div_ceil(64);
        let mut filled = vec![vec![0u64; words]; columns];
        for &[row, column, _] in entries {
            filled[column][row / 64] |= 1 << (row % 64);
        }

        let mut free = free.to_vec();
        let mut fixed = fixed.iter().copied();
        let mut numbers: Vec<usize> = (0..columns).collect();
        let mut steps = Vec::new();
        for number in 0..rows {
            let height = |&k: &usize| filled[free[k]].iter().map(|word| word.count_ones()).sum::<u32>();
            let pivot = (0..free.len()).min_by_key(height).map(|k| free.remove(k)).or_else(|| fixed.next())?;
            numbers[pivot] = number;
            let mixed = std::mem::replace(&mut filled[pivot], vec![0; words]);
            let rows: Vec<usize> = (0..rows).filter(|row| mixed[row / 64] >> (row % 64) & 1 == 1).collect();
            let first = *rows.first()?;
            let mut changed = Vec::new();
            for (column, own) in filled.iter_mut().enumerate() {
                if rows.len() > 1 && own.iter().zip(&mixed).any(|(a, b)| a & b != 0) {
                    changed.push(column);
                    own.iter_mut().zip(&mixed).for_each(|(a, b)| *a |= b);
                }
                own[first / 64] &= !(1 << (first % 64));
            }
            steps.push(Step { rows, columns: changed });
        }

        for step in &mut steps {
            step.columns.iter_mut().for_each(|column| *column = numbers[*column]);
            step.columns.sort_unstable();
        }
        let entries = entries.iter().map(|&[row, column, source]| [row, numbers[column], source]).collect();
        Some(Self { columns, entries, steps, numbers })
    }

    pub fn rows(&self) -> usize {
        self.steps.len()
    }

    /// The row that keeps the pivot of a column.
    pub fn pivot_row(&self, column: usize) -> usize {
        self.steps[column].rows[0]
    }

    /// An upper bound on the multiply-adds of so many first steps.
    pub fn cost(&self, count: usize) -> usize {
        /// The operations that make a reflector, besides the sum of its squares.
        const REFLECTOR: usize = 8;
        let mixing = self.steps[..count].iter().filter(|step| step.rows.len() > 1);
        mixing.map(|step| REFLECTOR + step.rows.len() + (2 * step.rows.len() + 1) * step.columns.len()).sum()
    }
}
