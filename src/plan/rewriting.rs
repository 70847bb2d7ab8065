//! How the lanes get from a family to a smaller one with the same roots, and back.
//!
//! Stages compute the smaller family's coefficients from the scaled coefficients of the given one. They work on a list of
//! *values*, which starts with one and those coefficients, and to which each stage appends. Changes say how the unknowns of
//! each family follow from those of the next. A rewriting only proposes roots: each is polished and checked in the given family.

use crate::math::base::error::{Error, Result, ensure, error};
use crate::math::base::limits;
use crate::math::base::number::norm;
use crate::math::base::random::Random;
use crate::math::linalg::lanes::schedule::Schedule;
use crate::math::poly::evaluate::Evaluator;
use crate::math::poly::monomial::{MonomialSet, Support};
use crate::math::poly::program::Program;
use crate::math::poly::shape::Shape;
use crate::math::poly::sizes::{ensure_points, term_count};
use crate::math::poly::tape::Tape;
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

/// A stage as the lanes run it.
#[derive(Debug)]
pub enum CompiledStage {
    Sums {
        inputs: Vec<ValueId>,
        tape: Tape,
    },
    Elimination(Schedule<1>),
    /// The fixed random unit vector `turn` reflects the basis into a position that no special data prefer.
    NullSpace {
        entries: Vec<Option<ValueId>>,
        rows: usize,
        turn: Vec<f64>,
    },
}

/// A change as the lanes undo it.
#[derive(Debug)]
pub struct CompiledChange {
    pub change: Change,
    pub kept: Vec<usize>,
    /// The number of unknowns before it.
    pub unknowns: usize,
    /// Evaluates the polynomials of the change, if it has any.
    pub evaluator: Option<Evaluator>,
    /// The values that it needs at each root: the coefficients of those polynomials, or the basis of a chart.
    pub values: Vec<ValueId>,
}

/// A checked rewriting, as the lanes run it.
#[derive(Debug)]
pub struct CompiledRewriting {
    pub stages: Vec<CompiledStage>,
    pub changes: Vec<CompiledChange>,
    /// The supports of the last family, and the values that are its coefficients.
    pub shape: Shape,
    pub coefficients: Vec<ValueId>,
    /// The unknowns of the given family whose signs a symmetry changes. Empty if there is none.
    pub flipped: Vec<usize>,
    /// Estimates of the multiply-adds for an instance, and for each of its roots.
    pub cost: usize,
    pub cost_per_root: usize,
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

/// A random vector of length one, the same in every run.
fn unit_vector(length: usize) -> Vec<f64> {
    let mut random = Random::new(0);
    let vector: Vec<f64> = (0..length).map(|_| random.weight()).collect();
    vector.iter().map(|entry| entry / norm(&vector)).collect()
}

fn misfit() -> Error {
    error!(DamagedPlan, "a step of the rewriting does not fit")
}

struct CheckedStage {
    stage: CompiledStage,
    /// An estimate of its multiply-adds.
    cost: usize,
    /// The number of values that it appends.
    outputs: usize,
}

impl Stage {
    /// Takes the number of values so far. `None` if the stage reads any other, or its sizes do not agree.
    fn checked(&self, values: usize) -> Option<CheckedStage> {
        let is_known = |id: &ValueId| (*id as usize) < values;
        match self {
            Self::Sums { inputs, program } => {
                let is_valid = program.inputs == inputs.len()
                    && program.is_valid()
                    && program.is_real()
                    && inputs.iter().all(is_known);
                if !is_valid {
                    return None;
                }
                let tape = Tape::new(program);
                let outputs = tape.coefficients();
                let cost = tape.products() + tape.slots() + outputs;
                Some(CheckedStage { stage: CompiledStage::Sums { inputs: inputs.clone(), tape }, cost, outputs })
            }
            &Self::Elimination { ref entries, rows, others } => {
                let fits = |&[row, column, value]: &[usize; 3]| row < rows && column < rows + others && value < values;
                let is_valid =
                    (1..=MOST_ROWS).contains(&rows) && (1..=MOST_COLUMNS).contains(&others) && entries.iter().all(fits);
                if !is_valid {
                    return None;
                }
                let schedule = Schedule::new(entries, rows, rows, others)?;
                let cost = schedule.cost() + 2 * rows * others;
                Some(CheckedStage { stage: CompiledStage::Elimination(schedule), cost, outputs: rows * others })
            }
            &Self::NullSpace { ref entries, columns } => {
                let rows = entries.len().checked_div(columns)?;
                let is_valid = rows * columns == entries.len()
                    && (1..columns).contains(&rows)
                    && columns <= limits::UNKNOWNS + 1
                    && entries.iter().flatten().all(is_known);
                if !is_valid {
                    return None;
                }
                let nullity = columns - rows;
                let stage = CompiledStage::NullSpace { entries: entries.clone(), rows, turn: unit_vector(nullity) };
                Some(CheckedStage { stage, cost: 2 * rows * columns * columns, outputs: columns * nullity })
            }
        }
    }
}

impl Change {
    /// Checks the change against the number of unknowns before it, and the number of values.
    fn compiled(&self, unknowns: usize, values: usize) -> Result<CompiledChange> {
        let changed = self.unknowns();
        let kept = self.kept(unknowns);
        let mut evaluator = None;
        let mut needed = Vec::new();
        if let Self::Substitution { values: polynomials, .. } | Self::Linear { matrix: polynomials, .. } = self {
            evaluator = Some(Evaluator::new(&polynomials.shape(vec![false; kept.len()], values)?));
            needed.clone_from(&polynomials.coefficients);
        }
        // The changed unknowns are checked first, since the basis of a chart has up to the square of their number of values.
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
            Self::Chart { new, .. } if *new > changed.len() => false,
            &Self::Chart { new, basis, .. } => {
                needed = (basis..basis.saturating_add((width * (new + 1)) as ValueId)).collect();
                needed.last().is_some_and(|&last| (last as usize) < values && last < ValueId::MAX - 1)
            }
            Self::Symmetry { .. } => true,
        };
        if !fits {
            return Err(misfit());
        }
        Ok(CompiledChange { change: self.clone(), kept, unknowns, evaluator, values: needed })
    }
}

