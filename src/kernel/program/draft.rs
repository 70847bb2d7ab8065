//! What a builder has recorded, before values have cells.

use super::index::{Index, IndexId};
use super::instruction::{Opcode, Place, Region, Stage};
use super::statement::{Frequency, IndexSource, Reflection};
use std::ops::Range;

pub type NodeId = u32;
pub type ArrayId = usize;
pub type ScopeId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operand {
    /// The bits of a double.
    Constant(u64),
    Node(NodeId),
}

#[derive(Clone, Copy, Debug)]
pub enum Definition {
    Operation(Opcode, [Operand; 4]),
    /// Constants belong to no array.
    Load(Option<ArrayId>, Place),
}

#[derive(Debug)]
pub struct Node {
    pub definition: Definition,
    pub scope: ScopeId,
    pub stage: Stage,
    pub is_nonnegative: bool,
}

impl Node {
    pub fn operands(&self) -> &[Operand] {
        match &self.definition {
            Definition::Operation(opcode, operands) => &operands[..opcode.arity()],
            Definition::Load(..) => &[],
        }
    }
}

/// The head of a statement that has a body.
#[derive(Clone, Debug)]
pub enum Head {
    Program,
    For { index: IndexId, range: Range<Index>, is_descending: bool },
    EachRoot { count: Index },
    Repeat { again: IndexId, round: IndexId, most_rounds: u32, usual_rounds: u32 },
    IfAny { condition: Operand, frequency: Frequency },
}

#[derive(Clone, Debug)]
pub enum Item {
    Node(NodeId),
    Store {
        array: ArrayId,
        place: Place,
        value: Operand,
        stage: Stage,
    },
    SetIndex {
        index: IndexId,
        source: IndexSource,
    },
    Largest {
        index: IndexId,
        value: Operand,
        most: u32,
    },
    Again {
        again: IndexId,
        condition: Operand,
    },
    /// With the arrays of its matrix, its reflector and its scale.
    Reflect(Box<Reflection>, [ArrayId; 3]),
    Scope(ScopeId),
}

#[derive(Debug)]
pub struct Scope {
    pub head: Head,
    pub items: Vec<Item>,
    pub is_open: bool,
    /// Where its values live.
    pub region: Region,
}

#[derive(Debug, Default)]
pub struct Draft {
    pub nodes: Vec<Node>,
    /// The first is the whole program. A scope comes after those that enclose it.
    pub scopes: Vec<Scope>,
    /// For each array, whether the caller reads it.
    pub is_output: Vec<bool>,
    /// The cells that the arrays take.
    pub row_cells: usize,
    pub root_cells: usize,
    /// The constants begin with so many of the numbers 0, 1, 2 and so on.
    pub naturals: usize,
    pub tables: Vec<u32>,
    pub indices: u32,
    pub root_lanes: usize,
}
