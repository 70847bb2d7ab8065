//! The operations on doubles, and the places that they read and write.

use super::index::IndexId;

/// A function of the C library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Exp,
    Log,
    Cos,
    Sin,
}

impl Function {
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Cos => x.cos(),
            Self::Sin => x.sin(),
        }
    }
}

/// What an instruction does with its operands `a`, `b`, `c` and `d`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opcode {
    Copy,
    Negate,
    Abs,
    Sqrt,
    /// The binary exponent of `a`: -1023 for zero and subnormal numbers, and 1024 for infinity and NaN.
    Exponent,
    /// The bits of `a + 2^52 + 1023`, shifted left by 52. From -1022 to 1023, that is two to the nearest whole power.
    PowerOfTwo,
    Call(Function),
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `a > b ? a : b`, and so `b` if either is NaN.
    Max,
    /// `a < b ? a : b`.
    Min,
    /// `a` with the sign bit of `b`.
    CopySign,
    /// `a b + c`. This and the next two round once where the processor can, and else twice.
    MultiplyAdd,
    /// `a b - c`.
    MultiplySubtract,
    /// `c - a b`.
    NegatedMultiplyAdd,
    /// `a b - c` without any error, on every processor, where `c` is the rounded product of `a` and `b`.
    ProductError,
    /// `a < b ? c : d`.
    SelectLess,
    /// `a <= b ? c : d`.
    SelectAtMost,
}

impl Opcode {
    pub fn arity(self) -> usize {
        match self {
            Self::Copy | Self::Negate | Self::Abs | Self::Sqrt | Self::Exponent | Self::PowerOfTwo | Self::Call(_) => 1,
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Max | Self::Min | Self::CopySign => 2,
            Self::MultiplyAdd | Self::MultiplySubtract | Self::NegatedMultiplyAdd | Self::ProductError => 3,
            Self::SelectLess | Self::SelectAtMost => 4,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Region {
    /// Doubles that are the same for all rows, and never written.
    Constant,
    /// Cells that hold a number for each row. The inputs and the outputs are here.
    Row,
    /// Cells that live within one round of a loop over the roots, and are used nowhere else.
    Root,
}

/// What is added to the offset of a place when the program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shift {
    None,
    Index(IndexId),
    /// The round of the loop over the roots. Where the lanes hold roots, they thus reach neighbouring cells.
    Rank,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub region: Region,
    /// It may lie outside the region, if the shift brings it back.
    pub offset: i32,
    pub shift: Shift,
}

impl Place {
    pub fn fixed(region: Region, offset: usize) -> Self {
        Self { region, offset: offset as i32, shift: Shift::None }
    }
}

/// The part of a solve that an operation belongs to. It only serves to count them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Coefficients,
    Rewriting,
    Elimination,
    Polynomial,
    Eigenvalues,
    Recovery,
    Newton,
    Answer,
}

/// All operands are read before the result is written. Only [`Opcode::Copy`] has places with a shift.
///
/// Within a loop over the roots, [`Region::Row`] is written only at [`Shift::Rank`].
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub opcode: Opcode,
    pub result: Place,
    /// Those past the arity mean nothing.
    pub operands: [Place; 4],
    /// How many instructions later the result is last read, or [`Instruction::KEPT`]. If it is not kept, a back end need not
    /// write it to its place.
    pub lifetime: u32,
    pub stage: Stage,
}

impl Instruction {
    /// The lifetime of a result that must be in its place when the instruction ends.
    pub const KEPT: u32 = u32::MAX;

    pub fn operands(&self) -> &[Place] {
        &self.operands[..self.opcode.arity()]
    }
}
