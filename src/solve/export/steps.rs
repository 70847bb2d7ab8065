//! Prints traced blocks as tables of steps, which `c/twofold.c.in` runs in twice the precision.
//!
//! Each value lives in a slot of the workspace. A slot is used again after its value's last use, unless another block reads that.

use super::loops::table;
use super::printer::literal;
use super::trace::{Statement, Trace};
use crate::math::linalg::lanes::traced::{Operation, Operator};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::hash::Hash;

/// The blocks of a trace as tables in C.
pub struct Steps {
    pub source: String,
    /// The number of slots that the workspace must have.
    pub slots: usize,
    /// A bound on the numbers in the tables.
    pub widest_index: usize,
    /// The functions of C's library that the steps call.
    pub functions: BTreeSet<&'static str>,
}

/// Distinct values, numbered in the order of their first use.
#[derive(Default)]
struct Pool<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T: Copy + Eq + Hash> Pool<T> {
    fn number(&mut self, value: T) -> usize {
        *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() - 1
        })
    }
}

struct Assembler<'a> {
    trace: &'a Trace,
    /// Whether a block other than its own reads a value.
    is_kept: Vec<bool>,
    /// The slot of each value that is still needed.
    slots: FxHashMap<usize, usize>,
    /// The slots whose values are no longer needed.
    free: Vec<usize>,
    slot_count: usize,
    constants: Pool<u64>,
    fields: Pool<&'a str>,
    functions: BTreeSet<&'static str>,
    /// The lines of the table of the block at hand.
    steps: Vec<String>,
}

fn step_name(operator: Operator) -> String {
    match operator {
        Operator::Method(name) | Operator::Library(name) => name.to_uppercase(),
        Operator::PlusProduct => "PLUS_PRODUCT".into(),
        Operator::MinusProduct => "MINUS_PRODUCT".into(),
        Operator::AtMost => "AT_MOST".into(),
        _ => format!("{operator:?}").to_uppercase(),
    }
}

impl<'a> Assembler<'a> {
    fn push(&mut self, name: &str, slot: usize, operands: &[usize]) {
        let [a, b, c] = [0, 1, 2].map(|k| operands.get(k).copied().unwrap_or(0));
        self.steps.push(format!("    DO_{name}, {slot}, {a}, {b}, {c},\n"));
    }

    fn truth_suffix(&self, id: usize) -> &'static str {
        if self.trace.is_mask(id) { "_TRUTH" } else { "" }
    }

    /// Computes a value from the slots of its operands. Returns its own slot.
    fn define(&mut self, id: usize, operands: Vec<usize>) -> usize {
        let trace = self.trace;
        let (name, operands) = match trace.operations[id] {
            Operation::Constant(bits) => ("CONSTANT".into(), vec![self.constants.number(bits)]),
            Operation::Truth(truth) => ("CONSTANT".into(), vec![self.constants.number(f64::from(truth).to_bits())]),
            Operation::Input(index) => {
                (format!("READ{}", self.truth_suffix(id)), vec![self.fields.number(&trace.inputs[index].field)])
            }
            Operation::Applied(operator, _) => {
                if let Operator::Library(function) = operator {
                    self.functions.insert(function);
                }
                (step_name(operator), operands)
            }
        };
        // The blocks run in any order, so no other value may ever have had the slot of one that is kept.
        let reused = if self.is_kept[id] { None } else { self.free.pop() };
        let slot = reused.unwrap_or(self.slot_count);
        self.slot_count = self.slot_count.max(slot + 1);
        self.slots.insert(id, slot);
        self.push(&name, slot, &operands);
        slot
    }

    /// The table of a block, and the C function that runs it.
    fn block(&mut self, name: &str, statements: &[Statement<'a>]) -> String {
        let uses: Vec<Vec<usize>> = statements.iter().map(|statement| self.trace.used_by(statement)).collect();
        let last_use: FxHashMap<usize, usize> =
            uses.iter().enumerate().flat_map(|(position, ids)| ids.iter().map(move |&id| (id, position))).collect();
        for (position, (statement, ids)) in statements.iter().zip(&uses).enumerate() {
            // Constants and fixed inputs get a slot at their first use in each block.
            let slot_of = |&id: &usize| self.slots.get(&id).copied().unwrap_or_else(|| self.define(id, Vec::new()));
            let operands: Vec<usize> = ids.iter().map(slot_of).collect();
            for id in ids.iter().filter(|&&id| last_use[&id] == position && !self.is_kept[id]) {
                self.free.extend(self.slots.remove(id));
            }
            match *statement {
                Statement::Define(id) => _ = self.define(id, operands),
                Statement::Write(field, id) => {
                    let field = self.fields.number(field);
                    self.push(&format!("WRITE{}", self.truth_suffix(id)), operands[0], &[field]);
                }
            }
        }
        let steps = std::mem::take(&mut self.steps);
        if steps.is_empty() {
            return format!("static void part_{name}(part_work *w) {{\n    (void)w;\n}}\n\n");
        }
        format!(
            "static const step_word part_{name}_steps[] = {{\n{}}};\n\nstatic void part_{name}(part_work *w) {{\n    \
             run_steps(part_{name}_steps, {}, w->slots, (char *)w, part_fields, part_constants);\n}}\n\n",
            steps.concat(),
            steps.len()
        )
    }
}

pub fn assemble(trace: &Trace) -> Steps {
    let is_needed = trace.needed();
    let blocks: Vec<_> = (0..trace.blocks.len()).map(|index| trace.statements(index, &is_needed)).collect();
    let mut is_kept = vec![false; trace.operations.len()];
    for (block, statements) in trace.blocks.iter().zip(&blocks) {
        for id in statements.iter().flat_map(|statement| trace.used_by(statement)) {
            is_kept[id] |= id < block.start && trace.needs_statement(id);
        }
    }
    let mut assembler = Assembler {
        trace,
        is_kept,
        slots: FxHashMap::default(),
        free: Vec::new(),
        slot_count: 0,
        constants: Pool::default(),
        fields: Pool::default(),
        functions: BTreeSet::new(),
        steps: Vec::new(),
    };
    let code: String = trace.blocks.iter().zip(&blocks).map(|(block, own)| assembler.block(&block.name, own)).collect();
    let Assembler { slot_count, constants, fields, functions, .. } = assembler;
    let tables = [
        table("double", "constants", constants.values.iter().map(|&bits| literal(f64::from_bits(bits)))),
        table("uint32_t", "fields", fields.values.iter().map(|field| format!("offsetof(part_work, {field})"))),
    ];
    let widest_index = slot_count.max(constants.values.len()).max(fields.values.len());
    Steps { source: tables.concat() + &code, slots: slot_count, widest_index, functions }
}

/// The arithmetic in twice the precision, and the function that runs these steps.
pub fn interpreter(all: &[Steps]) -> String {
    let functions: BTreeSet<&str> = all.iter().flat_map(|steps| steps.functions.iter().copied()).collect();
    let is_narrow = all.iter().all(|steps| u16::try_from(steps.widest_index).is_ok());
    let mut names = String::new();
    let mut cases = String::new();
    for function in functions {
        let name = format!("DO_{}", function.to_uppercase());
        names += &format!("    {name},\n");
        cases += &format!("        case {name}: *out = NUMBER({function}(A.high)); break;\n");
    }
    include_str!("c/twofold.c.in")
        .replace("@WORD@", if is_narrow { "uint16_t" } else { "uint32_t" })
        .replace("@FUNCTIONS@", &names)
        .replace("@CASES@", &cases)
}
