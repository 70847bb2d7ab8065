//! Takes rows through the passes. Each pass gets the rows that those before it left open, gathered so that they fill the lanes.
//!
//! A row gets the same bits in any lane and by itself, so how rows are gathered changes no answer.

use super::backend::{Occupancy, Precision, Target, Workspace};
use super::compiled::{Runnable, Source};
use super::passes::ports::{Outcome, Ports};
use super::passes::record::ladder;
use super::passes::setting::{Pass, Request};
use crate::math::linalg::lanes::InstructionSet;
use crate::plan::template::lanes::MOST_ORDER;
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

/// Where the inputs of one row go.
pub struct Inputs<'a> {
    /// From the row's lane of the first input on.
    cells: &'a mut [f64],
    stride: usize,
}

impl Inputs<'_> {
    /// Writes the inputs from the given one on.
    #[inline]
    pub fn write(&mut self, first: usize, values: impl Iterator<Item = f64>) {
        for (k, value) in values.enumerate() {
            self.cells[(first + k) * self.stride] = value;
        }
    }
}

/// The answer of one row.
pub struct Lane<'a> {
    /// From the row's lane of the first cell on.
    cells: &'a [f64],
    stride: usize,
    ports: &'a Ports,
    /// The most rounds of any lane. Those past a lane's own list nothing.
    rounds: usize,
}

/// The fields of one listed root.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    cells: &'a [f64],
    stride: usize,
}

impl Entry<'_> {
    /// The coordinates come first.
    #[inline]
    pub fn field(&self, index: usize) -> f64 {
        self.cells[(index + 1) * self.stride]
    }
}

/// A small whole number, read from the last bits of its sum with a large one. That is quicker than a conversion, which must saturate.
/// -1 becomes large.
#[inline]
fn whole_number(value: f64) -> usize {
    const OFFSET: f64 = 1.5 * (1u64 << 52) as f64;
    (value + OFFSET).to_bits() as u32 as usize
}

impl<'a> Lane<'a> {
    #[inline]
    fn whole_number(&self, cell: usize) -> usize {
        whole_number(self.cells[cell * self.stride])
    }

    #[inline]
    pub fn outcome(&self) -> Outcome {
        Outcome::of(self.whole_number(self.ports.outcome))
    }

    /// The number of listed roots.
    #[inline]
    pub fn count(&self) -> usize {
        self.whole_number(self.ports.count).min(2 * MOST_ORDER)
    }

    /// The number of real roots, those that fail an inequality included.
    pub fn total(&self) -> usize {
        self.whole_number(self.ports.total)
    }

