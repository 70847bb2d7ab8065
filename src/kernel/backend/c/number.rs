//! The C types that cells can have, and the expression for each operation on them.

use crate::kernel::program::instruction::{Function, Opcode};
use std::fmt::{self, Display};

/// The most lanes of any processor.
pub const MOST_LANES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Number {
    One,
    /// So many doubles side by side, or as many as the processor's vectors hold if those are fewer.
    Four,
    Eight,
    /// Double-double.
    Twofold,
}

/// The name of the type, and the prefix of its functions.
impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::One => "one",
            Self::Four => "four",
            Self::Eight => "eight",
            Self::Twofold => "twofold",
        })
    }
}

impl Number {
    pub fn most_lanes(self) -> usize {
        match self {
            Self::One | Self::Twofold => 1,
            Self::Four => 4,
            Self::Eight => 8,
        }
    }

    /// Its size on a processor whose vectors have so many lanes.
    pub fn bytes(self, native_lanes: usize) -> usize {
        size_of::<f64>() * if self == Self::Twofold { 2 } else { self.most_lanes().min(native_lanes) }
    }

    /// The expression that has a double in every lane.
    pub fn spread(self, double: &str) -> String {
        if self == Self::One { double.into() } else { format!("{self}_of({double})") }
    }

    /// The operands must be names, or elements of arrays.
    pub fn expression(self, opcode: Opcode, operands: &[String]) -> String {
        let call = |function: &str| format!("{self}_{function}({})", operands.join(", "));
        // Operators compile faster than calls.
        let has_operators = self != Self::Twofold;
        match opcode {
            Opcode::Copy => operands[0].clone(),
            Opcode::Negate if has_operators => format!("-{}", operands[0]),
            Opcode::Add if has_operators => operands.join(" + "),
            Opcode::Subtract if has_operators => operands.join(" - "),
            Opcode::Divide if has_operators => operands.join(" / "),
            Opcode::Negate => call("negate"),
            Opcode::Add => call("add"),
            Opcode::Subtract => call("subtract"),
            Opcode::Divide => call("divide"),
            Opcode::Abs => call("abs"),
            Opcode::Sqrt => call("sqrt"),
            Opcode::Exponent => call("exponent"),
            Opcode::PowerOfTwo => call("power_of_two"),
            Opcode::Call(function) => format!("{self}_call({}, {})", name_in_library(function), operands[0]),
            Opcode::Multiply => call("multiply"),
            Opcode::Max => call("max"),
            Opcode::Min => call("min"),
            Opcode::CopySign => call("copy_sign"),
            Opcode::MultiplyAdd => call("multiply_add"),
            Opcode::MultiplySubtract => call("multiply_subtract"),
            Opcode::NegatedMultiplyAdd => call("negated_multiply_add"),
            Opcode::ProductError => call("product_error"),
            Opcode::SelectLess => call("if_less"),
            Opcode::SelectAtMost => call("if_at_most"),
        }
    }
}

fn name_in_library(function: Function) -> &'static str {
    match function {
        Function::Exp => "exp",
        Function::Log => "log",
        Function::Cos => "cos",
        Function::Sin => "sin",
    }
}
