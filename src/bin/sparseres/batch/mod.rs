//! `batch`: each thread reads a block of lines, solves it and prints it when its turn comes, so memory stays constant.

mod format;
mod queue;

use crate::arguments::{SolveFlags, positive};
use crate::output::{Failure, Output, about, counted, warn, write};
use clap::Args;
use format::{LineStyle, RowFormat, csv_header};
use queue::{BlockText, Queue};
use serde_json::json;
use sparseres::internal::{Block, Columns, RowReader, Table, for_each_state, lock, name_of, open, thread_count};
use sparseres::{Complex64, Plan, SolveOptions, Solver};
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};

/// Lines in a block: enough that taking turns costs nothing, and few enough that its solutions stay in the cache.
const BLOCK_LINES: usize = 256;
/// Blocks that may wait for an earlier one, for each thread. One slow row then holds up no other thread.
const WAITING_PER_THREAD: usize = 8;
/// The speed of fewer rows than this is not worth a warning.
const FEWEST_TIMELY_ROWS: usize = 20;

#[derive(Args)]
pub struct BatchCommand {
    /// A saved plan
    plan: PathBuf,
    /// A table whose header names the parameters, or - for standard input
    table: PathBuf,
    /// Refine every root to its last digit, and prove it as `solve` does
    #[arg(long)]
    certify: bool,
    /// Multiply the work allowed for a row that the plan's matrix does not settle
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = positive)]
    effort: f64,
    /// Give up on such a row after about this many microseconds of work [default: no limit]
    #[arg(long, value_name = "MICROSECONDS", value_parser = positive)]
    work_limit: Option<f64>,
    #[command(flatten)]
    solve: SolveFlags,
}

/// The table, as the threads take their blocks from it.
struct BlockSource {
    table: Table,
    /// The number of the next block.
    next: usize,
    /// The error that ended the table.
    error: Option<sparseres::Error>,
}

impl BlockSource {
    /// Reads the next block, if there is one, and returns its number.
    fn read(&mut self, block: &mut Block) -> Option<usize> {
        if self.error.is_some() {
            return None;
        }
        match self.table.read_block(block, BLOCK_LINES) {
            Ok(true) => {}
            Ok(false) => return None,
            // The lines before an unreadable one are still solved.
            Err(error) => self.error = Some(error),
        }
        self.next += 1;
        Some(self.next - 1)
    }
}

/// What the threads share.
struct Pipeline {
    source: Mutex<BlockSource>,
    format: RowFormat,
    queue: Mutex<Queue>,
    /// Signals that the queue has changed.
    has_moved: Condvar,
    /// A thread pauses while so many blocks wait for their turn.
    most_waiting: usize,
}

/// One thread's solver and buffers.
struct BlockSolver {
    reader: RowReader,
    solver: Solver,
    block: Block,
    parameters: Vec<Complex64>,
    /// Each row's line, and its error if it could not be read.
    rows: Vec<(usize, Option<String>)>,
    /// The rows that it has solved, and those of them that left the lanes.
    solved: usize,
    slow: usize,
}

impl BlockSolver {
    fn new(plan: &Plan, options: &SolveOptions, table: &Table) -> sparseres::Result<Self> {
        Ok(Self {
            reader: table.row_reader(),
            solver: Solver::new(plan, options)?,
            block: Block::default(),
            parameters: Vec::new(),
            rows: Vec::new(),
            solved: 0,
            slow: 0,
        })
    }

    fn read_rows(&mut self) {
        self.parameters.clear();
        for (line, bytes) in self.block.lines() {
            match self.reader.read(line, bytes, &mut self.parameters) {
                Ok(true) => self.rows.push((line, None)),
                // A comment or an empty line.
                Ok(false) => {}
                Err(error) => self.rows.push((line, Some(error.to_string()))),
            }
        }
    }

