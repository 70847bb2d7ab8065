//! The incremental construction of Emiris and Canny.
//!
//! The rows of polynomial i come from the lattice points of `Q_-i`, the Minkowski sum of the other Newton polytopes:
//! first those that lie farthest from its boundary along a direction v. With them comes every row that fits the columns
//! reached so far. The first time that the rows have full column rank, they hold a square matrix.

use crate::base::control::Budget;
use crate::linalg::echelon::Echelon;
use crate::plan::matrix::arrange::Draft;
use crate::plan::options::Row;
use crate::poly::monomial::{Monomial, MonomialSet, Support, difference};
use crate::polytope::minkowski::{distances, lattice_points};

/// Distances below this are zero: the point is on the far boundary.
const ON_BOUNDARY: f64 = 1e-7;
/// Lattice points of one sum that are worth keeping in memory.
const MOST_POINTS: usize = 500_000;

/// Each sum `Q_-i` as its summands and its lattice points, which serve every direction.
pub struct Sums(Vec<(Vec<Support>, Vec<Monomial>)>);

impl Sums {
    pub fn new(hulls: &[Support], dimension: usize, budget: &mut Budget) -> Option<Self> {
        let sum = |i: usize| {
            let others = [&hulls[..i], &hulls[i + 1..]].concat();
            let points = lattice_points(&others, &vec![0.0; dimension], MOST_POINTS, budget)?;
            Some((others, points))
        };
        (0..hulls.len()).map(sum).collect::<Option<_>>().map(Self)
    }

    /// The candidate rows for a direction, farthest first.
    pub fn rows_along(&self, direction: &[f64], budget: &mut Budget) -> Option<Vec<(usize, &Monomial)>> {
        let mut rows = Vec::new();
        for (i, (others, points)) in self.0.iter().enumerate() {
            let lengths = distances(others, points, direction, budget)?;
            rows.extend(
                lengths
                    .into_iter()
                    .zip(points)
                    .filter(|row| row.0 > ON_BOUNDARY)
                    .map(|(length, point)| (length, i, point)),
            );
        }
        rows.sort_by(|a, b| b.0.total_cmp(&a.0));
        Some(rows.into_iter().map(|(_, i, point)| (i, point)).collect())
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
    // For each polynomial: the shifts that reach some column, and how many columns each still lacks.
    let mut shifts = vec![(MonomialSet::default(), Vec::<usize>::new()); supports.len()];
    let mut echelon = Echelon::default();
    for &(polynomial, shift) in candidates {
        let known = draft.columns.len();
        for monomial in draft.system.columns_of(&Row::new(polynomial, shift.clone())) {
            draft.columns.insert(&monomial);
        }
        (draft.columns.len() <= most).then_some(())?;
        budget.spend(80 * (supports[polynomial].len() + terms * (draft.columns.len() - known)))?;
        for column in known..draft.columns.len() {
            for (i, (seen, lacking)) in shifts.iter_mut().enumerate() {
                for point in &supports[i] {
                    let at = seen.insert(&difference(&draft.columns[column], point));
                    lacking.resize(seen.len(), supports[i].len());
                    lacking[at] -= 1;
                    if lacking[at] == 0 {
                        draft.push(Row::new(i, seen[at].clone()));
                    }
                }
            }
        }
        let size = draft.columns.len();
        if size > known && draft.rows.len() >= size {
            echelon.widen(size);
            for row in echelon.rows_seen()..draft.rows.len() {
                echelon.insert(draft.entries(row), budget);
            }
            if let Some(accepted) = (echelon.rank() == size).then(|| accept(draft, budget)).flatten() {
                return Some(accepted);
            }
        }
    }
    None
}
