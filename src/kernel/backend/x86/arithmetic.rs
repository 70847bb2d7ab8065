//! Chooses the machine instructions for a straight run without calls.

use super::addresses::Addresses;
use super::assembler::Operand::{Byte, Named};
use super::assembler::{Assembler, Literal, Operand, Shape, Vector};
use super::codes::{self, Codes, Fused};
use super::registers::{NEVER, Registers, Value};
use crate::kernel::program::flow::{self, Flow};
use crate::kernel::program::instruction::{Instruction, Opcode};
use iced_x86::Register;
use rustc_hash::FxHashMap;

/// The predicates of comparisons. All are false for NaN.
pub const LESS: u8 = 0x11;
const AT_MOST: u8 = 0x12;
const AT_LEAST: u8 = 0x1d;
const GREATER: u8 = 0x1e;

/// The truth table that takes each bit from the second operand where the first has a one, and else from the third.
const BITWISE_SELECT: u8 = 0xca;

const SIGNIFICAND_BITS: u8 = 52;

/// `K0` cannot mask an instruction.
const MASK_REGISTERS: usize = 7;

struct Selector<'r, 'a> {
    registers: Registers<'r, 'a>,
    /// The comparison whose outcome each mask register holds. Only EVEX has them.
    masks: [Option<(Opcode, Value, Value)>; MASK_REGISTERS],
    next_mask: usize,
}

impl Selector<'_, '_> {
    /// Writes `result = first ∘ second`.
    fn emit(&mut self, codes: &Codes, result: Vector, first: Vector, second: impl Into<Operand>) {
        self.registers.assembler.vector(codes, &[Operand::Vector(result), Operand::Vector(first), second.into()]);
    }

    fn is_scalar(&self) -> bool {
        self.registers.assembler.shape == Shape::One
    }

    /// A value for an instruction that has no form for one lane, and so would read past a single double.
    fn packed(&mut self, value: Value) -> Operand {
        if self.is_scalar() { Operand::Vector(self.registers.loaded(value)) } else { self.registers.anywhere(value) }
    }

    fn with_literal(&mut self, codes: &Codes, a: Value, literal: Literal) -> Vector {
        let source = self.registers.loaded(a);
        let result = self.registers.result_after(&[a]);
        self.emit(codes, result, source, literal);
        result
    }

    fn sqrt(&mut self, a: Value) -> Vector {
        let source = self.packed(a);
        let result = self.registers.result_after(&[a]);
        // The scalar form passes on the upper lane of one more register, and would wait for whichever that is.
        let operands = [Operand::Vector(result), source, source];
        let count = if self.is_scalar() { 3 } else { 2 };
        self.registers.assembler.vector(&codes::SQRT, &operands[..count]);
        result
    }

    fn exponent(&mut self, a: Value) -> Vector {
        let result = self.with_literal(&codes::AND, a, Literal::AllButSign);
        self.emit(&codes::SHIFT_RIGHT, result, result, Byte(SIGNIFICAND_BITS));
        self.emit(&codes::OR, result, result, Literal::TwoTo52);
        self.emit(&codes::SUBTRACT, result, result, Literal::TwoTo52PlusBias);
        result
    }

    fn power_of_two(&mut self, a: Value) -> Vector {
        let result = self.with_literal(&codes::ADD, a, Literal::TwoTo52PlusBias);
        self.emit(&codes::SHIFT_LEFT, result, result, Byte(SIGNIFICAND_BITS));
        result
    }

    fn ordered(&mut self, codes: &Codes, a: Value, b: Value) -> Vector {
        let (first, second) = (self.registers.loaded(a), self.registers.anywhere(b));
        let result = self.registers.result_after(&[a, b]);
        self.emit(codes, result, first, second);
        result
    }

    fn commutative(&mut self, codes: &Codes, a: Value, b: Value) -> Vector {
        if self.registers.prefers_in_memory(a, b) { self.ordered(codes, b, a) } else { self.ordered(codes, a, b) }
    }

    fn copy_sign(&mut self, a: Value, b: Value) -> Vector {
        if self.registers.constant(a).is_some_and(f64::is_sign_positive) && !self.registers.assembler.has_evex {
            let (size, sign) = (self.packed(a), self.registers.loaded(b));
            let result = self.registers.fresh();
            self.emit(&codes::AND, result, sign, Literal::Sign);
            self.emit(&codes::OR, result, result, size);
            return result;
        }
        let (size, sign) = (self.registers.loaded(a), self.registers.loaded(b));
        let result = self.registers.fresh();
        let assembler = &mut *self.registers.assembler;
        if assembler.has_evex {
            let [result, sign, size] = [result, sign, size].map(Operand::Vector);
            assembler.vector(&codes::LOAD, &[result, Literal::Sign.into()]);
            assembler.evex(&codes::TERNARY_LOGIC, &[result, sign, size, Byte(BITWISE_SELECT)], Register::None);
        } else {
            self.emit(&codes::XOR, result, size, Operand::Vector(sign));
            self.emit(&codes::AND, result, result, Literal::Sign);
            self.emit(&codes::XOR, result, result, Operand::Vector(size));
        }
        result
    }

