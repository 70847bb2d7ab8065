//! How the lanes get from a family to a smaller one with the same roots, and back.
//!
//! Stages compute the smaller family's coefficients from the coefficients of the given one. They work on a list of
//! *values*, which starts with one and those coefficients, and to which each stage appends. Changes say how the unknowns of
//! each family follow from those of the next. A rewriting only proposes roots: each is polished and checked in the given family.

use super::template::steps::Steps;
use crate::math::base::error::{Error, Result, ensure, error};
use crate::math::base::limits;
use crate::math::poly::monomial::{MonomialSet, Support};
use crate::math::poly::program::Program;
use crate::math::poly::shape::Shape;
use crate::math::poly::sizes::{ensure_points, term_count};
use std::collections::BTreeSet;

/// The position of a value.
pub type ValueId = u32;

/// The most rows of an elimination, and the most columns beside their pivots.
pub const MOST_ROWS: usize = 400;
pub const MOST_COLUMNS: usize = 2_000;
/// The most values before a stage. It keeps a damaged plan from claiming unbounded memory.
const MOST_VALUES: usize = 100 * limits::TERMS;

/// One step of the computation of the smaller family's coefficients.
#[derive(Clone, Debug)]
pub enum Stage {
    /// Appends the outputs of a program.
    Sums { inputs: Vec<ValueId>, program: Program },
    /// Solves equations for their first `rows` columns, and appends each of those in terms of the `others`. An entry is a
    /// row, a column and a value.
    Elimination { entries: Vec<[usize; 3]>, rows: usize, others: usize },
    /// Appends an orthonormal basis of the null space of a matrix, which is given row by row.
    NullSpace { entries: Vec<Option<ValueId>>, columns: usize },
}

/// Polynomials whose coefficients are values.
#[derive(Clone, Debug, Default)]
pub struct Polynomials {
    pub supports: Vec<Support>,
    pub coefficients: Vec<ValueId>,
}

/// One change of unknowns. The next family has the unknowns that the change keeps, in their order, and then any new ones.
#[derive(Clone, Debug)]
pub enum Change {
    /// Each eliminated unknown is a polynomial in the kept ones.
    Substitution { eliminated: Vec<usize>, values: Polynomials },
    /// The eliminated unknowns, followed by one, are in the null space of a matrix of polynomials in the kept ones.
    Linear { eliminated: Vec<usize>, matrix: Polynomials },
    /// The replaced unknowns, followed by one, are proportional to a combination of an orthonormal basis, which starts at the
    /// given value. The new unknowns are the weights, the last weight being one.
    Chart { replaced: Vec<usize>, new: usize, basis: ValueId },
    /// Changing the signs of these unknowns takes roots to roots. The first is replaced by its square, and each other by its
    /// ratio to the first.
    Symmetry { flipped: Vec<usize> },
}

impl Change {
    /// The unknowns that it drops or replaces.
    pub fn unknowns(&self) -> &[usize] {
        match self {
            Self::Substitution { eliminated, .. } | Self::Linear { eliminated, .. } => eliminated,
            Self::Chart { replaced, .. } => replaced,
            Self::Symmetry { flipped } => flipped,
        }
    }

    /// The unknowns that keep a place in the next family, out of so many. A symmetry keeps them all, with a new meaning.
    pub fn kept(&self, unknowns: usize) -> Vec<usize> {
        (0..unknowns).filter(|j| matches!(self, Self::Symmetry { .. }) || !self.unknowns().contains(j)).collect()
    }
}

/// A rewriting as a plan stores it.
#[derive(Clone, Debug)]
pub struct Rewriting {
    pub stages: Vec<Stage>,
    /// In the order in which they lead from the given family to the last.
    pub changes: Vec<Change>,
    /// The last family.
    pub equations: Polynomials,
    /// For each unknown of the last family, whether roots where it is zero are left out.
    pub nonzero: Vec<bool>,
    /// What was done, in words.
    pub steps: Vec<String>,
}

