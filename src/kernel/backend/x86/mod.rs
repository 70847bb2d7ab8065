//! Machine code for x86-64 with AVX2 or AVX-512, in doubles.
//!
//! In a batch, each cell is a vector of rows. For a single row, the row's cells are single doubles and its code is scalar, but
//! a loop over the roots works on vectors of roots.
//!
//! [`control`] writes the function, and [`arithmetic`] its straight runs. [`registers`] manages the vector registers and
//! [`addresses`] the general ones. The [`assembler`] encodes instructions from the table in [`codes`].

mod addresses;
mod arithmetic;
mod assembler;
mod codes;
mod control;
mod registers;

use super::reflect::{self, Reflect};
use super::steps::{self, Step};
use super::workspace::Layout;
use super::{Occupancy, Precision, Target};
use crate::kernel::program::Program;
use crate::kernel::program::statement::{Frequency, Reflection, Statement};
use crate::math::base::number::Lanes;
use crate::math::linalg::lanes::{InstructionSet, WidthTask};
use assembler::{ENTRY, Shape};
use memmap2::{Mmap, MmapMut};
use std::sync::Arc;

/// A small program mostly waits for its own results, so a batch interleaves two registers of rows. A larger one has enough
/// independent work, and would only double its code.
const MOST_PAIRED_INSTRUCTIONS: usize = 2000;

/// The number of instructions that usually run. There is none if there are reflections, which take cells of one register.
fn length_of(body: &[Statement]) -> Option<usize> {
    let of_statement = |statement: &Statement| match statement {
        Statement::Block(instructions) => Some(instructions.len()),
        Statement::IfAny { frequency: Frequency::Rare | Frequency::Optional, body, .. } => length_of(body).map(|_| 0),
        Statement::For { body, .. }
        | Statement::EachRoot { body, .. }
        | Statement::Repeat { body, .. }
        | Statement::IfAny { body, .. } => length_of(body),
        Statement::SetIndex { .. } | Statement::Again { .. } => Some(0),
        Statement::Reflect(_) => None,
    };
    body.iter().map(of_statement).sum()
}

/// The choices that follow from a target.
struct Design {
    has_evex: bool,
    row_shape: Shape,
    /// The shape within a loop over the roots.
    root_shape: Shape,
    /// The registers in a cell: one or two.
    parts: usize,
    layout: Layout,
    reflect: Reflect,
}

struct ChooseReflect(Occupancy);

impl WidthTask for ChooseReflect {
    type Output = Reflect;

    fn run<Single: Lanes, Narrow: Lanes, Broad: Lanes>(self) -> Reflect {
        match self.0 {
            Occupancy::Rows => reflect::narrow::<Narrow, Narrow>,
            Occupancy::Roots => reflect::narrow::<Single, Narrow>,
        }
    }
}

impl Design {
    fn new(program: &Program, target: Target) -> Self {
        let has_evex = target.instruction_set == InstructionSet::Avx512;
        let widest = if has_evex { Shape::Eight } else { Shape::Four };
        let reflect = target.instruction_set.dispatch_widths(ChooseReflect(target.occupancy));
        if target.occupancy == Occupancy::Roots {
            let root_shape = if program.root_lanes() < widest as usize { Shape::Four } else { widest };
            let layout = Layout::new(program, 1, [1, root_shape as usize, 1], 1);
            return Self { has_evex, row_shape: Shape::One, root_shape, parts: 1, layout, reflect };
        }
        let parts =
            if length_of(program.body()).is_some_and(|length| length <= MOST_PAIRED_INSTRUCTIONS) { 2 } else { 1 };
        let rows = parts * widest as usize;
        // Only EVEX can broadcast an operand as it reads it.
        let constant = if has_evex { 1 } else { widest as usize };
        let layout = Layout::new(program, rows, [rows, rows, constant], constant);
        Self { has_evex, row_shape: widest, root_shape: widest, parts, layout, reflect }
    }
}

pub struct MachineCode {
    code: Mmap,
    /// The code holds their addresses.
    _reflections: Vec<Arc<Reflection>>,
}

/// The memory is first only writable, and then only executable.
fn mapped(code: &[u8]) -> std::io::Result<Mmap> {
    let mut memory = MmapMut::map_anon(code.len())?;
    memory.copy_from_slice(code);
    memory.make_exec()
}

impl MachineCode {
    pub fn serves(target: Target) -> bool {
        let Target { instruction_set, precision, allows_machine_code, .. } = target;
        let has_vectors = instruction_set != InstructionSet::Portable
            && InstructionSet::available().any(|set| set == instruction_set);
        allows_machine_code && has_vectors && precision == Precision::Double
    }

    /// There is none for a target that it does not serve, and where the system refuses executable memory.
    pub fn new(program: &Program, target: Target) -> Option<(Self, Layout)> {
        if !Self::serves(target) {
            return None;
        }
        let design = Design::new(program, target);
        let roots_together = if target.occupancy == Occupancy::Roots { design.root_shape as usize } else { 1 };
        let steps = steps::flatten(program, roots_together, |block| block);
        let code = mapped(&control::write_program(program, &design, &steps)?).ok()?;
        let reflections =
            steps.into_iter().filter_map(|step| if let Step::Reflect(own) = step { Some(own) } else { None });
        Some((Self { code, _reflections: reflections.collect() }, design.layout))
    }

    /// # Safety
    ///
    /// The arguments must be the program's tables, and the parts of a workspace with the layout that [`Self::new`] gave.
    #[inline]
    pub unsafe fn run(&self, tables: &[u32], memory: *mut f64, indices: &mut [i32]) {
        type Entry = unsafe extern "C" fn(*mut f64, *const u32, *mut i32);
        // SAFETY: the code is a function of this type, for instructions that the processor has. It makes only the accesses
        // of the program, whose bounds are proved.
        unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(self.code.as_ptr().add(ENTRY));
            entry(memory, tables.as_ptr(), indices.as_mut_ptr());
        }
    }
}