    /// Every entry with its position. That is past any count for one that is not listed.
    #[inline(always)]
    fn entries(&self, mut visit: impl FnMut(usize, Entry<'a>)) {
        let stride = self.ports.room * self.stride;
        for image in 0..self.ports.images {
            for round in 0..self.rounds {
                let cells = &self.cells[self.ports.cell(round, image, 0) * self.stride..];
                visit(whole_number(cells[0]), Entry { cells, stride });
            }
        }
    }

    /// Visits the listed roots in their order, each with its position.
    pub fn for_each_root(&self, mut visit: impl FnMut(usize, Entry<'a>)) {
        let count = self.count();
        let mut listed = [None; 2 * MOST_ORDER + 1];
        self.entries(|position, entry| listed[position.min(count)] = Some(entry));
        listed[..count].iter().flatten().enumerate().for_each(|(position, &entry)| visit(position, entry));
    }

    /// Writes the first `WIDTH` fields of the listed roots, or `width` of them if that is zero. It may also change the place after
    /// the last root.
    #[inline(always)]
    pub fn write_roots<const WIDTH: usize>(&self, out: &mut [f64], width: usize) {
        let (width, count) = (if WIDTH == 0 { width } else { WIDTH }, self.count());
        // Whether an entry is listed is hard to predict, so where there is room the others are written too.
        let last = count - usize::from(count * width == out.len());
        self.entries(|position, entry| {
            if last == count || position < count {
                let root = &mut out[position.min(last) * width..][..width];
                let cells = &entry.cells[..=width * entry.stride];
                root.iter_mut().enumerate().for_each(|(j, value)| *value = cells[(j + 1) * entry.stride]);
            }
        });
    }
}

/// The rows that a ladder works on.
pub trait Rows {
    fn load(&self, row: usize, inputs: Inputs);

    /// Takes the answer of a pass. Returns whether the row is done with.
    fn take(&mut self, row: usize, answer: &Lane) -> bool;
}

/// A pass with one thread's memory for it.
struct Runner {
    runnable: Arc<Runnable>,
    workspace: Workspace,
}

impl Runner {
    /// Solves at most a row for each lane, and passes on those that stay open.
    #[inline]
    fn run(&mut self, chosen: &[usize], rows: &mut impl Rows, mut stays_open: impl FnMut(usize)) {
        let Runnable { executable, ports } = &*self.runnable;
        let stride = executable.stride();
        let inputs = &mut self.workspace.cells_mut()[ports.inputs * stride..];
        for lane in 0..executable.width() {
            // Spare lanes repeat the last row, so that they keep no loop running.
            rows.load(chosen[lane.min(chosen.len() - 1)], Inputs { cells: &mut inputs[lane..], stride });
        }
        executable.run(&mut self.workspace);
        let cells = self.workspace.cells();
        let rounds = cells[ports.rounds * stride..][..chosen.len()]
            .iter()
            .fold(0, |most, &own| whole_number(own).max(most))
            .min(ports.room);
        for (lane, &row) in chosen.iter().enumerate() {
            if !rows.take(row, &Lane { cells: &cells[lane..], stride, ports, rounds }) {
                stays_open(row);
            }
        }
    }
}

/// One pass, with a runner for each occupancy. That is `None` at first, and then `Some(None)` if it cannot be compiled.
struct Rung {
    pass: Pass,
    runners: [Option<Option<Runner>>; 2],
}

impl Rung {
    #[inline]
    fn runner(
        &mut self,
        source: Source,
        request: Request,
        machine: Machine,
        occupancy: Occupancy,
    ) -> Option<&mut Runner> {
        let pass = self.pass;
        let compile = || {
            let runnable = source.runnable(request, pass, machine.target(occupancy, pass.precision())).ok()?;
            Some(Runner { workspace: runnable.executable.workspace(), runnable })
        };
        self.runners[usize::from(occupancy == Occupancy::Roots)].get_or_insert_with(compile).as_mut()
    }
}

/// One thread's passes for one request. Every call must be given the same source and request.
pub struct Ladder {
    machine: Machine,
    rungs: Vec<Rung>,
    left_open: Vec<usize>,
}

impl Ladder {
    pub fn new(source: Source, request: Request, machine: Machine) -> Self {
        let rungs = ladder(source.family, request.wanted)
            .into_iter()
            .map(|pass| Rung { pass, runners: [None, None] })
            .collect();
        Self { machine, rungs, left_open: Vec::new() }
    }

    pub fn passes(&self) -> impl ExactSizeIterator<Item = Pass> + use<'_> {
        self.rungs.iter().map(|rung| rung.pass)
    }

    /// Runs one of the passes on the open rows, and leaves those open that it does not settle.
    #[inline]
    pub fn run(
        &mut self,
        rung: usize,
        (source, request): (Source, Request),
        open: &mut Vec<usize>,
        rows: &mut impl Rows,
    ) {
        let Self { machine, rungs, left_open } = self;
        let rung = &mut rungs[rung];
        left_open.clear();
        left_open.reserve(open.len());
        let mut rest = &open[..];
        while !rest.is_empty() {
            let is_single = rest.len() <= MOST_SINGLES && rung.pass.precision() == Precision::Double;
            let occupancy = if is_single { Occupancy::Roots } else { Occupancy::Rows };
            let Some(runner) = rung.runner(source, request, *machine, occupancy) else { return };
            let chosen;
            (chosen, rest) = rest.split_at(rest.len().min(runner.runnable.executable.width()));
            runner.run(chosen, rows, |row| left_open.push(row));
        }
        open.clear();
        open.extend_from_slice(left_open);
    }

    /// Runs the passes in turn, until no row is open.
    #[inline]
    pub fn climb(&mut self, task: (Source, Request), open: &mut Vec<usize>, rows: &mut impl Rows) {
        for rung in 0..self.rungs.len() {
            if open.is_empty() {
                return;
            }
            self.run(rung, task, open, rows);
        }
    }
}
