//! Writes single instructions, each in its shortest encoding.

use super::codes::{self, Codes};
use iced_x86::{Code, Encoder, Instruction, OpKind, Register};

/// How many doubles an instruction works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    One = 1,
    Four = 4,
    Eight = 8,
}

/// The number of a vector register.
pub type Vector = u8;

/// The vector registers that VEX can name. EVEX has twice as many.
pub const VEX_REGISTERS: Vector = 16;

#[derive(Clone, Copy, Debug)]
pub struct Address {
    pub base: Register,
    /// A register, or `Register::None`, and its factor.
    pub index: (Register, u32),
    pub displacement: i64,
    /// Whether one double there stands for all lanes.
    pub is_broadcast: bool,
}

impl Address {
    pub fn at(base: Register, displacement: i64) -> Self {
        Self { base, index: (Register::None, 1), displacement, is_broadcast: false }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    /// It has the shape at hand.
    Vector(Vector),
    Named(Register),
    Memory(Address),
    Byte(u8),
    /// The processor extends it to 64 bits.
    Signed(i32),
    Word(u64),
}

/// Bit patterns that stand before the code, each in all lanes of the widest register.
#[derive(Clone, Copy)]
pub enum Literal {
    Sign,
    AllButSign,
    TwoTo52,
    TwoTo52PlusBias,
}

const LITERALS: [u64; 4] =
    [1 << 63, u64::MAX >> 1, ((1u64 << 52) as f64).to_bits(), (((1u64 << 52) + 1023) as f64).to_bits()];
const LITERAL_BYTES: usize = 64;

/// Where the first instruction stands.
pub const ENTRY: usize = LITERALS.len() * LITERAL_BYTES;

impl From<Literal> for Operand {
    fn from(literal: Literal) -> Self {
        Self::Memory(Address::at(Register::RIP, (literal as usize * LITERAL_BYTES) as i64))
    }
}

pub struct Assembler {
    encoder: Encoder,
    length: usize,
    has_failed: bool,
    pub has_evex: bool,
    pub shape: Shape,
}

impl Assembler {
    pub fn new(has_evex: bool, shape: Shape) -> Self {
        let mut encoder = Encoder::new(64);
        encoder.set_buffer(LITERALS.iter().flat_map(|bits| bits.to_le_bytes().repeat(LITERAL_BYTES / 8)).collect());
        Self { encoder, length: ENTRY, has_failed: false, has_evex, shape }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    fn encode(&mut self, instruction: &Instruction) {
        match self.encoder.encode(instruction, self.length as u64) {
            Ok(length) => self.length += length,
            Err(_) => self.has_failed = true,
        }
    }

    fn emit_masked(&mut self, code: Code, operands: &[Operand], mask: Register) {
        let first_vector = match self.shape {
            Shape::One => Register::XMM0,
            Shape::Four => Register::YMM0,
            Shape::Eight => Register::ZMM0,
        };
        let mut instruction = Instruction::new();
        instruction.set_code(code);
        instruction.set_op_mask(mask);
        for (position, &operand) in (0..).zip(operands) {
            let kind = match operand {
                Operand::Vector(number) => {
                    instruction.set_op_register(position, first_vector + u32::from(number));
                    OpKind::Register
                }
                Operand::Named(register) => {
                    instruction.set_op_register(position, register);
                    OpKind::Register
                }
                Operand::Memory(Address { base, index, displacement, is_broadcast }) => {
                    self.has_failed |= i32::try_from(displacement).is_err();
                    instruction.set_memory_base(base);
                    instruction.set_memory_index(index.0);
                    instruction.set_memory_index_scale(index.1);
                    instruction.set_memory_displacement64(displacement as u64);
                    // The encoder widens a displacement of one byte where it must.
                    instruction.set_memory_displ_size(if base == Register::RIP {
                        8
                    } else {
                        (displacement != 0).into()
                    });
                    instruction.set_is_broadcast(is_broadcast);
                    OpKind::Memory
                }
                Operand::Byte(value) => {
                    instruction.set_immediate8(value);
                    OpKind::Immediate8
                }
                Operand::Signed(value) => {
                    instruction.set_immediate32to64(value.into());
                    OpKind::Immediate32to64
                }
                Operand::Word(value) => {
                    instruction.set_immediate64(value);
                    OpKind::Immediate64
                }
            };
            instruction.set_op_kind(position, kind);
        }
        self.encode(&instruction);
    }

    pub fn emit(&mut self, code: Code, operands: &[Operand]) {
        self.emit_masked(code, operands, Register::None);
    }

    /// Takes VEX where that can do it with a short displacement. EVEX is longer, but its short displacements reach farther.
    pub fn vector(&mut self, codes: &Codes, operands: &[Operand]) {
        let prefers_evex = |operand: &Operand| match *operand {
            Operand::Vector(number) => number >= VEX_REGISTERS,
            Operand::Memory(Address { base, displacement, is_broadcast, .. }) => {
                is_broadcast || (base != Register::RIP && i8::try_from(displacement).is_err())
            }
            _ => false,
        };
        if self.shape == Shape::Eight || (self.has_evex && operands.iter().any(prefers_evex)) {
            self.evex(codes, operands, Register::None);
        } else {
            self.emit(codes[usize::from(self.shape == Shape::Four)], operands);
        }
    }

    pub fn evex(&mut self, codes: &Codes, operands: &[Operand], mask: Register) {
        let [_, _, one, four, eight] = *codes;
        let code = match self.shape {
            Shape::One => one,
            Shape::Four => four,
            Shape::Eight => eight,
        };
        self.emit_masked(code, operands, mask);
    }

    pub fn load(&mut self, register: Vector, address: Address) {
        let codes = if address.is_broadcast { &codes::BROADCAST } else { &codes::LOAD };
        self.vector(codes, &[Operand::Vector(register), Operand::Memory(Address { is_broadcast: false, ..address })]);
    }

    pub fn store(&mut self, address: Address, register: Vector) {
        self.vector(&codes::STORE, &[Operand::Memory(address), Operand::Vector(register)]);
    }

    /// Writes a jump with a distance of four bytes, and returns where it ends.
    pub fn jump(&mut self, code: Code) -> usize {
        let mut instruction = Instruction::new();
        instruction.set_code(code);
        instruction.set_op0_kind(OpKind::NearBranch64);
        self.encode(&instruction);
        self.length
    }

    /// The code, given the end and the target of each jump. There is none if an instruction could not be encoded.
    pub fn finish(mut self, jumps: impl Iterator<Item = (usize, usize)>) -> Option<Vec<u8>> {
        if self.has_failed {
            return None;
        }
        let mut code = self.encoder.take_buffer();
        for (end, target) in jumps {
            let distance = i32::try_from(target as i64 - end as i64).ok()?;
            code[end - 4..end].copy_from_slice(&distance.to_le_bytes());
        }
        Some(code)
    }
}
