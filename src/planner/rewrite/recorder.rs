//! Computes with the coefficients of one random member modulo the prime, and records each operation for the lanes to repeat.
//!
//! What is zero for that member is zero for the family, and is left out.

use crate::math::base::control::Budget;
use crate::math::base::number::Field;
use crate::math::base::random::Random;
use crate::math::base::residue::Residue;
use crate::math::linalg::echelon::Echelon;
use crate::math::poly::program::{Product, Program};
use crate::plan::rewriting::{Stage, ValueId};
use num_complex::Complex64;
use rustc_hash::FxHashMap;

/// The product of two values, perhaps negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueProduct {
    pub factors: [ValueId; 2],
    pub is_negative: bool,
}

/// One operation of the recording.
#[derive(Clone)]
enum Recorded {
    /// Appends one value.
    Sum(Vec<ValueProduct>),
    /// A stage other than sums, with the number of values that it appends.
    Block(Stage, usize),
}

impl Recorded {
    /// The values that it reads.
    fn operands(&self) -> Vec<ValueId> {
        match self {
            Self::Sum(terms) => terms.iter().flat_map(|term| term.factors).collect(),
            Self::Block(stage, _) => stage.operands(),
        }
    }
}

#[derive(Clone)]
pub struct Recorder {
    /// Each value, for the random member.
    residues: Vec<Residue>,
    /// The number of values before the first operation: one, and the coefficients.
    given: usize,
    /// Each operation, with the first value that it appends.
    operations: Vec<(ValueId, Recorded)>,
    /// The value of each sum so far, so that none is recorded twice.
    sums: FxHashMap<Vec<ValueProduct>, ValueId>,
    /// The products that have been computed so far, whether or not they were recorded.
    pub products: usize,
}

impl Recorder {
    pub const ONE: ValueId = 0;

    /// The coefficients are the values from 1 on.
    pub fn new(coefficients: &[Residue]) -> Self {
        let residues = [&[Residue::one()], coefficients].concat();
        Self { given: residues.len(), residues, operations: Vec::new(), sums: FxHashMap::default(), products: 0 }
    }

    pub fn residue(&self, id: ValueId) -> Residue {
        self.residues[id as usize]
    }

    /// Records an operation with its results, and returns the first of them.
    fn push(&mut self, operation: Recorded, residues: impl IntoIterator<Item = Residue>) -> ValueId {
        let first = self.residues.len() as ValueId;
        self.operations.push((first, operation));
        self.residues.extend(residues);
        first
    }

    /// The value of a sum of products. `None` if it is zero.
    pub fn sum(&mut self, mut terms: Vec<ValueProduct>) -> Option<ValueId> {
        self.products += terms.len();
        let mut residue = Residue::zero();
        for term in &mut terms {
            term.factors.sort_unstable();
            let product = self.residue(term.factors[0]) * self.residue(term.factors[1]);
            residue = if term.is_negative { residue - product } else { residue + product };
        }
        terms.sort_unstable();
        match terms[..] {
            _ if residue.is_zero() => None,
            [ValueProduct { factors: [Self::ONE, only], is_negative: false }] => Some(only),
            _ if let Some(&known) = self.sums.get(&terms) => Some(known),
            _ => {
                let id = self.push(Recorded::Sum(terms.clone()), [residue]);
                self.sums.insert(terms, id);
                Some(id)
            }
        }
    }

    /// The first `rows` columns in terms of the others, row by row, where the equations can be solved for them.
    fn solved(&self, entries: &[[usize; 3]], rows: usize, others: usize) -> Option<Vec<Residue>> {
        let mut echelon = Echelon::new(rows + others);
        let mut budget = Budget::new(f64::MAX);
        for row in entries.chunk_by(|a, b| a[0] == b[0]) {
            echelon.insert(row.iter().map(|&[_, column, value]| (column, self.residues[value])), &mut budget);
        }
        let mut solved = vec![Residue::zero(); rows * others];
        for k in 0..rows {
            for (column, value) in echelon.remainder([(k, Residue::one())].into_iter(), &mut budget) {
                solved[k * others + column.checked_sub(rows)?] = value;
            }
        }
        Some(solved)
    }

    /// Takes the entries row by row. Returns the first of the values that [`Stage::Elimination`] appends.
    pub fn elimination(&mut self, entries: Vec<[usize; 3]>, rows: usize, others: usize) -> Option<ValueId> {
        let solved = self.solved(&entries, rows, others)?;
        Some(self.push(Recorded::Block(Stage::Elimination { entries, rows, others }, solved.len()), solved))
    }

    /// The same for [`Stage::NullSpace`]. A random basis stands for the orthonormal one.
    pub fn null_space(&mut self, entries: Vec<Option<ValueId>>, columns: usize, random: &mut Random) -> ValueId {
        let mut echelon = Echelon::new(columns);
        let mut budget = Budget::new(f64::MAX);
        for row in entries.chunks(columns) {
            echelon.insert(
                row.iter().enumerate().filter_map(|(column, value)| Some((column, self.residue((*value)?)))),
                &mut budget,
            );
        }
        // Each vector takes random values in the columns without a pivot, and the equations give the others.
        let mut basis = Vec::new();
        for _ in echelon.rank()..columns {
            let free: Vec<Residue> = (0..columns).map(|_| random.residue()).collect();
            for k in 0..columns {
                let terms = echelon.remainder([(k, Residue::one())].into_iter(), &mut budget);
                basis.push(terms.into_iter().fold(Residue::zero(), |sum, (column, value)| sum + value * free[column]));
            }
        }
        self.push(Recorded::Block(Stage::NullSpace { entries, columns }, basis.len()), basis)
    }

