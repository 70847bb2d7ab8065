//! Turns straight arithmetic into a table of steps, and prints the loop that runs such tables.

use super::form::{Form, shift_register};
use super::functions::Functions;
use super::number::Number;
use super::text::filled;
use crate::kernel::program::index::IndexId;
use crate::kernel::program::instruction::{Instruction, Opcode, Place, Region, Shift};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Operation(Opcode),
    Constant,
    /// Copies whose source or result is shifted. Their last word is the slot of the register.
    ShiftedConstant,
    ShiftedLoad,
    ShiftedStore,
}

impl Kind {
    /// Its statement, and its number of words. An offset may be negative, so a shifted one wraps around.
    fn statement(self, number: Number) -> (String, usize) {
        let assigned = |value: &str| format!("cells[step[1]] = {value}");
        match self {
            Self::Operation(opcode) => {
                let operands: Vec<_> = (0..opcode.arity()).map(|k| format!("cells[step[{}]]", k + 2)).collect();
                (assigned(&number.expression(opcode, &operands)), operands.len() + 2)
            }
            Self::Constant => (assigned(&number.spread("constants[step[2]]")), 3),
            Self::ShiftedConstant => (assigned(&number.spread("constants[(word)(step[2] + indices[step[3]])]")), 4),
            Self::ShiftedLoad => (assigned("cells[(word)(step[2] + indices[step[3]])]"), 4),
            Self::ShiftedStore => ("cells[(word)(step[1] + indices[step[3]])] = cells[step[2]]".into(), 4),
        }
    }
}

/// The kinds of steps in a file. Only those are printed, so that no function of the C library is linked in vain.
#[derive(Default)]
pub struct Repertoire(Vec<Kind>);

impl Repertoire {
    fn code(&mut self, kind: Kind) -> i32 {
        let code = self.0.iter().position(|&own| own == kind).unwrap_or_else(|| {
            self.0.push(kind);
            self.0.len() - 1
        });
        code as i32
    }

    pub fn runner(&self, number: Number) -> String {
        let case = |(code, kind): (usize, &Kind)| {
            let (statement, words) = kind.statement(number);
            format!("        case {code}: {statement}; step += {words}; break;\n")
        };
        let cases: String = self.0.iter().enumerate().map(case).collect();
        filled(include_str!("fixed/steps.c.in"), &[("V", &number), ("CASES", &cases)])
    }
}

/// Appends steps to a form's table.
pub struct Assembler<'a> {
    pub form: &'a Form<'a>,
    pub rank: Option<IndexId>,
    pub repertoire: &'a mut Repertoire,
    pub functions: &'a mut Functions,
    pub words: &'a mut Vec<i32>,
}

impl Assembler<'_> {
    fn push(&mut self, kind: Kind, words: &[i32], shifted: Option<Place>) {
        self.words.push(self.repertoire.code(kind));
        self.words.extend(words);
        let register = shifted.and_then(|place| shift_register(place, self.rank));
        self.words.extend(register.map(|id| self.functions.slot(id) as i32));
    }

    fn load(&mut self, cell: i32, source: Place) {
        let kind = match (source.region, source.shift) {
            (Region::Constant, Shift::None) => Kind::Constant,
            (Region::Constant, _) => Kind::ShiftedConstant,
            (_, Shift::None) => Kind::Operation(Opcode::Copy),
            _ => Kind::ShiftedLoad,
        };
        self.push(kind, &[cell, self.form.offset(source)], Some(source));
    }

    /// The cell of an operand: its own, or the scratch cell for its position.
    fn operand(&mut self, position: usize, place: Place) -> i32 {
        if place.region != Region::Constant && place.shift == Shift::None {
            return self.form.offset(place);
        }
        let scratch = (self.form.first_scratch_cell() + position) as i32;
        self.load(scratch, place);
        scratch
    }

    pub fn instruction(&mut self, instruction: &Instruction) {
        let (result, operands) = (self.form.offset(instruction.result), instruction.operands());
        if instruction.result.shift != Shift::None {
            let source = self.operand(0, operands[0]);
            self.push(Kind::ShiftedStore, &[result, source], Some(instruction.result));
        } else if instruction.opcode == Opcode::Copy {
            self.load(result, operands[0]);
        } else {
            let mut cells = vec![result];
            cells.extend(operands.iter().enumerate().map(|(position, &place)| self.operand(position, place)));
            self.push(Kind::Operation(instruction.opcode), &cells, None);
        }
    }
}
