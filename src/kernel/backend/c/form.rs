//! One way to print a program: the types of its cells, where they lie, and which of its blocks become tables.

use super::functions::register;
use super::number::Number;
use super::text::literal;
use crate::kernel::program::Program;
use crate::kernel::program::index::IndexId;
use crate::kernel::program::instruction::{Place, Region, Shift};

/// A step of a table reads its constants from cells, so there is one for each operand.
const SCRATCH_CELLS: usize = 4;

/// The blocks that are run from tables. That is several times slower, and costs a compiler next to nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tabled {
    Nothing,
    /// The long ones that run at most once.
    OutsideLoops,
    Everything,
}

/// A rung's functions all take a workspace `w`. That has the cells in `row`, or in `row` and `root` if their types differ.
#[derive(Clone, Copy)]
pub struct Form<'a> {
    pub program: &'a Program,
    /// The position of its rung in the ladder.
    pub rung: usize,
    pub row: Number,
    pub tabled: Tabled,
}

impl Form<'_> {
    pub fn is_batch(&self) -> bool {
        self.row.most_lanes() > 1
    }

    /// The prefix of its names.
    pub fn name(&self) -> String {
        format!("rung{}_{}", self.rung, if self.is_batch() { "rows" } else { "row" })
    }

    /// The program's constants and tables, which the forms of a rung share.
    pub fn constants(&self) -> String {
        format!("rung{}_constants", self.rung)
    }

    pub fn tables(&self) -> String {
        format!("rung{}_tables", self.rung)
    }

    /// The type of the numbers within a loop over the roots.
    pub fn root(&self) -> Number {
        match self.row {
            Number::One if self.tabled != Tabled::Everything => {
                if self.program.root_lanes() == Number::Eight.most_lanes() { Number::Eight } else { Number::Four }
            }
            same => same,
        }
    }

    pub fn has_roots_in_lanes(&self) -> bool {
        self.root() != self.row
    }

    /// The type within a loop over the roots that counts in the given register, or else outside.
    pub fn number(&self, rank: Option<IndexId>) -> Number {
        if rank.is_some() { self.root() } else { self.row }
    }

    pub fn first_scratch_cell(&self) -> usize {
        self.program.row_cells() + if self.has_roots_in_lanes() { 0 } else { self.program.root_cells() }
    }

    /// The lengths of `row` and of `root`.
    pub fn lengths(&self) -> [usize; 2] {
        let scratch = if self.tabled == Tabled::Nothing { 0 } else { SCRATCH_CELLS };
        [self.first_scratch_cell() + scratch, if self.has_roots_in_lanes() { self.program.root_cells() } else { 0 }]
    }

    /// The position of a place in its array, before any shift.
    pub fn offset(&self, place: Place) -> i32 {
        let follows_row = place.region == Region::Root && !self.has_roots_in_lanes();
        place.offset + if follows_row { self.program.row_cells() as i32 } else { 0 }
    }

    fn element(&self, place: Place, rank: Option<IndexId>) -> String {
        let array = match place.region {
            Region::Constant => self.constants(),
            Region::Root if self.has_roots_in_lanes() => "w->root".into(),
            Region::Row | Region::Root => "w->row".into(),
        };
        match shift_register(place, rank) {
            None => format!("{array}[{}]", self.offset(place)),
            Some(id) => format!("{array}[{} + {}]", self.offset(place), register(id)),
        }
    }

    /// Whether the lanes of a place are neighbouring doubles.
    fn is_across_cells(&self, place: Place) -> bool {
        place.shift == Shift::Rank && self.has_roots_in_lanes()
    }

    pub fn read(&self, place: Place, rank: Option<IndexId>) -> String {
        let number = self.number(rank);
        if place.region == Region::Constant && place.shift == Shift::None {
            return number.spread(&literal(self.program.constants()[place.offset as usize]));
        }
        let element = self.element(place, rank);
        match place.region {
            _ if self.is_across_cells(place) => format!("{number}_load(&{element})"),
            Region::Constant => number.spread(&element),
            Region::Row if number != self.row => number.spread(&element),
            Region::Row | Region::Root => element,
        }
    }

    pub fn write(&self, place: Place, rank: Option<IndexId>, value: &str) -> String {
        let element = self.element(place, rank);
        if self.is_across_cells(place) {
            format!("{}_store(&{element}, {value});\n", self.root())
        } else {
            format!("{element} = {value};\n")
        }
    }
}

/// The register that is added to the offset of a place.
pub fn shift_register(place: Place, rank: Option<IndexId>) -> Option<IndexId> {
    match place.shift {
        Shift::None => None,
        Shift::Index(id) => Some(id),
        Shift::Rank => rank,
    }
}