/// A rewriting in which every index fits.
#[derive(Debug)]
pub struct CheckedRewriting {
    pub stages: Vec<Stage>,
    pub changes: Vec<Change>,
    /// The supports of the last family, and the values that are its coefficients.
    pub shape: Shape,
    pub coefficients: Vec<ValueId>,
    /// For each value, whether anything reads it.
    pub is_read: Vec<bool>,
    /// An estimate of the multiply-adds of the stages.
    pub cost: usize,
}

impl CheckedRewriting {
    /// The unknowns of the given family whose signs a symmetry changes. Empty if there is none.
    pub fn flipped(&self) -> &[usize] {
        if let Some(Change::Symmetry { flipped }) = self.changes.first() { flipped } else { &[] }
    }
}

impl Polynomials {
    /// Checks that these are polynomials in as many unknowns as `nonzero` has, with coefficients among the first `values`.
    fn shape(&self, nonzero: Vec<bool>, values: usize) -> Result<Shape> {
        ensure_points(&self.supports, nonzero.len(), limits::DEGREE)?;
        let is_polynomial = |own: &Support| {
            own.iter().flatten().all(|&power| power >= 0) && own.iter().collect::<MonomialSet>().len() == own.len()
        };
        let fits = self.supports.iter().all(is_polynomial)
            && self.coefficients.len() == term_count(&self.supports)
            && self.coefficients.iter().all(|&id| (id as usize) < values);
        ensure!(fits, DamagedPlan, "the polynomials of the rewritten family do not fit");
        Ok(Shape { supports: self.supports.clone(), nonzero })
    }
}

fn misfit() -> Error {
    error!(DamagedPlan, "a step of the rewriting does not fit")
}

/// The order of the steps of a [`Stage::Elimination`], and the first of them whose solution is needed. `is_read` tells of each value
/// that the stage appends whether anything reads it. `None` if some column would have no pivot.
pub fn steps_of(entries: &[[usize; 3]], rows: usize, others: usize, is_read: &[bool]) -> Option<(Steps, usize)> {
    let (needed, free): (Vec<usize>, Vec<usize>) =
        (0..rows).partition(|k| is_read[k * others..][..others].contains(&true));
    Some((Steps::new(entries, rows + others, &free, &needed)?, free.len()))
}

impl Stage {
    /// The number of values that it appends, given the number so far. `None` if it reads any other, or its sizes do not agree.
    fn checked_outputs(&self, values: usize) -> Option<usize> {
        let is_valid = match *self {
            Self::Sums { ref inputs, ref program } => {
                program.inputs == inputs.len() && program.is_valid() && program.is_real()
            }
            Self::Elimination { ref entries, rows, others } => {
                let fits = |&[row, column, value]: &[usize; 3]| row < rows && column < rows + others && value < values;
                (1..=MOST_ROWS).contains(&rows) && (1..=MOST_COLUMNS).contains(&others) && entries.iter().all(fits)
            }
            Self::NullSpace { ref entries, columns } => {
                let rows = entries.len().checked_div(columns)?;
                rows * columns == entries.len() && (1..columns).contains(&rows) && columns <= limits::UNKNOWNS + 1
            }
        };
        (is_valid && self.operands().iter().all(|&id| (id as usize) < values)).then(|| self.outputs())
    }

    fn outputs(&self) -> usize {
        match *self {
            Self::Sums { ref program, .. } => program.outputs.len(),
            Self::Elimination { rows, others, .. } => rows * others,
            Self::NullSpace { ref entries, columns } => columns * columns - entries.len(),
        }
    }

    /// The values that it reads.
    pub fn operands(&self) -> Vec<ValueId> {
        match self {
            Self::Sums { inputs, .. } => inputs.clone(),
            Self::Elimination { entries, .. } => entries.iter().map(|&[_, _, value]| value as ValueId).collect(),
            Self::NullSpace { entries, .. } => entries.iter().flatten().copied().collect(),
        }
    }

