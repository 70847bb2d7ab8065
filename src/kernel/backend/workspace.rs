//! The memory that a program runs in: its three regions one after the other, and its index registers.

use super::steps;
use crate::kernel::program::Program;
use crate::kernel::program::instruction::{Place, Region};
use std::sync::Arc;

/// The doubles in a cache line, which is also the widest register.
const LINE: usize = 8;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([f64; LINE]);

// SAFETY: it holds only doubles, for which zero bits are a value.
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: the doubles fill it without padding, and any bits are a double.
unsafe impl bytemuck::Pod for Line {}

/// Where a region lies, in doubles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    pub start: usize,
    /// The size of a cell.
    pub stride: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The number of rows that one run solves.
    pub rows: usize,
    /// It starts at zero.
    pub row: Area,
    pub root: Area,
    pub constant: Area,
    /// How many doubles at the start of a constant's cell hold it. Any others are low parts, and zero.
    pub constant_copies: usize,
    pub length: usize,
}

impl Layout {
    /// Takes the strides of the row's cells, the root's cells and the constants.
    pub fn new(program: &Program, rows: usize, strides: [usize; 3], constant_copies: usize) -> Self {
        let mut length = 0;
        let mut area = |cells: usize, stride: usize| {
            let start = length;
            length += (cells * stride).next_multiple_of(LINE);
            Area { start, stride }
        };
        let row = area(program.row_cells(), strides[0]);
        let root = area(program.root_cells(), strides[1]);
        let constant = area(program.constants().len(), strides[2]);
        assert!(i32::try_from(length).is_ok(), "the builder's limits keep a workspace far smaller");
        Self { rows, row, root, constant, constant_copies, length }
    }

    pub fn area(&self, region: Region) -> Area {
        match region {
            Region::Constant => self.constant,
            Region::Row => self.row,
            Region::Root => self.root,
        }
    }

    /// The first double of a place, before any shift.
    pub fn position(&self, place: Place) -> i64 {
        let area = self.area(place.region);
        area.start as i64 + i64::from(place.offset) * area.stride as i64
    }
}

#[derive(Clone)]
pub struct Workspace {
    program: Arc<Program>,
    layout: Layout,
    memory: Box<[Line]>,
    /// Addresses depend on these alone, and no caller can reach them.
    indices: Box<[i32]>,
}

impl Workspace {
    pub(super) fn new(program: &Arc<Program>, layout: Layout) -> Self {
        let mut memory: Box<[Line]> = vec![Line([0.0; LINE]); layout.length / LINE].into();
        let constants = &mut bytemuck::cast_slice_mut::<_, f64>(&mut memory)[layout.constant.start..];
        for (cell, &constant) in constants.chunks_mut(layout.constant.stride).zip(program.constants()) {
            cell[..layout.constant_copies].fill(constant);
        }
        Self { program: Arc::clone(program), layout, memory, indices: vec![0; steps::index_count(program)].into() }
    }

    /// The cells of [`Region::Row`], which start as zeros. Cell `c` of row `l` is at `c * stride + l`. In double-double, that
    /// is its high part.
    #[inline]
    pub fn cells(&self) -> &[f64] {
        &bytemuck::cast_slice(&self.memory)[..self.program.row_cells() * self.layout.row.stride]
    }

    #[inline]
    pub fn cells_mut(&mut self) -> &mut [f64] {
        &mut bytemuck::cast_slice_mut(&mut self.memory)[..self.program.row_cells() * self.layout.row.stride]
    }

    /// All its doubles and its index registers, after checking what it was made for.
    #[inline]
    pub(super) fn parts_for(&mut self, program: &Arc<Program>, layout: &Layout) -> (*mut f64, &mut [i32]) {
        assert!(Arc::ptr_eq(&self.program, program) && self.layout == *layout, "the workspace does not fit");
        (self.memory.as_mut_ptr().cast(), &mut self.indices)
    }
}

impl std::fmt::Debug for Workspace {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Workspace").field("layout", &self.layout).finish_non_exhaustive()
    }
}
