//! Prints straight arithmetic as statements on local variables.

use super::form::Form;
use super::functions::{Bytes, Fragment, PIECE};
use super::text::indented;
use crate::kernel::program::flow::Flow;
use crate::kernel::program::index::IndexId;
use crate::kernel::program::instruction::Instruction;

/// A compiler reorders statements, so more numbers may be alive together than the text shows. But it reuses their slots.
const VALUES_PER_SPILL: usize = 2;

/// A block in fragments of equal length, none longer than a piece.
pub fn fragments(form: &Form, block: &[Instruction], rank: Option<IndexId>) -> Vec<Fragment> {
    let length = block.len().div_ceil(block.len().div_ceil(PIECE));
    block.chunks(length).map(|run| fragment(form, run, rank)).collect()
}

fn fragment(form: &Form, run: &[Instruction], rank: Option<IndexId>) -> Fragment {
    let flow = Flow::new(run);
    let number = form.number(rank);
    let mut is_named = vec![false; flow.values.len()];
    let mut text = String::new();
    for (instruction, step) in run.iter().zip(&flow.steps) {
        let mut operands = Vec::new();
        for &id in &step.operands[..instruction.opcode.arity()] {
            let value = &flow.values[id];
            if !value.is_computed && !std::mem::replace(&mut is_named[id], true) {
                text += &format!("const {number} v{id} = {};\n", form.read(value.place, rank));
            }
            operands.push(format!("v{id}"));
        }
        let expression = number.expression(instruction.opcode, &operands);
        let result = &flow.values[step.result];
        if result.readers.is_empty() {
            text += &form.write(result.place, rank, &expression);
        } else {
            text += &format!("const {number} v{} = {expression};\n", step.result);
            if result.is_kept {
                text += &form.write(result.place, rank, &format!("v{}", step.result));
            }
        }
    }
    Fragment {
        text: format!("{{\n{}}}\n", indented(&text)),
        statements: run.len(),
        spills: Bytes::of(flow.values.len().div_ceil(VALUES_PER_SPILL), number),
        callees: Bytes::default(),
    }
}
