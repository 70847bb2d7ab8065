//! The incremental construction of Emiris and Canny.
//!
//! The rows of polynomial i come from the lattice points of `Q_-i`, the Minkowski sum of the other Newton polytopes:
//! first those that lie farthest from its boundary along a direction v. With them comes every row that fits the columns
//! reached so far. The first time that the rows have full column rank, they hold a square matrix.

use crate::math::base::control::Budget;
use crate::math::base::order::StableOrder;
use crate::math::linalg::echelon::Echelon;
use crate::math::poly::monomial::{Monomial, MonomialSet, Support, difference};
use crate::math::polytope::minkowski::{distances, lattice_points};
use crate::plan::matrix::arrange::Draft;
use crate::plan::options::Row;

/// Distances below this are zero: the point is on the far boundary.
const ON_BOUNDARY: f64 = 1e-7;
/// Lattice points of one sum that are worth keeping in memory.
const MOST_POINTS: usize = 500_000;

/// One sum `Q_-i`.
struct PartialSum {
    summands: Vec<Support>,
    points: Vec<Monomial>,
}

/// The sum `Q_-i` for each polynomial i. Their lattice points are found once, and serve every direction.
pub struct PartialSums(Vec<PartialSum>);

impl PartialSums {
    /// `None` if the budget is spent, or a sum has too many points.
    pub fn new(hulls: &[Support], dimension: usize, budget: &mut Budget) -> Option<Self> {
        let sum = |i: usize| {
            let summands = [&hulls[..i], &hulls[i + 1..]].concat();
            let points = lattice_points(&summands, &vec![0.0; dimension], MOST_POINTS, budget)?;
            Some(PartialSum { summands, points })
        };
        (0..hulls.len()).map(sum).collect::<Option<_>>().map(Self)
    }

    /// The candidate rows for a direction, farthest first. Each is a polynomial and its shift.
    pub fn rows_along(&self, direction: &[f64], budget: &mut Budget) -> Option<Vec<(usize, &Monomial)>> {
        let mut rows = Vec::new();
        for (i, PartialSum { summands, points }) in self.0.iter().enumerate() {
            for (distance, point) in distances(summands, points, direction, budget)?.into_iter().zip(points) {
                if distance > ON_BOUNDARY {
                    rows.push((distance, i, point));
                }
            }
        }
        rows.order_by(|a, b| b.0.total_cmp(&a.0));
        Some(rows.into_iter().map(|(_, i, point)| (i, point)).collect())
    }
}

/// The multiples of one polynomial that reach some column so far.
#[derive(Clone, Default)]
struct TouchingRows {
    shifts: MonomialSet,
    /// For each shift, how many of its monomials are not yet columns.
    lacking: Vec<usize>,
}

/// Adds to the draft every row whose last missing monomial is the given new column.
fn add_completed_rows(draft: &mut Draft, column: usize, touching: &mut [TouchingRows]) {
    let supports = &draft.system.supports;
    for (i, TouchingRows { shifts, lacking }) in touching.iter_mut().enumerate() {
        for point in &supports[i] {
            let at = shifts.insert(&difference(&draft.columns[column], point));
            lacking.resize(shifts.len(), supports[i].len());
            lacking[at] -= 1;
            if lacking[at] == 0 {
                draft.push(Row::new(i, shifts[at].clone()));
            }
        }
    }
}

/// Grows an empty draft by the candidate rows until `accept` takes it at full column rank. Stops past `most` columns.
pub fn build<'a, T>(
    draft: &mut Draft<'a>,
    candidates: &[(usize, &Monomial)],
    most: usize,
    budget: &mut Budget,
    mut accept: impl FnMut(&Draft<'a>, &mut Budget) -> Option<T>,
) -> Option<T> {
    let supports = &draft.system.supports;
    let terms: usize = supports.iter().map(Vec::len).sum();
    let mut touching = vec![TouchingRows::default(); supports.len()];
    let mut echelon = Echelon::default();
    for &(polynomial, shift) in candidates {
        let known = draft.columns.len();
        for monomial in draft.system.columns_of(&Row::new(polynomial, shift.clone())) {
            draft.columns.insert(&monomial);
        }
        let size = draft.columns.len();
        if size > most {
            return None;
        }
        budget.spend(80 * (supports[polynomial].len() + terms * (size - known)))?;
        for column in known..size {
            add_completed_rows(draft, column, &mut touching);
        }
        if size > known && draft.rows.len() >= size {
            echelon.widen(size);
            for row in echelon.rows_seen()..draft.rows.len() {
                echelon.insert(draft.entries(row), budget);
            }
            if echelon.rank() == size
                && let Some(accepted) = accept(draft, budget)
            {
                return Some(accepted);
            }
        }
    }
    None
}
