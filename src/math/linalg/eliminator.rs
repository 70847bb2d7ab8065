//! One step of elimination, modulo the prime or in floating point.
//!
//! An algorithm written against [`Eliminator`] runs twice. The exact run finds every rank with no tolerance; the
//! floating-point run takes those ranks as given, and is free to choose its pivots for stability.

use super::echelon::{Accumulator, Echelon, vectorised};
use super::lapack::{Lapack, PivotedQr, Scalar};
use super::matrix::Matrix;
use crate::math::base::control::Budget;
use crate::math::base::number::Field;
use crate::math::base::order::StableOrder;
use crate::math::base::residue::Residue;

/// Linear relations, solved for as many of their leading columns as they determine.
pub struct Elimination<T> {
    pub pivots: Vec<usize>,
    /// All other columns, in order.
    pub kept: Vec<usize>,
    /// Row k gives pivot k in terms of the kept columns.
    pub solved: Matrix<T>,
    /// The relations left among the trailing columns.
    pub rest: Matrix<T>,
}

/// What an elimination left: free leading columns, and whether any relation among the trailing ones.
#[derive(Clone, Copy, Debug)]
pub struct StepRank {
    free: usize,
    rest: bool,
}

/// Each method gives `None` once the budget is spent or the numbers are no longer finite.
pub trait Eliminator {
    type Value: Field;
    /// Each row of `relations` is one; the first `leading` columns may become pivots.
    fn eliminate(&mut self, relations: Matrix<Self::Value>, leading: usize) -> Option<Elimination<Self::Value>>;
    fn multiply(&mut self, a: &Matrix<Self::Value>, b: &Matrix<Self::Value>) -> Option<Matrix<Self::Value>>;
    fn budget(&mut self) -> &mut Budget;
}

/// Takes the leftmost pivots, and records each outcome.
pub struct ExactEliminator<'a> {
    pub outcomes: Vec<StepRank>,
    pub budget: &'a mut Budget,
}

impl Eliminator for ExactEliminator<'_> {
    type Value = Residue;

    fn eliminate(&mut self, relations: Matrix<Residue>, leading: usize) -> Option<Elimination<Residue>> {
        let width = relations.columns();
        let rows = relations.transposed();
        let mut echelon = Echelon::new(width);
        for i in 0..rows.columns() {
            echelon.insert(rows.column(i).iter().copied().enumerate(), self.budget);
            self.budget.spend(4 * width)?;
        }
        let (pivots, kept): (Vec<_>, Vec<_>) = (0..width).partition(|&j| j < leading && echelon.is_pivot(j));
        let entry = |pivot: usize, j: usize| match j.checked_sub(pivot + 1) {
            Some(at) => echelon.tail(pivot).get(at).copied().unwrap_or_default(),
            None => Residue::new((j == pivot).into()),
        };
        let lower: Vec<_> = (leading..width).filter(|&j| echelon.is_pivot(j)).collect();
        let rest = Matrix::from_fn(lower.len(), width - leading, |i, j| entry(lower[i], leading + j));
        let mut solved = Matrix::from_fn(kept.len(), pivots.len(), |j, k| -entry(pivots[k], kept[j]));
        for k in (0..pivots.len()).rev() {
            let factors: Vec<_> =
                (0..pivots.len()).map(|l| if l == k { Residue::one() } else { -entry(pivots[k], pivots[l]) }).collect();
            let row = combine(&solved, &factors, self.budget)?;
            solved.column_mut(k).copy_from_slice(&row);
        }
        self.outcomes.push(StepRank { free: leading - pivots.len(), rest: !lower.is_empty() });
        Some(Elimination { pivots, kept, solved: solved.transposed(), rest })
    }

    fn multiply(&mut self, a: &Matrix<Residue>, b: &Matrix<Residue>) -> Option<Matrix<Residue>> {
        let mut product = Matrix::zeros(a.rows(), 0);
        for j in 0..b.columns() {
            product.push_column(&combine(a, b.column(j), self.budget)?);
        }
        Some(product)
    }

    fn budget(&mut self) -> &mut Budget {
        self.budget
    }
}

