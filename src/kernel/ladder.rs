//! Takes rows through the passes. Each pass gets the rows that those before it left open, gathered so that they fill the lanes.
//!
//! A row gets the same bits in any lane and by itself, so how rows are gathered changes no answer.

use super::backend::transfer::Transposer;
use super::backend::{Occupancy, Precision, Target, Workspace};
use super::compiled::{Runnable, Source};
use super::pack::{Answers, LaneSet, PackInputs, Packs, members};
pub use super::pack::{Inputs, Lane, Rows};
use super::passes::record::ladder;
use super::passes::setting::{Pass, Request};
use crate::math::linalg::lanes::InstructionSet;
use std::sync::Arc;

/// So few rows are solved faster one by one than in lanes that are mostly idle.
const MOST_SINGLES: usize = 2;

/// What programs are run on.
#[derive(Clone, Copy, Debug)]
pub struct Machine {
    pub instruction_set: InstructionSet,
    pub allows_machine_code: bool,
}

impl Machine {
    pub fn target(self, occupancy: Occupancy, precision: Precision) -> Target {
        Target {
            instruction_set: self.instruction_set,
            occupancy,
            precision,
            allows_machine_code: self.allows_machine_code,
        }
    }
}

/// A pass with one thread's memory for it.
struct Runner {
    runnable: Arc<Runnable>,
    workspace: Workspace,
    transposer: Transposer,
}

impl Runner {
    #[cold]
    fn new((source, request): (Source, Request), pass: Pass, machine: Machine, occupancy: Occupancy) -> Option<Self> {
        let runnable = source.runnable(request, pass, machine.target(occupancy, pass.precision())).ok()?;
        let transposer = Transposer::new(machine.instruction_set);
        Some(Self { workspace: runnable.executable.workspace(), runnable, transposer })
    }

    /// Solves at most a row for each lane, and returns the lanes whose rows stay open. Takes the stride and the width of the
    /// executable, so that a caller who knows them gets code for just those.
    #[inline(always)]
    fn run(&mut self, [stride, width]: [usize; 2], chosen: &[usize], rows: &mut impl Packs) -> LaneSet {
        let Runnable { executable, ports } = &*self.runnable;
        let cells = &mut self.workspace.cells_mut()[ports.inputs * stride..];
        rows.load_pack(PackInputs { cells, stride, width, rows: chosen, transposer: self.transposer });
        executable.run(&mut self.workspace);
        rows.take_pack(&Answers::new(self.workspace.cells(), stride, ports, chosen))
    }

    /// Solves one row, and returns whether it stays open. Its cells must be single doubles.
    #[inline(always)]
    fn run_single(&mut self, row: usize, rows: &mut impl Packs) -> bool {
        self.run([1, 1], &[row], rows) != 0
    }

    /// Solves packs of the open rows, until fewer than `least` are left. Moves those that stay open to the front, and returns
    /// how many they are and how many it has taken.
    #[inline(never)]
    fn run_packs(&mut self, open: &mut [usize], least: usize, rows: &mut impl Packs) -> (usize, usize) {
        let (stride, width) = (self.runnable.executable.stride(), self.runnable.executable.width());
        let (mut kept, mut taken) = (0, 0);
        while open.len() - taken >= least {
            let end = open.len().min(taken + width);
            for lane in members(self.run([stride, width], &open[taken..end], rows)) {
                open[kept] = open[taken + lane];
                kept += 1;
            }
            taken = end;
        }
        (kept, taken)
    }
}

/// One pass, with a runner for each occupancy. That is `None` at first, and then `Some(None)` if it cannot be compiled.
struct Rung {
    pass: Pass,
    runners: [Option<Option<Runner>>; 2],
}

impl Rung {
    #[inline(always)]
    fn runner(&mut self, task: (Source, Request), machine: Machine, occupancy: Occupancy) -> Option<&mut Runner> {
        let runner = &mut self.runners[usize::from(occupancy == Occupancy::Roots)];
        if runner.is_none() {
            *runner = Some(Runner::new(task, self.pass, machine, occupancy));
        }
        runner.as_mut()?.as_mut()
    }
}

/// One thread's passes for one request. Every call must be given the same source and request.
pub struct Ladder {
    machine: Machine,
    rungs: Vec<Rung>,
}

impl Ladder {
    pub fn new(source: Source, request: Request, machine: Machine) -> Self {
        let rungs = ladder(source.family, request.wanted)
            .into_iter()
            .map(|pass| Rung { pass, runners: [None, None] })
            .collect();
        Self { machine, rungs }
    }

    pub fn passes(&self) -> impl ExactSizeIterator<Item = Pass> + use<'_> {
        self.rungs.iter().map(|rung| rung.pass)
    }

    /// Runs one of the passes on the open rows, and leaves those open that it does not settle.
    #[inline]
    pub fn run(&mut self, rung: usize, task: (Source, Request), open: &mut Vec<usize>, rows: &mut impl Packs) {
        let Self { machine, rungs } = self;
        let rung = &mut rungs[rung];
        let most_singles = if rung.pass.precision() == Precision::Double { MOST_SINGLES } else { 0 };
        let (mut kept, mut taken) = (0, 0);
        if open.len() > most_singles {
            let Some(runner) = rung.runner(task, *machine, Occupancy::Rows) else { return };
            (kept, taken) = runner.run_packs(open, most_singles + 1, rows);
        }
        for position in taken..open.len() {
            let row = open[position];
            if rung.runner(task, *machine, Occupancy::Roots).is_none_or(|runner| runner.run_single(row, rows)) {
                open[kept] = row;
                kept += 1;
            }
        }
        open.truncate(kept);
    }

    /// Runs the passes in turn, until no row is open.
    #[inline]
    pub fn climb(&mut self, task: (Source, Request), open: &mut Vec<usize>, rows: &mut impl Packs) {
        for rung in 0..self.rungs.len() {
            if open.is_empty() {
                return;
            }
            self.run(rung, task, open, rows);
        }
    }
}
