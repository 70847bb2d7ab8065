//! Runs a program on any processor, in doubles or in double-double.
//!
//! All cells have one type, even those of the constants, and the rounds of a loop over the roots run one after the other.
//! A batch has cells of several registers, which share the cost of dispatching each operation.

mod decode;
mod execute;

use super::reflect::{self, Reflect};
use super::steps::{self, Step};
use super::workspace::Layout;
use super::{Occupancy, Precision, Target};
use crate::kernel::program::Program;
use crate::math::base::number::Lanes;
use crate::math::linalg::lanes::WidthTask;
use crate::math::linalg::lanes::twofold::Twofold;
use decode::Operation;

/// Cells of four registers are used while the workspace stays within this many bytes. They make straight code two to four
/// times as fast, which outweighs what reflections lose just beyond the second cache. Far beyond it, reflections take all the time.
const MOST_BROAD_BYTES: usize = 2 << 20;

pub struct Interpreter {
    steps: Vec<Step<Box<[Operation]>>>,
    layout: Layout,
    execute: unsafe fn(&Self, &[u32], *mut f64, &mut [i32]),
    reflect: Reflect,
}

/// Chooses the type of the cells.
struct Setup<'a> {
    program: &'a Program,
    target: Target,
}

impl Setup<'_> {
    fn with_cells<L: Lanes>(self, reflect: Reflect) -> Interpreter {
        let rows = if self.target.occupancy == Occupancy::Rows { L::WIDTH } else { 1 };
        let layout = Layout::new(self.program, rows, [size_of::<L>() / size_of::<f64>(); 3], L::WIDTH);
        Interpreter { steps: decoded_steps(self.program, &layout), layout, execute: execute::run::<L>, reflect }
    }
}

fn decoded_steps(program: &Program, layout: &Layout) -> Vec<Step<Box<[Operation]>>> {
    steps::flatten(program, 1, |block| decode::decode(program, layout, block))
}

impl WidthTask for Setup<'_> {
    type Output = Interpreter;

    fn run<Single: Lanes, Narrow: Lanes, Broad: Lanes>(self) -> Interpreter {
        let cells = self.program.row_cells() + self.program.root_cells() + self.program.constants().len();
        match (self.target.precision, self.target.occupancy) {
            (Precision::DoubleDouble, _) => self.with_cells::<Twofold<Narrow>>(reflect::broad::<Twofold<Narrow>>),
            (_, Occupancy::Roots) => self.with_cells::<Single>(reflect::narrow::<Single, Narrow>),
            _ if cells * size_of::<Broad>() <= MOST_BROAD_BYTES => self.with_cells::<Broad>(reflect::broad::<Broad>),
            _ => self.with_cells::<Narrow>(reflect::narrow::<Narrow, Narrow>),
        }
    }
}

impl Interpreter {
    pub fn new(program: &Program, target: Target) -> (Self, Layout) {
        let interpreter = target.instruction_set.dispatch_widths(Setup { program, target });
        let layout = interpreter.layout;
        (interpreter, layout)
    }

    /// # Safety
    ///
    /// The arguments must be the program's tables, and the parts of a workspace with the layout that [`Self::new`] gave.
    #[inline]
    pub unsafe fn run(&self, tables: &[u32], memory: *mut f64, indices: &mut [i32]) {
        // SAFETY: the caller keeps this contract, and `execute` was chosen together with the layout.
        unsafe { (self.execute)(self, tables, memory, indices) }
    }
}