/// A matrix times a vector.
fn combine(matrix: &Matrix<Residue>, factors: &[Residue], budget: &mut Budget) -> Option<Vec<Residue>> {
    let rows = matrix.rows();
    let mut sum = Accumulator::new(matrix.rows());
    let mut work = 100 + 4 * rows + factors.len();
    vectorised(
        #[inline(always)]
        || {
            for (k, &factor) in factors.iter().enumerate() {
                if !factor.is_zero() {
                    sum.add(0, rows, factor, matrix.column(k));
                    work += 20 + rows / 3;
                }
            }
        },
    );
    budget.spend(work)?;
    Some((0..rows).map(|i| sum.take(i)).collect())
}

/// Where a floating-point run gets its ranks.
pub enum Ranks<'a> {
    Recorded(std::slice::Iter<'a, StepRank>),
    /// Pivots below this share of the relations' size count as zero.
    Tolerance(f64),
}

/// Chooses pivots by QR with column pivoting.
pub struct FloatEliminator<'a, T: Scalar> {
    pub ranks: Ranks<'a>,
    pub lapack: &'a mut Lapack<T>,
    pub budget: &'a mut Budget,
}

/// Multiply-adds that BLAS does in one unit of work.
const BLAS_SPEED: usize = 6;

impl<T: Scalar> Eliminator for FloatEliminator<'_, T> {
    type Value = T;

    fn eliminate(&mut self, mut relations: Matrix<T>, leading: usize) -> Option<Elimination<T>> {
        let rows = relations.rows();
        let width = relations.columns();
        self.budget.spend(1000 + T::COST * rows * width * rows.min(width) / BLAS_SPEED * 3)?;
        // Relations are scaled so that their terms are about one, and may be nothing but rounding errors.
        let size = relations.largest().max(1.0);
        if 2 * rows > 3 * width {
            relations = self.lapack.triangular_factor(relations).ok()?;
        }
        let mut qr = PivotedQr::default();
        qr.factors = relations.select_columns(0..leading);
        self.lapack.pivoted_qr(&mut qr).ok()?;
        let mut trailing = relations.select_columns(leading..width);
        self.lapack.apply_adjoint_of_q(&mut qr, &mut trailing).ok()?;
        let below = |rank: usize| trailing.block(rank..trailing.rows(), 0..width - leading);
        let (rank, has_rest) = match &mut self.ranks {
            Ranks::Recorded(outcomes) => {
                let outcome = outcomes.next()?;
                (leading.checked_sub(outcome.free).filter(|&rank| rank <= trailing.rows())?, outcome.rest)
            }
            &mut Ranks::Tolerance(tolerance) => {
                let rank = qr.rank_above(tolerance * size);
                (rank, below(rank).largest() > tolerance * size)
            }
        };
        let mut free: Vec<usize> = (rank..leading).collect();
        free.order_by_key(|&k| qr.column(k));
        let mut solved = Matrix::from_fn(rank, free.len(), |i, j| qr.factors[(i, free[j])]);
        solved.append_columns(&trailing.block(0..rank, 0..width - leading));
        self.lapack.solve_triangular(&qr.factors, &mut solved).ok()?;
        Some(Elimination {
            pivots: (0..rank).map(|k| qr.column(k)).collect(),
            kept: free.iter().map(|&k| qr.column(k)).chain(leading..width).collect(),
            solved: solved.map(|value| -value),
            rest: below(if has_rest { rank } else { trailing.rows() }),
        })
    }

    fn multiply(&mut self, a: &Matrix<T>, b: &Matrix<T>) -> Option<Matrix<T>> {
        self.budget.spend(200 + T::COST * a.rows() * a.columns() * b.columns() / BLAS_SPEED)?;
        Some(self.lapack.product(a, b))
    }

    fn budget(&mut self) -> &mut Budget {
        self.budget
    }
}