    /// For each operation whether the wanted values need it, and for each value the last needed operation that reads it. A wanted
    /// value counts as read after all of them.
    fn needs(&self, wanted: impl Iterator<Item = ValueId>) -> (Vec<bool>, Vec<Option<usize>>) {
        let mut last_reader = vec![None; self.residues.len()];
        for id in wanted {
            last_reader[id as usize] = Some(usize::MAX);
        }
        let mut is_needed = vec![false; self.operations.len()];
        for (k, (first, operation)) in self.operations.iter().enumerate().rev() {
            let count = if let Recorded::Block(_, count) = operation { *count } else { 1 };
            is_needed[k] = last_reader[*first as usize..][..count].iter().any(Option::is_some);
            if !is_needed[k] {
                continue;
            }
            for operand in operation.operands() {
                last_reader[operand as usize].get_or_insert(k);
            }
        }
        (is_needed, last_reader)
    }

    /// The stages that the wanted values need, and the position that each value has in their list.
    pub fn stages(&self, wanted: impl Iterator<Item = ValueId>) -> (Vec<Stage>, Vec<ValueId>) {
        let (is_needed, last_reader) = self.needs(wanted);
        let mut positions: Vec<ValueId> = (0..self.residues.len() as ValueId).collect();
        let mut stages = Vec::new();
        let mut next = self.given as ValueId;
        let needed: Vec<usize> = (0..self.operations.len()).filter(|&k| is_needed[k]).collect();
        let is_sum = |k: &usize| matches!(self.operations[*k].1, Recorded::Sum(_));
        // Each block is a stage, and so is each run of sums between them. A run appends only the sums that are read after it.
        for run in needed.chunk_by(|a, b| is_sum(a) && is_sum(b)) {
            let (first, operation) = &self.operations[run[0]];
            let appended: Vec<ValueId> = if let Recorded::Block(stage, count) = operation {
                stages.push(renumbered(stage, &positions));
                (*first..first + *count as ValueId).collect()
            } else {
                let is_read_later = |&id: &ValueId| last_reader[id as usize] > run.last().copied();
                let outputs: Vec<ValueId> = run.iter().map(|&k| self.operations[k].0).filter(is_read_later).collect();
                stages.push(self.sums_stage(run, &outputs, &positions));
                outputs
            };
            for id in appended {
                positions[id as usize] = next;
                next += 1;
            }
        }
        (stages, positions)
    }

    /// Some operations that are all sums, as one stage.
    fn sums_stage(&self, run: &[usize], outputs: &[ValueId], positions: &[ValueId]) -> Stage {
        let mut sums = Vec::new();
        for &k in run {
            if let (id, Recorded::Sum(terms)) = &self.operations[k] {
                sums.push((*id, terms));
            }
        }
        // The program's inputs are the values from before the run, apart from one, which has a slot in every program.
        let first = self.operations[run[0]].0;
        let factors = sums.iter().flat_map(|&(_, terms)| terms).flat_map(|term| term.factors);
        let mut inputs: Vec<ValueId> = factors.filter(|id| (1..first).contains(id)).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let values = [Self::ONE].into_iter().chain(inputs.iter().copied()).chain(sums.iter().map(|&(id, _)| id));
        let slots: FxHashMap<ValueId, u32> = values.zip(0..).collect();
        let signs = [1.0, -1.0].map(|sign| Complex64::from(sign).into());
        let product = |term: &ValueProduct| Product {
            scale: signs[usize::from(term.is_negative)],
            left: slots[&term.factors[0]],
            right: slots[&term.factors[1]],
        };
        let nodes = sums.iter().map(|(_, terms)| terms.iter().map(product).collect()).collect();
        let program = Program { inputs: inputs.len(), nodes, outputs: outputs.iter().map(|id| slots[id]).collect() };
        Stage::Sums { inputs: inputs.iter().map(|&id| positions[id as usize]).collect(), program }
    }
}

/// The stage with each value that it reads moved to its new position.
fn renumbered(stage: &Stage, positions: &[ValueId]) -> Stage {
    let moved = |id: ValueId| positions[id as usize];
    match stage {
        Stage::Sums { inputs, program } => {
            Stage::Sums { inputs: inputs.iter().copied().map(moved).collect(), program: program.clone() }
        }
        &Stage::Elimination { ref entries, rows, others } => {
            let entries =
                entries.iter().map(|&[row, column, value]| [row, column, positions[value] as usize]).collect();
            Stage::Elimination { entries, rows, others }
        }
        &Stage::NullSpace { ref entries, columns } => {
            Stage::NullSpace { entries: entries.iter().map(|entry| entry.map(moved)).collect(), columns }
        }
    }
}