impl CompiledChange {
    /// The number of unknowns of the next family.
    fn unknowns_after(&self) -> usize {
        self.kept.len() + if let Change::Chart { new, .. } = self.change { new } else { 0 }
    }

    /// An estimate of the multiply-adds that undo the change at one root.
    fn cost_per_root(&self) -> usize {
        let null_vector = match &self.change {
            Change::Linear { eliminated, matrix } => matrix.supports.len() * (eliminated.len() + 1),
            _ => 0,
        };
        null_vector + 3 * self.values.len() + 4 * self.unknowns
    }
}

impl Rewriting {
    /// Checks the rewriting against the given family, since it may come from a file.
    pub fn compiled(&self, given: &Shape) -> Result<CompiledRewriting> {
        let mut values = 1 + given.terms();
        let mut stages = Vec::new();
        let mut cost = 0;
        for stage in &self.stages {
            let checked = stage.checked(values).filter(|_| values <= MOST_VALUES).ok_or_else(misfit)?;
            stages.push(checked.stage);
            cost += checked.cost;
            values += checked.outputs;
        }

        let mut unknowns = given.unknowns();
        let mut changes = Vec::new();
        for change in &self.changes {
            let compiled = change.compiled(unknowns, values)?;
            unknowns = compiled.unknowns_after();
            // A symmetry must be that of the given family, whose roots the lanes then take in pairs.
            let is_late_symmetry = matches!(change, Change::Symmetry { .. }) && !changes.is_empty();
            if is_late_symmetry || unknowns == 0 || changes.len() == limits::UNKNOWNS {
                return Err(misfit());
            }
            changes.push(compiled);
        }

        let shape = self.equations.shape(self.nonzero.clone(), values)?;
        if shape.unknowns() != unknowns || shape.supports.iter().any(Vec::is_empty) {
            return Err(misfit());
        }
        let flipped = match self.changes.first() {
            Some(Change::Symmetry { flipped }) => flipped.clone(),
            _ => Vec::new(),
        };
        Ok(CompiledRewriting {
            cost: cost + 3 * shape.terms(),
            cost_per_root: changes.iter().map(CompiledChange::cost_per_root).sum(),
            stages,
            changes,
            shape,
            coefficients: self.equations.coefficients.clone(),
            flipped,
        })
    }
}
