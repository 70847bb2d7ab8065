//! Finished blocks, and the order of the statements that each one needs.

use super::code::{Block, Input};
use crate::math::base::order::StableOrder;
use crate::math::linalg::lanes::traced::{Operation, OperationId, Operator};
use rustc_hash::FxHashSet;

/// All that was recorded of one part, in one precision. Each block owns the operations from its start to that of the next.
pub struct Trace {
    pub inputs: Vec<Input>,
    pub blocks: Vec<Block>,
    pub operations: Vec<Operation>,
}

pub enum Statement<'a> {
    /// Computes the operation at a position.
    Define(usize),
    /// Gives a field the value of the operation at a position.
    Write(&'a str, usize),
}

impl Trace {
    pub fn operands(&self, id: usize) -> &[OperationId] {
        if let Operation::Applied(_, operands) = &self.operations[id] { operands } else { &[] }
    }

    /// The positions of the values that a statement reads.
    pub fn used_by(&self, statement: &Statement) -> Vec<usize> {
        match *statement {
            Statement::Define(id) => self.operands(id).iter().map(|&operand| operand as usize).collect(),
            Statement::Write(_, id) => vec![id],
        }
    }

    pub fn is_mask(&self, id: usize) -> bool {
        match self.operations[id] {
            Operation::Constant(_) => false,
            Operation::Truth(_) => true,
            Operation::Input(index) => self.inputs[index].kind.is_mask,
            Operation::Applied(operator, _) => {
                matches!(operator, Operator::Below | Operator::AtMost | Operator::And | Operator::Or | Operator::Not)
            }
        }
    }

    /// Whether a value must be defined before it is used. Constants and fixed inputs are simply named wherever they are used.
    pub fn needs_statement(&self, id: usize) -> bool {
        match self.operations[id] {
            Operation::Constant(_) | Operation::Truth(_) => false,
            Operation::Input(index) => !self.inputs[index].is_fixed,
            Operation::Applied(..) => true,
        }
    }

    /// For each operation, whether some field depends on it.
    pub fn needed(&self) -> Vec<bool> {
        let mut is_needed = vec![false; self.operations.len()];
        for &(_, id) in self.blocks.iter().flat_map(|block| &block.writes) {
            is_needed[id as usize] = true;
        }
        for id in (0..is_needed.len()).rev() {
            for &operand in self.operands(id) {
                is_needed[operand as usize] |= is_needed[id];
            }
        }
        is_needed
    }

    /// The statements of the block at an index, in order. A field is written as soon as its value is known. But if the block
    /// also reads the field, the write comes last, so that the read sees the old value.
    pub fn statements(&self, index: usize, is_needed: &[bool]) -> Vec<Statement<'_>> {
        let block = &self.blocks[index];
        let end = self.blocks.get(index + 1).map_or(self.operations.len(), |next| next.start);
        let defined: Vec<usize> = (block.start..end).filter(|&id| is_needed[id] && self.needs_statement(id)).collect();
        let field_of = |&id: &usize| match self.operations[id] {
            Operation::Input(index) => Some(&self.inputs[index].field),
            _ => None,
        };
        let read: FxHashSet<&String> = defined.iter().filter_map(field_of).collect();
        let mut ordered: Vec<_> = defined.iter().map(|&id| (id, Statement::Define(id))).collect();
        for (field, id) in &block.writes {
            let after = if read.contains(field) { end } else { *id as usize };
            ordered.push((after, Statement::Write(field, *id as usize)));
        }
        ordered.order_by_key(|entry| entry.0);
        ordered.into_iter().map(|entry| entry.1).collect()
    }
}
