//! How the unknowns follow from a vector that is proportional to the column monomials at a root.

use super::reduction::Eigenvalue;
use crate::base::number::{Field, Lanes, Number};
use crate::poly::binomials::Binomials;
use crate::poly::monomial::{MonomialSet, degree, difference, stepped};

/// Candidates that one eigenvector may stand for.
const MOST_BRANCHES: usize = 10_000;

/// Pairs used for an unknown that the eigenvector alone does not give. Each costs two products with it.
const MOST_COMPUTED_PAIRS: usize = 3;

/// Columns whose monomials differ by one unknown: the lower, then the higher.
pub type ColumnPair = [usize; 2];

#[derive(Clone, Debug)]
pub enum Recovery {
    /// For each unknown of the matrix, the pairs whose ratio it is; none for one that is the eigenvalue.
    Ratios { pairs: Vec<Vec<ColumnPair>>, is_read: Vec<bool> },
    /// Where some unknown has no pair, other ratios give binomial equations. If the columns span only a sublattice,
    /// these have several solutions.
    Lattice { pairs: Vec<ColumnPair>, binomials: Binomials },
}

impl Recovery {
    /// The columns from `constant` on are those of the eigenvector, and those before `excess` stand for no monomial.
    pub fn new(eigenvalue: &Eigenvalue, columns: &MonomialSet, excess: usize, constant: usize) -> Option<Self> {
        let dimension = columns[0].len();
        let is_known = |j: usize| eigenvalue.unknown() == Some(j) && eigenvalue.join(&columns[0], 0).len() == dimension;
        let pairs_from = |first: usize, j: usize| {
            let pair =
                |low: usize| Some([low, columns.find(&stepped(&columns[low], j, 1)).filter(|&high| high >= first)?]);
            let pairs: Vec<_> = (first..columns.len()).filter_map(pair).filter(|_| !is_known(j)).collect();
            (is_known(j) || !pairs.is_empty()).then_some(pairs)
        };
        // The trailing columns are the eigenvector itself; the others must first be computed from it.
        let cheapest = |mut pairs: Vec<ColumnPair>| {
            pairs.sort_by_key(|pair| (pair.iter().filter(|&&k| k < constant).count(), degree(&columns[pair[0]])));
            pairs.truncate(MOST_COMPUTED_PAIRS);
            pairs
        };
        let best_pairs = |j: usize| pairs_from(constant, j).or_else(|| pairs_from(excess, j).map(cheapest));
        if let Some(pairs) = (0..dimension).map(best_pairs).collect::<Option<Vec<_>>>() {
            let mut is_read = vec![false; columns.len()];
            pairs.iter().flatten().flatten().for_each(|&k| is_read[k] = true);
            return Some(Self::Ratios { pairs, is_read });
        }
        let mut sorted: Vec<usize> = (excess..columns.len()).collect();
        sorted.sort_by_key(|&k| &columns[k]);
        let step = |&[low, high]: &ColumnPair| difference(&columns[high], &columns[low]);
        let mut pairs: Vec<ColumnPair> = sorted.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        pairs.sort_by_key(|pair| step(pair).iter().map(|power| power.unsigned_abs()).sum::<u32>());
        let binomials = Binomials::new(&pairs.iter().map(step).collect::<Vec<_>>(), dimension)?;
        (binomials.count() <= MOST_BRANCHES).then_some(Self::Lattice { pairs, binomials })
    }

    pub fn reads(&self, column: usize) -> bool {
        if let Self::Ratios { is_read, .. } = self { is_read[column] } else { true }
    }
}

/// The least-squares ratio of the pairs' entries, in which the largest and most accurate count most.
#[inline(always)]
pub fn ratio<T: Number>(pairs: &[ColumnPair], vector: &[T]) -> T {
    let (mut above, mut below) = (T::zero(), T::Real::splat(f64::MIN_POSITIVE));
    for &[low, high] in pairs {
        above = above.plus_product(vector[low].conjugate(), vector[high]);
        below = below + vector[low].squared_modulus();
    }
    above.scaled(below.inverse())
}