    fn solve_block(&mut self, format: &RowFormat, text: &mut BlockText) -> sparseres::Result<()> {
        self.read_rows();
        let solutions = self.solver.solve_batch(&self.parameters)?;
        for solution in solutions.iter().filter(|solution| solution.error().is_none()) {
            self.solved += 1;
            self.slow += usize::from(solution.has_left_lanes());
        }
        // Only the rows that could be read have a solution.
        let mut solutions = solutions.iter();
        for (line, unreadable) in self.rows.drain(..) {
            let mut next_answer = || {
                let solution = solutions.next().ok_or_else(String::new)?;
                solution.error().map_or(Ok(solution), |error| Err(format!("line {line}: {error}")))
            };
            let answer = match unreadable {
                Some(error) => Err(error),
                None => next_answer(),
            };
            format.push(text, line, answer);
        }
        Ok(())
    }

    /// Solves blocks until the table ends, or some thread fails.
    fn run(&mut self, pipeline: &Pipeline) {
        let mut text = BlockText::default();
        loop {
            let Some(number) = lock(&pipeline.source).read(&mut self.block) else { return };
            let solved = self.solve_block(&pipeline.format, &mut text);
            let mut queue = lock(&pipeline.queue);
            text = queue.deliver(number, text);
            if let Err(error) = solved {
                queue.failure.get_or_insert(error.into());
            }
            pipeline.has_moved.notify_all();
            let is_full = |queue: &mut Queue| queue.waiting_blocks() >= pipeline.most_waiting;
            let queue = pipeline.has_moved.wait_while(queue, is_full).unwrap_or_else(PoisonError::into_inner);
            if queue.failure.is_some() {
                return;
            }
        }
    }
}

fn warn_of_slow_rows(workers: &[BlockSolver]) {
    let solved: usize = workers.iter().map(|worker| worker.solved).sum();
    let slow: usize = workers.iter().map(|worker| worker.slow).sum();
    if solved >= FEWEST_TIMELY_ROWS && 2 * slow > solved {
        let cure =
            "plan again with `--samples` and some of these rows, or state what they have in common with `assume`";
        warn("warning", format!("{slow} of {solved} rows left the vector lanes for far slower routes; {cure}"));
    }
}

impl BatchCommand {
    /// How the run ends: with what stopped the printing, else with what ended the table, else with the number of bad rows.
    fn outcome(&self, pipeline: &Pipeline) -> Result<(), Failure> {
        let mut queue = lock(&pipeline.queue);
        if let Some(failure) = queue.failure.take() {
            return Err(failure);
        }
        if let Some(error) = lock(&pipeline.source).error.take() {
            return Err(about(&self.table)(error));
        }
        if queue.bad_rows > 0 {
            return Err(Failure::Input(format!("{} could not be used", counted(queue.bad_rows, "row"))));
        }
        Ok(())
    }

    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let plan = Plan::load(&self.plan)?;
        let columns = Columns { names: plan.parameters().to_vec(), aliases: &[], is_strict: true };
        let table = Table::new(open(&self.table)?, &columns).map_err(about(&self.table))?;
        let options = self.solve.options(plan.variables().len())?.certify(self.certify).effort(self.effort).threads(1);
        let options = options.work_limit(self.work_limit.unwrap_or(f64::INFINITY));
        let threads = thread_count(self.solve.threads.into())?;
        let mut workers =
            (0..threads).map(|_| BlockSolver::new(&plan, &options, &table)).collect::<Result<Vec<_>, _>>()?;
        let style = if out.json {
            LineStyle::Json { variables: json!(plan.variables()).to_string() }
        } else {
            write(&csv_header(&plan)?)?;
            LineStyle::Csv { cells: plan.root_bound().unwrap_or(0) * plan.variables().len() }
        };
        let pipeline = Pipeline {
            source: Mutex::new(BlockSource { table, next: 0, error: None }),
            format: RowFormat { style, file: name_of(&self.table) },
            queue: Mutex::default(),
            has_moved: Condvar::new(),
            most_waiting: WAITING_PER_THREAD * threads,
        };
        for_each_state(&mut workers, |worker| worker.run(&pipeline));
        // A certificate is never made in the lanes.
        if !self.certify && plan.template_size().is_some() {
            warn_of_slow_rows(&workers);
        }
        self.outcome(&pipeline)
    }
}
