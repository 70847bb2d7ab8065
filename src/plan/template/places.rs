//! Where the rows of an elimination stand in memory.
//!
//! A row is needed from the first step that mixes it until it holds a pivot, unless that row of the factor is read later. Few are
//! needed at once, so rows that share their places fit a cache that the whole matrix would not.

use super::steps::Steps;
use std::ops::Range;

pub struct Places {
    /// The place of each row. It means nothing for one that is never needed.
    pub of_row: Vec<usize>,
    pub count: usize,
    /// The columns whose steps are taken, and whose rows of the factor are kept.
    pub finished: Range<usize>,
    /// The columns whose steps mix rows.
    pub mixing: Vec<usize>,
    /// The rows that each of those steps is the first to need, and then those that are kept without being mixed.
    pub arrivals: Vec<Vec<usize>>,
}

impl Places {
    /// For so many first steps. The rows of the pivots from column `first_kept` on stay to the end.
    pub fn new(steps: &Steps, taken: usize, first_kept: usize) -> Self {
        let mut of_row = vec![None; steps.rows()];
        let (mut free, mut count) = (Vec::new(), 0);
        let (mut mixing, mut arrivals) = (Vec::new(), Vec::new());
        let mut admit = |rows: &[usize], of_row: &mut [Option<usize>], free: &mut Vec<usize>| {
            let new: Vec<usize> = rows.iter().copied().filter(|&row| of_row[row].is_none()).collect();
            for &row in &new {
                let place = free.pop().unwrap_or(count);
                (of_row[row], count) = (Some(place), count.max(place + 1));
            }
            arrivals.push(new);
        };
        for (column, step) in steps.steps[..taken].iter().enumerate() {
            if step.rows.len() > 1 {
                mixing.push(column);
                admit(&step.rows, &mut of_row, &mut free);
            }
            if column < first_kept {
                free.extend(of_row[steps.pivot_row(column)]);
            }
        }
        let kept: Vec<usize> = (first_kept..steps.rows()).map(|column| steps.pivot_row(column)).collect();
        admit(&kept, &mut of_row, &mut free);
        Self {
            of_row: of_row.into_iter().map(Option::unwrap_or_default).collect(),
            count,
            finished: first_kept..taken,
            mixing,
            arrivals,
        }
    }
}
