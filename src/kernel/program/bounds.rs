//! Proves that a program stays within its memory, whatever its cells hold, and keeps the rules that back ends rely on.
//!
//! Each index register is defined once, so the least and the greatest value that it can have follow from its definition.

use super::Program;
use super::index::{Index, IndexId};
use super::instruction::{Instruction, Opcode, Place, Region, Shift};
use super::statement::{CHAIN, IndexSource, Reflection, Statement};

/// No index, and no part of one, is larger than this. So none overflows, even when it is turned into bytes in 64 bits.
const LARGEST_INDEX: i64 = 1 << 28;

/// The least and the greatest value.
type Interval = [i64; 2];

/// The outcome of a check.
type Proved = Option<()>;

fn require(condition: bool) -> Proved {
    condition.then_some(())
}

fn within([least, most]: Interval, length: usize) -> Proved {
    require(least >= 0 && most < length as i64)
}

struct Prover<'a> {
    program: &'a Program,
    /// `None` for a register that may not be read here.
    registers: Vec<Option<Interval>>,
    is_defined: Vec<bool>,
    /// The registers by which the enclosing loops are repeated.
    repetitions: Vec<IndexId>,
    /// The ranks, within a loop over the roots.
    ranks: Option<Interval>,
}

impl Prover<'_> {
    fn interval(&self, index: Index) -> Option<Interval> {
        let mut sum = [i64::from(index.constant); 2];
        require(sum[0].abs() <= LARGEST_INDEX)?;
        for (id, factor) in index.terms() {
            let [a, b] = (*self.registers.get(id as usize)?)?.map(|end| end * i64::from(factor));
            require(a.abs().max(b.abs()) <= LARGEST_INDEX)?;
            sum = [sum[0] + a.min(b), sum[1] + a.max(b)];
        }
        Some(sum)
    }

    /// The values in a range, if it is not empty.
    fn span(&self, range: &std::ops::Range<Index>) -> Option<Interval> {
        let least = self.interval(range.start)?[0];
        Some([least, least.max(self.interval(range.end)?[1] - 1)])
    }

    fn table_entries(&self, positions: Interval) -> Option<Interval> {
        within(positions, self.program.tables.len())?;
        let entries =
            self.program.tables[positions[0] as usize..=positions[1] as usize].iter().map(|&entry| i64::from(entry));
        Some([entries.clone().min()?, entries.max().filter(|&most| most <= LARGEST_INDEX)?])
    }

    fn define(&mut self, index: IndexId, values: Option<Interval>) -> Proved {
        require(!std::mem::replace(self.is_defined.get_mut(index as usize)?, true))?;
        self.registers[index as usize] = values;
        Some(())
    }

    fn place(&self, place: Place) -> Proved {
        let shift = match place.shift {
            Shift::None => [0, 0],
            Shift::Index(id) => self.interval(Index::register(id))?,
            Shift::Rank => self.ranks.filter(|_| place.region != Region::Root)?,
        };
        let length = match place.region {
            Region::Constant => self.program.constants.len(),
            Region::Row => self.program.row_cells,
            Region::Root => self.ranks.map(|_| self.program.root_cells)?,
        };
        within(shift.map(|end| end + i64::from(place.offset)), length)
    }

    fn fixed_place(&self, place: Place) -> Proved {
        require(place.shift == Shift::None).and(self.place(place))
    }

    fn instruction(&self, instruction: &Instruction) -> Proved {
        let result = instruction.result;
        require(match result.region {
            Region::Constant => false,
            Region::Row => self.ranks.is_none() || result.shift == Shift::Rank,
            Region::Root => true,
        })?;
        let check = if instruction.opcode == Opcode::Copy { Self::place } else { Self::fixed_place };
        instruction.operands().iter().chain([&result]).try_for_each(|&place| check(self, place))
    }

    fn reflection(&self, reflection: &Reflection) -> Proved {
        let Reflection { entries, reflector, .. } = reflection;
        let cells = self.program.row_cells;
        let sizes = [reflection.matrix, reflection.entry_stride, reflection.vector_stride, reflection.scale];
        let gaps = reflection.imaginary.unwrap_or([0, 0]);
        require(self.ranks.is_none() && sizes.iter().chain(&gaps).all(|&size| size < cells))?;

        let positions = self.span(entries)?;
        let lines = if reflection.has_table { self.table_entries(positions)? } else { positions };
        let vectors = self.span(&reflection.vectors)?;
        require(lines[0] >= 0 && vectors[0] >= 0)?;
        let last = lines[1] * reflection.entry_stride as i64 + vectors[1] * reflection.vector_stride as i64;
        within([0, last + (reflection.matrix + gaps[0]) as i64], cells)?;
        let mut length = entries.end - entries.start;
        if reflection.is_chain {
            require(length.known() == Some(CHAIN + 2) && !reflection.has_table && reflection.imaginary.is_none())?;
            require(reflection.scale + 3 * CHAIN <= cells)?;
            length = (2 * CHAIN).into();
        }
        let [first, last] = self.span(&(*reflector..*reflector + length))?;
        within([first, last + gaps[1] as i64], cells)
    }

    fn statement(&mut self, statement: &Statement) -> Proved {
        match statement {
            Statement::Block(instructions) => instructions.iter().try_for_each(|own| self.instruction(own)),
            Statement::SetIndex { index, source } => {
                let values = match *source {
                    IndexSource::Sum(sum) => self.interval(sum)?,
                    IndexSource::Table(position) => self.table_entries(self.interval(position)?)?,
                    IndexSource::Largest { cell, most } => {
                        require(self.ranks.is_none()).and(self.fixed_place(cell))?;
                        [0, most.into()]
                    }
                };
                self.define(*index, Some(values))
            }
            Statement::For { index, range, body, .. } => {
                self.define(*index, Some(self.span(range)?))?;
                self.body(body)?;
                self.registers[*index as usize] = None;
                Some(())
            }
            Statement::EachRoot { count, body } => {
                let most = usize::try_from(self.interval(*count)?[1]).ok()?.max(1);
                let ranks = [0, most.next_multiple_of(self.program.root_lanes) as i64 - 1];
                require(self.ranks.replace(ranks).is_none())?;
                self.body(body)?;
                self.ranks = None;
                Some(())
            }
            Statement::Repeat { again, round, most_rounds, body, .. } => {
                require((1..=LARGEST_INDEX).contains(&i64::from(*most_rounds)))?;
                self.define(*again, None).and(self.define(*round, None))?;
                self.repetitions.push(*again);
                self.body(body)?;
                self.repetitions.pop().map(drop)
            }
            Statement::Again { again, condition } => {
                require(self.repetitions.contains(again)).and(self.fixed_place(*condition))
            }
            Statement::IfAny { condition, body, .. } => self.fixed_place(*condition).and_then(|()| self.body(body)),
            Statement::Reflect(reflection) => self.reflection(reflection),
        }
    }

    fn body(&mut self, body: &[Statement]) -> Proved {
        body.iter().try_for_each(|statement| self.statement(statement))?;
        for statement in body {
            if let Statement::SetIndex { index, .. } = statement {
                self.registers[*index as usize] = None;
            }
        }
        Some(())
    }
}

pub fn are_kept(program: &Program) -> bool {
    let (registers, is_defined) = (vec![None; program.indices], vec![false; program.indices]);
    Prover { program, registers, is_defined, repetitions: Vec::new(), ranks: None }.body(&program.body).is_some()
}