    /// These overwrite one operand. The best is one whose register is not needed again, then one that must be loaded anyway.
    fn fused(&mut self, [form_132, form_213, form_231]: &Fused, [a, b, c]: [Value; 3]) -> Vector {
        let registers = &mut self.registers;
        let merit = |value: Value| match (registers.register_of(value), registers.next_read(value)) {
            (Some(_), NEVER) => (2, 0),
            (None, next_read) => (1, next_read),
            (Some(_), _) => (0, 0),
        };
        let overwritten = [a, b].into_iter().fold(c, |best, own| if merit(own) > merit(best) { own } else { best });
        let result = match registers.register_of(overwritten) {
            Some(register) if registers.next_read(overwritten) == NEVER => register,
            _ => registers.copy_of(overwritten),
        };

        let [(codes, second), (swapped_codes, third)] = if overwritten == c {
            [(form_231, a), (form_231, b)]
        } else {
            [(form_213, if overwritten == a { b } else { a }), (form_132, c)]
        };
        let is_swapped = third == overwritten || (second != overwritten && registers.prefers_in_memory(second, third));
        let (codes, second, third) = if is_swapped { (swapped_codes, third, second) } else { (codes, second, third) };
        let second = if second == overwritten { result } else { registers.loaded(second) };
        let third = if third == overwritten { Operand::Vector(result) } else { registers.anywhere(third) };
        self.emit(codes, result, second, third);
        result
    }

    /// The operands of a comparison, after its result.
    fn comparison(&mut self, opcode: Opcode, a: Value, b: Value) -> [Operand; 3] {
        let [plain, mirrored] = if opcode == Opcode::SelectLess { [LESS, GREATER] } else { [AT_MOST, AT_LEAST] };
        let (predicate, a, b) = if self.registers.prefers_in_memory(a, b) { (mirrored, b, a) } else { (plain, a, b) };
        [Operand::Vector(self.registers.loaded(a)), self.registers.anywhere(b), Byte(predicate)]
    }

    /// A mask register that holds the outcome of a comparison.
    fn mask_register(&mut self, opcode: Opcode, a: Value, b: Value) -> Register {
        if let Some(mask) = self.masks.iter().position(|&held| held == Some((opcode, a, b))) {
            return Register::K1 + mask as u32;
        }
        let mask = self.next_mask;
        self.next_mask = (mask + 1) % self.masks.len();
        self.masks[mask] = Some((opcode, a, b));
        let (register, [a, b, predicate]) = (Register::K1 + mask as u32, self.comparison(opcode, a, b));
        self.registers.assembler.evex(&codes::COMPARE, &[Named(register), a, b, predicate], Register::None);
        register
    }

    fn select_by_mask_register(&mut self, opcode: Opcode, operands @ [a, b, yes, no]: [Value; 4]) -> Vector {
        let mask = self.mask_register(opcode, a, b);
        let (no, yes) = (Operand::Vector(self.registers.loaded(no)), self.packed(yes));
        let result = self.registers.result_after(&operands);
        self.registers.assembler.evex(&codes::BLEND, &[Operand::Vector(result), no, yes], mask);
        result
    }

    /// The comparison is made again if its outcome has had to leave its register.
    fn select_by_vector(&mut self, opcode: Opcode, operands @ [a, b, yes, no, outcome]: [Value; 5]) -> Vector {
        let mask = self.registers.register_of(outcome).unwrap_or_else(|| {
            let [first, second, predicate] = self.comparison(opcode, a, b);
            for compared in [a, b].into_iter().filter(|own| ![yes, no].contains(own)) {
                self.registers.release(&[compared]);
            }
            let mask = self.registers.fresh();
            self.registers.assembler.vector(&codes::COMPARE, &[Operand::Vector(mask), first, second, predicate]);
            self.registers.hold(outcome, mask);
            mask
        });
        for (zero, other, codes) in [(no, yes, &codes::AND), (yes, no, &codes::AND_NOT)] {
            if self.registers.constant(zero).map(f64::to_bits) == Some(0) {
                let other = self.packed(other);
                let result = self.registers.result_after(&operands);
                self.emit(codes, result, mask, other);
                return result;
            }
        }
        let (no, yes) = (Operand::Vector(self.registers.loaded(no)), self.packed(yes));
        let result = self.registers.result_after(&operands);
        self.registers.assembler.vector(&codes::BLEND, &[Operand::Vector(result), no, yes, Operand::Vector(mask)]);
        result
    }

