//! Turns a block into operations that are quick to dispatch.
//!
//! The result of each operation stays in registers, as the *last* value. The usual operations have forms that take an operand
//! from there, and a result that only such a form reads is never stored.

use crate::kernel::backend::steps::shift_register;
use crate::kernel::backend::workspace::Layout;
use crate::kernel::program::Program;
use crate::kernel::program::instruction::{Function, Instruction, Opcode, Place, Shift};

/// An opcode, with the operand that is the last value, if any.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Load,
    /// The second operand is the index register.
    LoadShifted,
    Last,
    /// Writes the last value to the first operand, shifted by the second.
    StoreShifted,
    Negate,
    NegateLast,
    Abs,
    AbsLast,
    Sqrt,
    Exponent,
    PowerOfTwo,
    /// The second operand is a position in [`FUNCTIONS`].
    Call,
    Add,
    AddLast,
    Subtract,
    SubtractFromLast,
    SubtractLast,
    Multiply,
    MultiplyLast,
    Divide,
    Max,
    MaxLastFirst,
    MaxLastSecond,
    Min,
    CopySign,
    MultiplyAdd,
    MultiplyLastAdd,
    MultiplyAddLast,
    MultiplySubtract,
    MultiplyLastSubtract,
    MultiplySubtractLast,
    NegatedMultiplyAdd,
    NegatedMultiplyLastAdd,
    NegatedMultiplyAddLast,
    ProductError,
    SelectLess,
    SelectAtMost,
}

pub const FUNCTIONS: [Function; 4] = [Function::Exp, Function::Log, Function::Cos, Function::Sin];

#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub form: Form,
    pub is_stored: bool,
    /// This and the operands count doubles from the start of the workspace. They wrap around, until a shift brings them back.
    pub result: u32,
    pub operands: [u32; 4],
}

/// The form that reads all operands from memory.
fn plain_form(opcode: Opcode) -> Form {
    match opcode {
        Opcode::Copy => Form::Load,
        Opcode::Negate => Form::Negate,
        Opcode::Abs => Form::Abs,
        Opcode::Sqrt => Form::Sqrt,
        Opcode::Exponent => Form::Exponent,
        Opcode::PowerOfTwo => Form::PowerOfTwo,
        Opcode::Call(_) => Form::Call,
        Opcode::Add => Form::Add,
        Opcode::Subtract => Form::Subtract,
        Opcode::Multiply => Form::Multiply,
        Opcode::Divide => Form::Divide,
        Opcode::Max => Form::Max,
        Opcode::Min => Form::Min,
        Opcode::CopySign => Form::CopySign,
        Opcode::MultiplyAdd => Form::MultiplyAdd,
        Opcode::MultiplySubtract => Form::MultiplySubtract,
        Opcode::NegatedMultiplyAdd => Form::NegatedMultiplyAdd,
        Opcode::ProductError => Form::ProductError,
        Opcode::SelectLess => Form::SelectLess,
        Opcode::SelectAtMost => Form::SelectAtMost,
    }
}

/// The form that takes the last value for the given operand. Where that is the first or the second, the form reads the other
/// of the two from the second position.
fn form_with_last(opcode: Opcode, operand: usize) -> Option<Form> {
    Some(match (opcode, operand) {
        (Opcode::Copy, _) => Form::Last,
        (Opcode::Negate, _) => Form::NegateLast,
        (Opcode::Abs, _) => Form::AbsLast,
        (Opcode::Add, _) => Form::AddLast,
        (Opcode::Subtract, 0) => Form::SubtractFromLast,
        (Opcode::Subtract, _) => Form::SubtractLast,
        (Opcode::Multiply, _) => Form::MultiplyLast,
        (Opcode::Max, 0) => Form::MaxLastFirst,
        (Opcode::Max, _) => Form::MaxLastSecond,
        (Opcode::MultiplyAdd, 2) => Form::MultiplyAddLast,
        (Opcode::MultiplyAdd, _) => Form::MultiplyLastAdd,
        (Opcode::MultiplySubtract, 2) => Form::MultiplySubtractLast,
        (Opcode::MultiplySubtract, _) => Form::MultiplyLastSubtract,
        (Opcode::NegatedMultiplyAdd, 2) => Form::NegatedMultiplyAddLast,
        (Opcode::NegatedMultiplyAdd, _) => Form::NegatedMultiplyLastAdd,
        _ => return None,
    })
}

pub fn decode(program: &Program, layout: &Layout, block: &[Instruction]) -> Box<[Operation]> {
    let position = |place: Place| layout.position(place) as u32;
    let mut operations: Vec<Operation> = Vec::with_capacity(block.len());
    let mut previous: Option<&Instruction> = None;
    for instruction in block {
        let &Instruction { opcode, result, operands: places, .. } = instruction;
        let mut operands = places.map(position);
        let mut form = plain_form(opcode);
        if let Some(register) = shift_register(program, places[0]) {
            (form, operands[1]) = (Form::LoadShifted, register);
        } else if let Opcode::Call(function) = opcode {
            operands[1] = FUNCTIONS.iter().take_while(|&&own| own != function).count() as u32;
        } else if let Some((previous, producer)) = previous.zip(operations.last_mut())
            && let Some(operand) = instruction.operands().iter().position(|&place| place == previous.result)
            && let Some(with_last) = form_with_last(opcode, operand)
        {
            form = with_last;
            if operand == 1 {
                operands.swap(0, 1);
            }
            let is_read_twice = instruction.operands()[operand + 1..].contains(&previous.result);
            producer.is_stored = previous.lifetime != 1 || is_read_twice;
        }

        let is_stored = result.shift == Shift::None;
        if is_stored || !matches!(form, Form::Last) {
            operations.push(Operation { form, is_stored, result: position(result), operands });
        }
        if let Some(register) = shift_register(program, result) {
            let operands = [position(result), register, 0, 0];
            operations.push(Operation { form: Form::StoreShifted, is_stored, result: 0, operands });
        }
        previous = is_stored.then_some(instruction);
    }
    operations.into()
}
