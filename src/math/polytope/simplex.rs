//! The dual simplex method for `min c·x` subject to `A x = b` and `x ≥ 0`, where `c ≥ 0`.
//!
//! The planner solves thousands of programmes that differ only in `b`. The optimal basis of one stays dual feasible for
//! the next, which then takes a few pivots. The first basis is of artificial variables, which must end at zero.

use num_rational::BigRational;
use num_traits::{NumAssignRef, Signed};

/// The numbers that the method runs on.
pub trait Ordered: Clone + PartialOrd + Signed + NumAssignRef {
    /// Values up to this size count as zero.
    fn tolerance() -> Self;
    /// Pivots after which a programme is given up.
    fn most_pivots(columns: usize) -> usize;
}

impl Ordered for f64 {
    /// Far above the rounding errors on small integers, and far below any generic shift.
    fn tolerance() -> Self {
        1e-9
    }

    fn most_pivots(columns: usize) -> usize {
        100 + 10 * columns
    }
}

impl Ordered for BigRational {
    fn tolerance() -> Self {
        num_traits::zero()
    }

    /// Bland's rule cannot cycle in exact arithmetic.
    fn most_pivots(_: usize) -> usize {
        usize::MAX
    }
}

/// Pivots on the most violated row before Bland's rule takes over.
const GREEDY_PIVOTS: usize = 30;
/// Pivots after which the tableau starts afresh, so that rounding errors cannot pile up.
const PIVOTS_PER_RESTART: usize = 2000;

#[derive(Clone, Debug)]
pub struct Simplex<T> {
    columns: usize,
    /// The first tableau, for restarts.
    original: Vec<Vec<T>>,
    /// A row `[B⁻¹ A | B⁻¹ | B⁻¹ b]` for each constraint, and last the reduced costs, likewise extended.
    tableau: Vec<Vec<T>>,
    /// The variable of each row; those from `columns` on are artificial.
    basis: Vec<usize>,
    /// The pivots since the last restart.
    pivots: usize,
    /// Multiply-adds since this was last taken.
    pub work: usize,
}

impl<T: Ordered> Simplex<T> {
    /// Takes the rows of `A`, and `c`.
    pub fn new(mut rows: Vec<Vec<T>>, costs: Vec<T>) -> Self {
        let count = rows.len();
        let columns = costs.len();
        rows.push(costs);
        for (i, row) in rows.iter_mut().enumerate() {
            row.extend((0..=count).map(|k| if k == i && i < count { T::one() } else { T::zero() }));
        }
        Self {
            columns,
            tableau: rows.clone(),
            original: rows,
            basis: (columns..columns + count).collect(),
            pivots: 0,
            work: 0,
        }
    }

    /// The least cost, or `None` if no `x` is feasible.
    pub fn minimise(&mut self, b: &[T]) -> Option<T> {
        let count = self.basis.len();
        // The column of the right side.
        let last = self.columns + count;
        if self.pivots > PIVOTS_PER_RESTART {
            self.tableau.clone_from(&self.original);
            self.basis = (self.columns..last).collect();
            self.pivots = 0;
        }
        for row in &mut self.tableau {
            row[last] = row[self.columns..].iter().zip(b).fold(T::zero(), |sum, (a, b)| sum + a.clone() * b.clone());
        }
        self.work += 50 + 3 * count * count;
        for done in 0..T::most_pivots(self.columns) {
            // An artificial variable must be zero, and any other must not be negative.
            let violation = |&i: &usize| match &self.tableau[i][last] {
                value if self.basis[i] >= self.columns => value.abs(),
                value => -value.clone(),
            };
            let violated = (0..count).filter(|i| violation(i) > T::tolerance());
            let row = if done < GREEDY_PIVOTS {
                violated.reduce(|best, i| if violation(&i) > violation(&best) { i } else { best })
            } else {
                violated.min_by_key(|&i| (self.basis[i] < self.columns, self.basis[i]))
            };
            let Some(row) = row else { return Some(-self.tableau[count][last].clone()) };
            self.pivot(row, self.entering(row)?);
        }
        None
    }

    /// The column that mends the row while every reduced cost stays non-negative.
    fn entering(&self, row: usize) -> Option<usize> {
        let entries = &self.tableau[row];
        let costs = self.tableau.last()?;
        let sign = entries.last()?.signum();
        let mut best: Option<(usize, T)> = None;
        for j in 0..self.columns {
            let entry = entries[j].clone() * sign.clone();
            if entry > T::tolerance() {
                let ratio = costs[j].clone() / entry;
                if best.as_ref().is_none_or(|best| ratio.clone() + T::tolerance() < best.1) {
                    best = Some((j, ratio));
                }
            }
        }
        best.map(|best| best.0)
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let mut pivot_row = std::mem::take(&mut self.tableau[row]);
        let scale = T::one() / pivot_row[column].clone();
        for entry in &mut pivot_row {
            *entry *= &scale;
        }
        // The pivot row is empty while it is taken out, and so is skipped.
        for other in self.tableau.iter_mut().filter(|other| other.get(column).is_some_and(|entry| !entry.is_zero())) {
            let factor = other[column].clone();
            for (entry, pivot) in other.iter_mut().zip(&pivot_row) {
                *entry -= factor.clone() * pivot.clone();
            }
        }
        self.work += (8 + self.tableau.len() / 2) * pivot_row.len();
        self.tableau[row] = pivot_row;
        self.basis[row] = column;
        self.pivots += 1;
    }

    /// The variables that are positive at the last optimum.
    pub fn positive_variables(&self) -> impl Iterator<Item = usize> {
        let positive = |row: &Vec<T>| row.last().is_some_and(|value| *value > T::tolerance());
        self.basis.iter().zip(&self.tableau).filter(move |(_, row)| positive(row)).map(|(&variable, _)| variable)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::base::random::Random;
    use microlp::{ComparisonOp, OptimizationDirection, Problem};

    #[test]
    fn warm_starts_agree_with_an_independent_solver() {
        let (mut random, mut feasible) = (Random::new(5), 0);
        for _ in 0..30 {
            let mut integers =
                |count: usize, low: f64| (0..count).map(|_| random.below(7) as f64 + low).collect::<Vec<_>>();
            let (rows, costs): (Vec<_>, _) = ((0..4).map(|_| integers(9, -3.0)).collect(), integers(9, 0.0));
            let mut simplex = Simplex::new(rows.clone(), costs.clone());
            for _ in 0..10 {
                let (b, mut problem) = (integers(4, -3.0), Problem::new(OptimizationDirection::Minimize));
                let variables: Vec<_> = costs.iter().map(|&cost| problem.add_var(cost, (0.0, f64::INFINITY))).collect();
                for (row, &b) in rows.iter().zip(&b) {
                    let terms: Vec<_> = variables.iter().copied().zip(row.iter().copied()).collect();
                    problem.add_constraint(terms, ComparisonOp::Eq, b);
                }
                match (simplex.minimise(&b), problem.solve()) {
                    (Some(ours), Ok(theirs)) => {
                        feasible += 1;
                        assert!((ours - theirs.solution().unwrap().objective()).abs() < 1e-7);
                    }
                    (ours, theirs) => assert!(ours.is_none() && theirs.is_err()),
                }
            }
        }
        assert!((100..300).contains(&feasible));
    }
}