    /// An estimate of its multiply-adds, given which of its values are read. `None` if an elimination lacks a pivot.
    fn cost(&self, is_read: &[bool]) -> Option<usize> {
        Some(match *self {
            Self::Sums { ref program, .. } => program.nodes.iter().map(Vec::len).sum(),
            Self::Elimination { ref entries, rows, others } => {
                let (steps, first) = steps_of(entries, rows, others, is_read)?;
                steps.cost(rows) + (rows - first).pow(2) * others / 2
            }
            Self::NullSpace { ref entries, columns } => 2 * entries.len() * columns,
        })
    }
}

impl Change {
    /// The number of unknowns of the next family, given that of this one.
    pub fn unknowns_after(&self, unknowns: usize) -> usize {
        self.kept(unknowns).len() + if let Self::Chart { new, .. } = self { *new } else { 0 }
    }

    /// Checks the change against the number of unknowns before it, and the number of values.
    fn check(&self, unknowns: usize, values: usize) -> Result<()> {
        let changed = self.unknowns();
        if let Self::Substitution { values: polynomials, .. } | Self::Linear { matrix: polynomials, .. } = self {
            polynomials.shape(vec![false; self.kept(unknowns).len()], values)?;
        }
        let distinct: BTreeSet<usize> = changed.iter().copied().collect();
        if distinct.len() != changed.len() || distinct.last().is_none_or(|&last| last >= unknowns) {
            return Err(misfit());
        }
        // The changed unknowns, followed by one.
        let width = changed.len() + 1;
        let fits = match self {
            Self::Substitution { values, .. } => values.supports.len() == changed.len(),
            Self::Linear { matrix, .. } => {
                matrix.supports.len().is_multiple_of(width) && matrix.supports.len() / width >= changed.len()
            }
            &Self::Chart { new, basis, .. } => new <= changed.len() && basis as usize + width * (new + 1) <= values,
            Self::Symmetry { .. } => true,
        };
        if fits { Ok(()) } else { Err(misfit()) }
    }
}

impl Rewriting {
    /// Checks the rewriting against the given family, since it may come from a file.
    pub fn checked(&self, given: &Shape) -> Result<CheckedRewriting> {
        let mut values = 1 + given.terms();
        for stage in &self.stages {
            values += stage.checked_outputs(values).filter(|_| values <= MOST_VALUES).ok_or_else(misfit)?;
        }

        let mut unknowns = given.unknowns();
        for (position, change) in self.changes.iter().enumerate() {
            change.check(unknowns, values)?;
            unknowns = change.unknowns_after(unknowns);
            // A symmetry must be that of the given family, whose roots the lanes then take in pairs.
            let is_late_symmetry = matches!(change, Change::Symmetry { .. }) && position > 0;
            if is_late_symmetry || unknowns == 0 || position == limits::UNKNOWNS {
                return Err(misfit());
            }
        }

        let shape = self.equations.shape(self.nonzero.clone(), values)?;
        if shape.unknowns() != unknowns || shape.supports.iter().any(Vec::is_empty) {
            return Err(misfit());
        }
        let is_read = self.read_values(values);
        let (mut first, mut cost) = (1 + given.terms(), 0);
        for stage in &self.stages {
            cost += stage.cost(&is_read[first..]).ok_or_else(misfit)?;
            first += stage.outputs();
        }
        let coefficients = self.equations.coefficients.clone();
        Ok(CheckedRewriting {
            stages: self.stages.clone(),
            changes: self.changes.clone(),
            shape,
            coefficients,
            is_read,
            cost,
        })
    }

    /// For each of so many values, whether a stage, a change or the last family reads it.
    fn read_values(&self, values: usize) -> Vec<bool> {
        let of_change = |change: &Change| match *change {
            Change::Substitution { values: ref own, .. } | Change::Linear { matrix: ref own, .. } => {
                own.coefficients.clone()
            }
            Change::Chart { ref replaced, new, basis } => {
                (basis..basis + ((replaced.len() + 1) * (new + 1)) as ValueId).collect()
            }
            Change::Symmetry { .. } => Vec::new(),
        };
        let mut is_read = vec![false; values];
        let read = self.stages.iter().flat_map(Stage::operands).chain(self.changes.iter().flat_map(of_change));
        read.chain(self.equations.coefficients.iter().copied()).for_each(|id| is_read[id as usize] = true);
        is_read
    }
}