    /// Returns no register if the copy is only stored.
    fn copy(&mut self, a: Value, result: Value) -> Option<Vector> {
        if self.registers.next_read(result) == NEVER {
            let source = self.registers.loaded(a);
            self.registers.store(result, source);
            self.registers.release(&[a]);
            return None;
        }
        let dying = self.registers.register_of(a).filter(|_| self.registers.next_read(a) == NEVER);
        Some(dying.unwrap_or_else(|| self.registers.copy_of(a)))
    }

    /// The last operand is the outcome of a selection's comparison, if it has one.
    fn instruction(&mut self, opcode: Opcode, operands @ [a, b, c, d, _]: [Value; 5], result: Value) {
        let has_outcome = is_selection(opcode) && !self.registers.assembler.has_evex;
        let read = &operands[..opcode.arity() + usize::from(has_outcome)];
        self.registers.begin(read);
        let register = match opcode {
            Opcode::Copy => match self.copy(a, result) {
                Some(register) => register,
                None => return,
            },
            Opcode::Negate => self.with_literal(&codes::XOR, a, Literal::Sign),
            Opcode::Abs => self.with_literal(&codes::AND, a, Literal::AllButSign),
            Opcode::Sqrt => self.sqrt(a),
            Opcode::Exponent => self.exponent(a),
            Opcode::PowerOfTwo => self.power_of_two(a),
            Opcode::Call(_) => unreachable!("a call ends a run"),
            Opcode::Add => self.commutative(&codes::ADD, a, b),
            Opcode::Subtract => self.ordered(&codes::SUBTRACT, a, b),
            Opcode::Multiply => self.commutative(&codes::MULTIPLY, a, b),
            Opcode::Divide => self.ordered(&codes::DIVIDE, a, b),
            Opcode::Max => self.ordered(&codes::MAX, a, b),
            Opcode::Min => self.ordered(&codes::MIN, a, b),
            Opcode::CopySign => self.copy_sign(a, b),
            Opcode::MultiplyAdd => self.fused(&codes::MULTIPLY_ADD, [a, b, c]),
            Opcode::MultiplySubtract | Opcode::ProductError => self.fused(&codes::MULTIPLY_SUBTRACT, [a, b, c]),
            Opcode::NegatedMultiplyAdd => self.fused(&codes::NEGATED_MULTIPLY_ADD, [a, b, c]),
            Opcode::SelectLess | Opcode::SelectAtMost if has_outcome => self.select_by_vector(opcode, operands),
            Opcode::SelectLess | Opcode::SelectAtMost => self.select_by_mask_register(opcode, [a, b, c, d]),
        };
        self.registers.end(read, result, register);
    }
}

fn is_selection(opcode: Opcode) -> bool {
    matches!(opcode, Opcode::SelectLess | Opcode::SelectAtMost)
}

/// Adds a value for the outcome of each comparison, and returns the one that each instruction reads, if it is a selection. They
/// count as being in place, so none is ever stored.
fn add_outcomes(flow: &mut Flow, run: &[Instruction]) -> Vec<usize> {
    let mut known = FxHashMap::default();
    let mut outcomes = vec![0; run.len()];
    for (position, instruction) in run.iter().enumerate().filter(|(_, own)| is_selection(own.opcode)) {
        let [a, b, ..] = flow.steps[position].operands;
        outcomes[position] = *known.entry((instruction.opcode, a, b)).or_insert_with(|| {
            let place = instruction.result;
            flow.values.push(flow::Value { place, is_computed: false, is_kept: false, readers: Vec::new() });
            flow.values.len() - 1
        });
        flow.values[outcomes[position]].readers.push(position);
    }
    outcomes
}

/// Writes a run for cells of so many registers, a power of two. Each instruction is done for all parts before the next.
pub fn write_run(assembler: &mut Assembler, addresses: &mut Addresses, run: &[Instruction], parts: usize) {
    let mut flow = Flow::new(run);
    let outcomes = add_outcomes(&mut flow, run);
    let masks = [None; MASK_REGISTERS];
    let mut selector = Selector { registers: Registers::new(assembler, addresses, &flow, parts), masks, next_mask: 0 };
    for ((instruction, step), &outcome) in run.iter().zip(&flow.steps).zip(&outcomes) {
        let [a, b, c, d] = step.operands;
        for part in 0..parts {
            let value = |id: usize| selector.registers.value(id, part);
            let (operands, result) = ([a, b, c, d, outcome].map(value), value(step.result));
            selector.instruction(instruction.opcode, operands, result);
        }
    }
}
