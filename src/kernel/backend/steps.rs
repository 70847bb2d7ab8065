//! Turns the nested statements of a program into a list of steps with jumps.

use crate::kernel::program::Program;
use crate::kernel::program::index::{Index, IndexId};
use crate::kernel::program::instruction::{Instruction, Place, Shift};
use crate::kernel::program::statement::{IndexSource, Reflection, Statement};
use std::ops::Range;
use std::sync::Arc;

/// A jump's target is a position in the list, or its end.
pub enum Step<Block> {
    Block(Block),
    /// Unlike a statement, it may change a register that it reads.
    SetIndex(IndexId, IndexSource),
    /// Makes the register other than zero if the condition holds in any lane.
    MarkIfAny(IndexId, Place),
    JumpUnlessAny {
        condition: Place,
        target: usize,
    },
    JumpIfBelow {
        left: Index,
        right: Index,
        target: usize,
    },
    Reflect(Arc<Reflection>),
    /// Whether the steps from here on are within a loop over the roots.
    PerRoot(bool),
}

/// The register of the rank follows those of the program.
fn rank_register(program: &Program) -> IndexId {
    program.indices() as IndexId
}

pub fn index_count(program: &Program) -> usize {
    program.indices() + 1
}

/// The register by which a place is shifted.
pub fn shift_register(program: &Program, place: Place) -> Option<IndexId> {
    match place.shift {
        Shift::None => None,
        Shift::Index(id) => Some(id),
        Shift::Rank => Some(rank_register(program)),
    }
}

struct Flattener<Block, Translate> {
    steps: Vec<Step<Block>>,
    translate: Translate,
    rank: IndexId,
    roots_together: usize,
}

impl<'p, Block, Translate: FnMut(&'p [Instruction]) -> Block> Flattener<Block, Translate> {
    fn set(&mut self, index: IndexId, sum: impl Into<Index>) {
        self.steps.push(Step::SetIndex(index, IndexSource::Sum(sum.into())));
    }

    fn jump_if_below(&mut self, left: Index, right: impl Into<Index>, target: usize) {
        self.steps.push(Step::JumpIfBelow { left, right: right.into(), target });
    }

    /// Adds a jump over whatever steps `skipped` adds.
    fn skipping(&mut self, jump: impl FnOnce(usize) -> Step<Block>, skipped: impl FnOnce(&mut Self)) {
        let position = self.steps.len();
        self.steps.push(Step::PerRoot(false));
        skipped(self);
        self.steps[position] = jump(self.steps.len());
    }

    /// Adds a loop, unless its range is empty. Its test stands at its end, so that a round takes one jump.
    fn unless_empty(&mut self, range: &Range<Index>, add_loop: impl FnOnce(&mut Self)) {
        let is_known = range.start.known().and(range.end.known()).is_some();
        if !is_known {
            self.skipping(|target| Step::JumpIfBelow { left: range.end, right: range.start + 1, target }, add_loop);
        } else if range.start.constant < range.end.constant {
            add_loop(self);
        }
    }

    fn ascending(&mut self, index: IndexId, range: &Range<Index>, increment: usize, body: &'p [Statement]) {
        self.unless_empty(range, |own| {
            own.set(index, range.start);
            let top = own.body(body);
            own.set(index, Index::register(index) + increment);
            own.jump_if_below(Index::register(index), range.end, top);
        });
    }

    fn descending(&mut self, index: IndexId, range: &Range<Index>, body: &'p [Statement]) {
        self.unless_empty(range, |own| {
            own.set(index, range.end - 1);
            let top = own.body(body);
            own.set(index, Index::register(index) - 1);
            own.jump_if_below(range.start - 1, Index::register(index), top);
        });
    }

    fn statement(&mut self, statement: &'p Statement) {
        match *statement {
            Statement::Block(ref instructions) => self.steps.push(Step::Block((self.translate)(instructions))),
            Statement::SetIndex { index, ref source } => self.steps.push(Step::SetIndex(index, source.clone())),
            Statement::For { index, ref range, is_descending: false, ref body } => {
                self.ascending(index, range, 1, body)
            }
            Statement::For { index, ref range, is_descending: true, ref body } => self.descending(index, range, body),
            Statement::EachRoot { count, ref body } => {
                self.steps.push(Step::PerRoot(true));
                self.ascending(self.rank, &(0.into()..count), self.roots_together, body);
                self.steps.push(Step::PerRoot(false));
            }
            Statement::Repeat { again, round, most_rounds, ref body, .. } => {
                self.set(round, 0);
                let top = self.steps.len();
                self.set(again, 0);
                self.body(body);
                let leave = |target| Step::JumpIfBelow { left: Index::register(again), right: 1.into(), target };
                self.skipping(leave, |own| {
                    own.set(round, Index::register(round) + 1);
                    own.jump_if_below(Index::register(round), most_rounds as usize, top);
                });
            }
            Statement::Again { again, condition } => self.steps.push(Step::MarkIfAny(again, condition)),
            Statement::IfAny { condition, ref body, .. } => {
                self.skipping(|target| Step::JumpUnlessAny { condition, target }, |own| _ = own.body(body));
            }
            Statement::Reflect(ref reflection) => self.steps.push(Step::Reflect(Arc::new(reflection.clone()))),
        }
    }

    /// Returns the position of its first step.
    fn body(&mut self, body: &'p [Statement]) -> usize {
        let first = self.steps.len();
        body.iter().for_each(|statement| self.statement(statement));
        first
    }
}

/// The steps of a program whose loops over the roots take so many ranks at a time, a divisor of [`Program::root_lanes`].
pub fn flatten<'p, Block>(
    program: &'p Program,
    roots_together: usize,
    translate: impl FnMut(&'p [Instruction]) -> Block,
) -> Vec<Step<Block>> {
    assert!(program.root_lanes().is_multiple_of(roots_together));
    let mut flattener = Flattener { steps: Vec::new(), translate, rank: rank_register(program), roots_together };
    flattener.body(program.body());
    flattener.steps
}
