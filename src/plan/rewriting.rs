//! How the lanes get from a family to a smaller one with the same roots, and back.
//!
//! Stages compute the smaller family's coefficients from the scaled coefficients of the given one. They work on a list of
//! *values*, which starts with one and those coefficients, and to which each stage appends. Changes say how the unknowns of
//! each family follow from those of the next. A rewriting only proposes roots: each is polished and checked in the given family.

use crate::base::error::{Result, ensure, error};
use crate::base::limits;
use crate::base::random::Random;
use crate::linalg::lanes::schedule::Schedule;
use crate::poly::evaluate::Evaluator;
use crate::poly::monomial::{MonomialSet, Support};
use crate::poly::program::Program;
use crate::poly::shape::Shape;
use crate::poly::system::{ensure_points, term_count};
use crate::poly::tape::Tape;

/// The position of a value.
pub type ValueId = u32;

/// The rows of one stage's matrix, and its columns.
pub const MOST_ROWS: usize = 400;
pub const MOST_COLUMNS: usize = 2_000;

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

/// The next family has the unknowns that a change keeps, in their order, and then any new ones.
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

    /// Those of so many that it keeps.
    pub fn kept(&self, unknowns: usize) -> Vec<usize> {
        (0..unknowns).filter(|j| matches!(self, Self::Symmetry { .. }) || !self.unknowns().contains(j)).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Rewriting {
    pub stages: Vec<Stage>,
    /// From the given family on.
    pub changes: Vec<Change>,
    /// The last family.
    pub equations: Polynomials,
    pub nonzero: Vec<bool>,
    /// What was done, in words.
    pub steps: Vec<String>,
}

/// A stage as the lanes run it.
#[derive(Debug)]
pub enum CompiledStage {
    Sums { inputs: Vec<ValueId>, tape: Tape },
    Elimination(Schedule<1>),
    NullSpace { entries: Vec<Option<ValueId>>, rows: usize, turn: Vec<f64> },
}

#[derive(Debug)]
pub struct CompiledChange {
    pub change: Change,
    pub kept: Vec<usize>,
    /// The number of unknowns before it.
    pub unknowns: usize,
    /// For its polynomials, and the values that it needs at each root.
    pub evaluator: Option<Evaluator>,
    pub values: Vec<ValueId>,
}

#[derive(Debug)]
pub struct CompiledRewriting {
    pub stages: Vec<CompiledStage>,
    pub changes: Vec<CompiledChange>,
    pub shape: Shape,
    pub coefficients: Vec<ValueId>,
    /// The unknowns of the given family whose signs a symmetry changes. Empty if there is none.
    pub flipped: Vec<usize>,
    /// Estimates of the multiply-adds for an instance, and for each of its roots.
    pub cost: usize,
    pub cost_per_root: usize,
}

impl Polynomials {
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

fn unit_vector(length: usize) -> Vec<f64> {
    let mut random = Random::new(0);
    let vector: Vec<f64> = (0..length).map(|_| random.weight()).collect();
    vector.iter().map(|entry| entry / crate::base::number::norm(&vector)).collect()
}

impl Stage {
    /// Takes the number of values so far. Returns the stage with its cost, and the number of values that it appends.
    fn compiled(&self, values: usize) -> Option<(CompiledStage, usize, usize)> {
        let is_known = |id: &ValueId| (*id as usize) < values;
        match self {
            Self::Sums { inputs, program } => {
                let is_valid = program.inputs == inputs.len()
                    && program.is_valid()
                    && program.is_real()
                    && inputs.iter().all(is_known);
                let tape = is_valid.then(|| Tape::new(program))?;
                let (cost, outputs) = (tape.products() + tape.slots() + tape.coefficients(), tape.coefficients());
                Some((CompiledStage::Sums { inputs: inputs.clone(), tape }, cost, outputs))
            }
            &Self::Elimination { ref entries, rows, others } => {
                let fits = |&[row, column, value]: &[usize; 3]| row < rows && column < rows + others && value < values;
                let is_valid =
                    (1..=MOST_ROWS).contains(&rows) && (1..=MOST_COLUMNS).contains(&others) && entries.iter().all(fits);
                let schedule = is_valid.then(|| Schedule::new(entries, rows, rows, others))??;
                let cost = schedule.cost() + 2 * rows * others;
                Some((CompiledStage::Elimination(schedule), cost, rows * others))
            }
            &Self::NullSpace { ref entries, columns } => {
                let rows = entries.len().checked_div(columns)?;
                let is_valid =
                    rows * columns == entries.len() && (1..columns).contains(&rows) && columns <= limits::UNKNOWNS + 1;
                let stage = (is_valid && entries.iter().flatten().all(is_known)).then(|| CompiledStage::NullSpace {
                    entries: entries.clone(),
                    rows,
                    turn: unit_vector(columns - rows),
                })?;
                Some((stage, 2 * rows * columns * columns, columns * (columns - rows)))
            }
        }
    }
}

impl Rewriting {
    /// Checks the rewriting against the given family, since it may come from a file.
    pub fn compiled(&self, given: &Shape) -> Result<CompiledRewriting> {
        let misfit = || error!(DamagedPlan, "a step of the rewriting does not fit");
        let (mut values, mut stages, mut cost) = (1 + given.terms(), Vec::new(), 0);
        for stage in &self.stages {
            let (stage, own_cost, outputs) =
                stage.compiled(values).filter(|_| values <= 100 * limits::TERMS).ok_or_else(misfit)?;
            stages.push(stage);
            cost += own_cost;
            values += outputs;
        }

        let (mut unknowns, mut changes, mut flipped, mut cost_per_root) = (given.unknowns(), Vec::new(), Vec::new(), 0);
        for change in &self.changes {
            let (changed, kept) = (change.unknowns(), change.kept(unknowns));
            let mut sorted = changed.to_vec();
            sorted.sort_unstable();
            sorted.dedup();
            let are_unknowns = sorted.len() == changed.len() && sorted.last().is_some_and(|&last| last < unknowns);
            let (mut new, mut evaluator, mut needed) = (0, None, Vec::new());
            let fits = match change {
                Change::Substitution { values: polynomials, .. } | Change::Linear { matrix: polynomials, .. } => {
                    evaluator = Some(Evaluator::new(&polynomials.shape(vec![false; kept.len()], values)?));
                    needed.clone_from(&polynomials.coefficients);
                    let (count, width) = (polynomials.supports.len(), changed.len() + 1);
                    if let Change::Linear { .. } = change {
                        cost_per_root += count * width;
                        count.is_multiple_of(width) && count / width >= changed.len()
                    } else {
                        count == changed.len()
                    }
                }
                &Change::Chart { new: weights, basis, .. } => {
                    new = weights.min(changed.len());
                    needed = (basis..basis.saturating_add(((changed.len() + 1) * (new + 1)) as ValueId)).collect();
                    new == weights
                        && needed.last().is_some_and(|&last| (last as usize) < values && last < ValueId::MAX - 1)
                }
                Change::Symmetry { flipped: own } => {
                    flipped.clone_from(own);
                    changes.is_empty()
                }
            };
            if !are_unknowns || !fits || kept.len() + new == 0 || changes.len() == limits::UNKNOWNS {
                return Err(misfit());
            }
            cost_per_root += 3 * needed.len() + 4 * unknowns;
            let next = kept.len() + new;
            changes.push(CompiledChange { change: change.clone(), kept, unknowns, evaluator, values: needed });
            unknowns = next;
        }
        let shape = self.equations.shape(self.nonzero.clone(), values)?;
        if shape.unknowns() != unknowns || shape.supports.iter().any(Vec::is_empty) {
            return Err(misfit());
        }
        cost += 3 * shape.terms();
        Ok(CompiledRewriting {
            stages,
            changes,
            shape,
            coefficients: self.equations.coefficients.clone(),
            flipped,
            cost,
            cost_per_root,
        })
    }
}
