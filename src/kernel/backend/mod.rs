//! The ways to run a program.
//!
//! An [`Executable`] is a program made ready for one [`Target`], and runs in a [`Workspace`]. The [`interpreter`] serves every
//! target, and `x86` makes machine code for doubles on AVX2 and AVX-512. Both take their control flow from [`steps`], and leave
//! reflections to [`reflect`]. [`transfer`] turns rows into lanes.

pub mod c;
mod interpreter;
mod reflect;
mod steps;
#[cfg(test)]
mod tests;
pub mod transfer;
mod workspace;
#[cfg(all(target_arch = "x86_64", unix))]
mod x86;

use super::program::Program;
use crate::math::linalg::lanes::InstructionSet;
use interpreter::Interpreter;
use std::sync::Arc;
use workspace::Layout;
pub use workspace::Workspace;

/// What the lanes of a register hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Occupancy {
    /// One row in each lane.
    Rows,
    /// A single row, whose loops over the roots take the lanes.
    Roots,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    Double,
    /// Each number is the sum of two doubles. Comparisons, exponents and functions of the C library see only the first.
    DoubleDouble,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// One that the processor lacks stands for the portable one.
    pub instruction_set: InstructionSet,
    pub occupancy: Occupancy,
    pub precision: Precision,
    /// The results are the same either way, except for the bits of a NaN.
    pub allows_machine_code: bool,
}

enum Engine {
    Interpreter(Interpreter),
    #[cfg(all(target_arch = "x86_64", unix))]
    MachineCode(x86::MachineCode),
}

/// A program that is ready to run. Threads share it, and each has a [`Workspace`] of its own.
pub struct Executable {
    program: Arc<Program>,
    layout: Layout,
    engine: Engine,
}

impl Executable {
    pub fn new(program: &Arc<Program>, target: Target) -> Self {
        #[cfg(all(target_arch = "x86_64", unix))]
        if x86::MachineCode::serves(target) {
            let program = program.reordered().map_or_else(|| Arc::clone(program), Arc::new);
            if let Some((code, layout)) = x86::MachineCode::new(&program, target) {
                return Self { program, layout, engine: Engine::MachineCode(code) };
            }
        }
        let (interpreter, layout) = Interpreter::new(program, target);
        Self { program: Arc::clone(program), layout, engine: Engine::Interpreter(interpreter) }
    }

    pub fn is_machine_code(&self) -> bool {
        !matches!(self.engine, Engine::Interpreter(_))
    }

    /// The number of rows that one run solves.
    #[inline]
    pub fn width(&self) -> usize {
        self.layout.rows
    }

    /// The number of doubles from one cell of [`Workspace::cells`] to the next.
    #[inline]
    pub fn stride(&self) -> usize {
        self.layout.row.stride
    }

    pub fn workspace(&self) -> Workspace {
        Workspace::new(&self.program, self.layout)
    }

    /// # Panics
    ///
    /// If the workspace was made for another program, or is laid out for another target.
    #[inline]
    pub fn run(&self, workspace: &mut Workspace) {
        let (memory, indices) = workspace.parts_for(&self.program, &self.layout);
        match &self.engine {
            // SAFETY: the workspace has the layout that the engine was made for, with the same program.
            Engine::Interpreter(interpreter) => unsafe { interpreter.run(self.program.tables(), memory, indices) },
            #[cfg(all(target_arch = "x86_64", unix))]
            // SAFETY: as for the interpreter.
            Engine::MachineCode(code) => unsafe { code.run(self.program.tables(), memory, indices) },
        }
    }
}

impl std::fmt::Debug for Executable {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Executable");
        fields.field("width", &self.width()).field("is_machine_code", &self.is_machine_code()).finish_non_exhaustive()
    }
}
