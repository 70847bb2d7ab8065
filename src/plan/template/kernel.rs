//! A template compiled for the lane kernels: where each coefficient goes, the schedule, and the action matrix.

use crate::linalg::lanes::schedule::Schedule;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::recovery::{ColumnPair, Recovery};
use crate::plan::matrix::reduction::Eigenvalue;
use crate::plan::options::Construction;

/// Past these sizes a matrix in each lane no longer fits the cache, and LAPACK is as fast.
pub const MOST_ORDER: usize = 64;
const MOST_ROWS: usize = 400;

/// Columns count from the first wanted one: those below `wanted` are solved for, and the rest are the basis.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub schedule: Schedule<1>,
    /// The same for one real instance.
    pub single_schedule: Schedule<4>,
    pub wanted: usize,
    pub order: usize,
    /// The row of the action matrix, the column and the weight of each product of the action with the basis.
    pub action: Vec<(usize, usize, f64)>,
    pub weights: Vec<f64>,
    /// For each unknown, the pairs whose ratio it is; none for one that is the eigenvalue.
    pub pairs: Vec<Vec<ColumnPair>>,
    /// The wanted columns that the pairs read.
    pub read: Vec<usize>,
}

impl Kernel {
    /// `None` unless the matrix is a template of a size that suits the lanes.
    pub fn new(matrix: &SquareMatrix, terms: usize) -> Option<Self> {
        let layout = &matrix.layout;
        let (Eigenvalue::Form(weights), Some(Recovery::Ratios { pairs, .. })) = (&layout.eigenvalue, &matrix.recovery)
        else {
            return None;
        };
        let (rows, excess, order) = (layout.constant, layout.excess, matrix.size() - layout.constant);
        (layout.construction == Construction::Template && (1..=MOST_ORDER).contains(&order) && rows <= MOST_ROWS)
            .then_some(())?;
        let (mut entries, mut action) = (Vec::new(), Vec::new());
        for entry in &matrix.entries {
            match (entry.row.checked_sub(rows), entry.source.checked_sub(terms)) {
                (None, None) => entries.push([entry.row, entry.column, entry.source]),
                (Some(row), Some(j)) if entry.power == 0 => {
                    action.push((row, entry.column.checked_sub(excess)?, weights[j]))
                }
                (Some(_), Some(_)) if entry.row == entry.column => {}
                _ => return None,
            }
        }
        let wanted = rows - excess;
        let pairs: Vec<Vec<ColumnPair>> =
            pairs.iter().map(|pairs| pairs.iter().map(|pair| pair.map(|k| k - excess)).collect()).collect();
        let read = (0..wanted).filter(|k| pairs.iter().flatten().any(|pair| pair.contains(k))).collect();
        let schedule = Schedule::new(&entries, rows, wanted, order)?;
        let single_schedule = Schedule::new(&entries, rows, wanted, order)?;
        Some(Self { schedule, single_schedule, wanted, order, action, weights: weights.clone(), pairs, read })
    }

    /// An estimate of the multiply-adds of one solve.
    pub fn cost(&self) -> usize {
        self.schedule.cost() + self.order * self.order * (12 * self.order + 100)
    }
}
