//! What a program costs on an ordinary row.
//!
//! A fused multiply-add is one operation, and a copy is none. A loop that runs until its lanes are done counts with its usual
//! number of rounds, and work that is rare does not count.

use super::Program;
use super::instruction::{Opcode, Stage};
use super::statement::{CHAIN, Frequency, IndexSource, Statement};
use std::collections::BTreeMap;

/// Numbers of operations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    pub per_row: usize,
    pub per_root: usize,
}

struct Counter<'a> {
    program: &'a Program,
    registers: Vec<i32>,
    counts: BTreeMap<Stage, Count>,
    is_per_root: bool,
}

impl Counter<'_> {
    fn add(&mut self, stage: Stage, operations: usize) {
        let count = self.counts.entry(stage).or_default();
        *if self.is_per_root { &mut count.per_root } else { &mut count.per_row } += operations;
    }

    /// Counts a body that runs so many times.
    fn walk(&mut self, body: &[Statement], times: usize) {
        for statement in body {
            match statement {
                Statement::Block(instructions) => {
                    for run in instructions.chunk_by(|a, b| a.stage == b.stage) {
                        self.add(run[0].stage, times * run.iter().filter(|own| own.opcode != Opcode::Copy).count());
                    }
                }
                Statement::SetIndex { index, source } => {
                    self.registers[*index as usize] = match *source {
                        IndexSource::Sum(sum) => sum.value(&self.registers),
                        IndexSource::Table(position) => {
                            self.program.tables[position.value(&self.registers) as usize] as i32
                        }
                        IndexSource::Largest { most, .. } => most as i32,
                    };
                }
                Statement::For { index, range, body, .. } => {
                    for value in range.start.value(&self.registers)..range.end.value(&self.registers) {
                        self.registers[*index as usize] = value;
                        self.walk(body, times);
                    }
                }
                Statement::EachRoot { body, .. } => {
                    self.is_per_root = true;
                    self.walk(body, times);
                    self.is_per_root = false;
                }
                Statement::Repeat { usual_rounds, body, .. } => self.walk(body, times * *usual_rounds as usize),
                Statement::IfAny { frequency: Frequency::Usual, body, .. } => self.walk(body, times),
                Statement::IfAny { .. } | Statement::Again { .. } => {}
                Statement::Reflect(reflection) => {
                    let [entries, vectors] = [&reflection.entries, &reflection.vectors]
                        .map(|range| (range.end - range.start).value(&self.registers).max(0) as usize);
                    let per_product = if reflection.imaginary.is_some() { 4 } else { 1 };
                    let per_vector = if reflection.is_chain { 5 * CHAIN } else { 2 * entries * per_product + 1 };
                    self.add(reflection.stage, times * vectors * per_vector);
                }
            }
        }
    }
}

impl Program {
    /// The operations of each stage that has any.
    pub fn counts(&self) -> BTreeMap<Stage, Count> {
        let mut counter =
            Counter { program: self, registers: vec![0; self.indices], counts: BTreeMap::new(), is_per_root: false };
        counter.walk(&self.body, 1);
        counter.counts.retain(|_, count| *count != Count::default());
        counter.counts
    }
}
