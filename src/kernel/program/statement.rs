//! The control flow of a program.
//!
//! A *condition* is a place without a shift. It holds in the lanes where that cell is above zero.

use super::index::{Index, IndexId};
use super::instruction::{Instruction, Place, Stage};
use std::ops::Range;

#[derive(Clone, Debug)]
pub enum Statement {
    Block(Vec<Instruction>),
    SetIndex {
        index: IndexId,
        source: IndexSource,
    },
    /// Runs the body for each value in the range, which may be empty.
    For {
        index: IndexId,
        range: Range<Index>,
        is_descending: bool,
        body: Vec<Statement>,
    },
    /// Runs the body for the ranks from 0 to below the count. The rounds do not depend on each other, so they may run side by
    /// side, and then the count may be rounded up to a multiple of their number. These loops do not nest.
    EachRoot {
        count: Index,
        body: Vec<Statement>,
    },
    /// Clears the register `again`, runs the body, and starts anew if that has set the register, for at most so many rounds.
    Repeat {
        again: IndexId,
        /// A register in which a back end may count the rounds.
        round: IndexId,
        most_rounds: u32,
        /// For counting operations.
        usual_rounds: u32,
        body: Vec<Statement>,
    },
    /// Sets the register of an enclosing [`Statement::Repeat`] if the condition holds in any lane.
    Again {
        again: IndexId,
        condition: Place,
    },
    /// Runs the body if the condition holds in any lane. The body changes nothing that matters in the other lanes.
    IfAny {
        condition: Place,
        frequency: Frequency,
        body: Vec<Statement>,
    },
    Reflect(Reflection),
}

/// How often the body of a [`Statement::IfAny`] runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    Usual,
    Rare,
    /// It is rare, and only gains digits. Without it, a program is still right, and settles fewer rows.
    Optional,
}

#[derive(Clone, Debug)]
pub enum IndexSource {
    Sum(Index),
    /// The entry of the program's tables at this position.
    Table(Index),
    /// The largest number in the lanes of a cell, rounded down and clamped to lie from 0 to `most`. NaN may give any of those.
    /// It does not stand within a loop over the roots.
    Largest {
        cell: Place,
        most: u32,
    },
}

/// The reflectors of a chain. With three, arithmetic takes longer than memory, and more would not fit the registers.
pub const CHAIN: usize = 3;

/// The one loop kernel: a Householder reflection of many vectors, in [`Region::Row`](super::instruction::Region::Row). It
/// does not stand within a loop over the roots.
///
/// For each `j` in `vectors`, entry `i` of `x` is the cell `matrix + line(i) entry_stride + j vector_stride`, for `i` in
/// `entries`. Entry `i` of `v` is the cell `reflector + i - entries.start`. Then `x` becomes `x - (scale vᴴx) v`. The sum
/// `vᴴx` starts with its first product, and adds the others in their order. No cell belongs to two of `v`, `scale` and the `x`.
///
/// A *chain* is [`CHAIN`] real reflectors of three entries, each one entry after the last, so it has `CHAIN + 2` entries and no table.
/// Each takes two more cells from `reflector` for its `v = (1, v₁, v₂)`, and three more from `scale` for its `t`, which is the scale
/// times `v`. Its entries of `x` become `x - (vᵀx) t`.
#[derive(Clone, Debug)]
pub struct Reflection {
    pub matrix: usize,
    pub entries: Range<Index>,
    /// Whether `line(i)` is entry `i` of the program's tables. If not, it is `i`.
    pub has_table: bool,
    pub entry_stride: usize,
    pub vectors: Range<Index>,
    pub vector_stride: usize,
    pub reflector: Index,
    /// The cell of the scale, which is real.
    pub scale: usize,
    pub is_chain: bool,
    /// For complex numbers, how many cells after its real part an imaginary part stands: in the matrix, and in the reflector.
    pub imaginary: Option<[usize; 2]>,
    pub stage: Stage,
}
