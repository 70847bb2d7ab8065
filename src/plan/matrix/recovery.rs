//! How the unknowns follow from a vector that is proportional to the column monomials at a root.
//!
//! If two columns have the monomials `m` and `x m`, the ratio of their entries is `x`. Where some unknown has no such pair,
//! ratios of other columns give equations `x^d = v`, which are solved together.

use super::reduction::Eigenvalue;
use crate::math::base::number::{Field, Lanes, Number};
use crate::math::base::order::StableOrder;
use crate::math::poly::binomials::Binomials;
use crate::math::poly::monomial::{MonomialSet, degree, difference, stepped};

/// The most candidates that one eigenvector may stand for. Each of them must be tested against the equations.
const MOST_BRANCHES: usize = 10_000;

/// Pairs used for an unknown that the eigenvector alone does not give. Each costs two products with it.
const MOST_COMPUTED_PAIRS: usize = 3;

/// Columns whose monomials differ by one unknown: the lower, then the higher.
pub type ColumnPair = [usize; 2];

#[derive(Clone, Debug)]
pub enum Recovery {
    /// Each unknown is the ratio of some pairs of columns.
    Ratios {
        /// The pairs of each unknown of the matrix; none for one that is the eigenvalue.
        pairs: Vec<Vec<ColumnPair>>,
        /// For each column, whether it is in some pair.
        is_read: Vec<bool>,
    },
    /// Where some unknown has no pair, other ratios give binomial equations. If the columns span only a sublattice,
    /// these have several solutions.
    Lattice { pairs: Vec<ColumnPair>, binomials: Binomials },
}

impl Recovery {
    /// The columns from `constant` on are those of the eigenvector, and those before `excess` stand for no monomial.
    pub fn new(eigenvalue: &Eigenvalue, columns: &MonomialSet, excess: usize, constant: usize) -> Option<Self> {
        Self::by_ratios(eigenvalue, columns, excess, constant).or_else(|| Self::by_lattice(columns, excess))
    }

    /// `None` if some unknown has no pair of columns.
    fn by_ratios(eigenvalue: &Eigenvalue, columns: &MonomialSet, excess: usize, constant: usize) -> Option<Self> {
        let dimension = columns[0].len();
        // If the linear form is a single unknown, the eigenvalue gives that one. A hidden unknown is not in the columns at all.
        let known = if let Eigenvalue::Form(_) = eigenvalue { eigenvalue.unknown() } else { None };
        let mut pairs = vec![Vec::new(); dimension];
        for j in (0..dimension).filter(|&j| Some(j) != known) {
            // The trailing columns are the eigenvector itself; the others must first be computed from it.
            let mut found = pairs_from(columns, constant, j);
            if found.is_empty() {
                found = pairs_from(columns, excess, j);
                found.order_by_key(|pair| (pair.iter().filter(|&&k| k < constant).count(), degree(&columns[pair[0]])));
                found.truncate(MOST_COMPUTED_PAIRS);
            }
            if found.is_empty() {
                return None;
            }
            pairs[j] = found;
        }
        let mut is_read = vec![false; columns.len()];
        for &column in pairs.iter().flatten().flatten() {
            is_read[column] = true;
        }
        Some(Self::Ratios { pairs, is_read })
    }

    /// Pairs the columns that are neighbours in lexicographic order. The shortest steps go first, since low powers lose least.
    fn by_lattice(columns: &MonomialSet, excess: usize) -> Option<Self> {
        let dimension = columns[0].len();
        let mut sorted: Vec<usize> = (excess..columns.len()).collect();
        sorted.order_by_key(|&k| &columns[k]);
        let step = |&[low, high]: &ColumnPair| difference(&columns[high], &columns[low]);
        let mut pairs: Vec<ColumnPair> = sorted.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        pairs.order_by_key(|pair| step(pair).iter().map(|power| power.unsigned_abs()).sum::<u32>());
        let binomials = Binomials::new(&pairs.iter().map(step).collect::<Vec<_>>(), dimension)?;
        (binomials.count() <= MOST_BRANCHES).then_some(Self::Lattice { pairs, binomials })
    }

    /// Whether the entry of this column is needed.
    pub fn reads(&self, column: usize) -> bool {
        if let Self::Ratios { is_read, .. } = self { is_read[column] } else { true }
    }
}

/// The pairs whose ratio is the given unknown, among the columns from `first` on.
fn pairs_from(columns: &MonomialSet, first: usize, unknown: usize) -> Vec<ColumnPair> {
    let pair = |low: usize| {
        let high = columns.find(&stepped(&columns[low], unknown, 1))?;
        (high >= first).then_some([low, high])
    };
    (first..columns.len()).filter_map(pair).collect()
}

/// The least-squares ratio of the pairs' entries, in which the largest and most accurate count most.
#[inline(always)]
pub fn ratio<T: Number>(pairs: &[ColumnPair], vector: &[T]) -> T {
    let mut above = T::zero();
    let mut below = T::Real::splat(f64::MIN_POSITIVE);
    for &[low, high] in pairs {
        above = above.plus_product(vector[low].conjugate(), vector[high]);
        below = below + vector[low].squared_modulus();
    }
    above.scaled(below.inverse())
}
