//! Programs: straight blocks of arithmetic on doubles, within a few kinds of loops.
//!
//! A program solves one *row*, and never branches on a value except to skip work that no lane needs. So a back end may run
//! it on many rows at once, one in each lane of a vector register. For a single row, the lanes take the rounds of
//! [`Statement::EachRoot`] instead.
//!
//! The [`builder`] records arithmetic on [`real`] and [`complex`] numbers, and simplifies as it goes. [`loops`] lets one
//! piece of code be either unrolled or run as loops. [`schedule`] drops what is not needed and gives each value a cell,
//! and [`bounds`] proves that no access leaves its region. [`count`] says what a program costs. For back ends that
//! keep values in registers, [`order`] rearranges straight runs as far as their [`dependence`] allows.

mod bounds;
pub mod builder;
pub mod complex;
pub mod count;
mod dependence;
mod draft;
pub mod flow;
pub mod index;
pub mod instruction;
pub mod loops;
mod order;
pub mod real;
mod schedule;
pub mod statement;

use draft::Draft;
use statement::Statement;

/// A program whose every access is known to lie within its region, whatever its cells hold. Back ends rely on that, and
/// [`Builder::finish`](builder::Builder::finish) and [`Program::reordered`] are the only ways to make one.
#[derive(Debug)]
pub struct Program {
    body: Vec<Statement>,
    constants: Vec<f64>,
    tables: Vec<u32>,
    row_cells: usize,
    root_cells: usize,
    indices: usize,
    root_lanes: usize,
    /// What it was made from, if it may be reordered.
    draft: Option<Draft>,
}

impl Program {
    /// A program with the same arrays and the same results, in an order that suits a processor's registers and pipelines. An
    /// interpreter is quicker with the recorded order, whose patterns repeat. `None` if this one is to stay as it is.
    pub fn reordered(&self) -> Option<Self> {
        let draft = self.draft.as_ref()?;
        let items = order::reordered(draft);
        let program = schedule::program_of(draft, &items.iter().map(|own| &own[..]).collect::<Vec<_>>());
        bounds::are_kept(&program).then_some(program)
    }

    pub fn body(&self) -> &[Statement] {
        &self.body
    }

    /// The contents of [`Region::Constant`](instruction::Region::Constant).
    pub fn constants(&self) -> &[f64] {
        &self.constants
    }

    /// The whole numbers that [`IndexSource::Table`](statement::IndexSource::Table) and reflections look up.
    pub fn tables(&self) -> &[u32] {
        &self.tables
    }

    /// The size of [`Region::Row`](instruction::Region::Row).
    pub fn row_cells(&self) -> usize {
        self.row_cells
    }

    /// The size of [`Region::Root`](instruction::Region::Root).
    pub fn root_cells(&self) -> usize {
        self.root_cells
    }

    /// The number of index registers. Each holds an `i32`.
    pub fn indices(&self) -> usize {
        self.indices
    }

    /// The most rounds of [`Statement::EachRoot`] that may run side by side: 4 or 8. Any divisor of it will do too.
    pub fn root_lanes(&self) -> usize {
        self.root_lanes
    }
}
