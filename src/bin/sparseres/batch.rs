//! `batch`: each thread reads a block of lines, solves it and prints it when its turn comes, so memory stays constant.

use crate::arguments::{SolveFlags, positive};
use crate::output::{Failure, Output, about, warn, write};
use crate::roots::{push_count, push_csv_cell, push_json_fields};
use clap::Args;
use serde_json::json;
use sparseres::internal::{Block, Columns, RowReader, Table, for_each_state, lock, name_of, open, thread_count};
use sparseres::{Complex64, Plan, Solution, Solver};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};

/// Lines in a block: enough that taking turns costs nothing, and few enough that its solutions stay in the cache.
const BLOCK_LINES: usize = 256;
/// Blocks that may wait for an earlier one, for each thread. One slow row then holds up no other thread.
const WAITING_PER_THREAD: usize = 8;
/// The speed of fewer rows than this is not worth a warning.
const FEWEST_TIMELY_ROWS: usize = 20;

#[derive(Args)]
pub struct Batch {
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

/// What a block prints.
#[derive(Default)]
struct Printed {
    bytes: Vec<u8>,
    messages: Vec<(&'static str, String)>,
}

/// The blocks that are done, until their turn.
#[derive(Default)]
struct Queue {
    next: usize,
    waiting: BTreeMap<usize, Printed>,
    bad_rows: usize,
    failure: Option<Failure>,
}

struct Format {
    /// The names of the unknowns as JSON, or `None` for CSV.
    variables: Option<String>,
    /// The cells that a CSV line has for roots.
    cells: usize,
    file: String,
}

impl Format {
    fn push(&self, printed: &mut Printed, line: usize, result: Result<&Solution, String>) {
        let out = &mut printed.bytes;
        out.extend_from_slice(if self.variables.is_some() { b"{" } else { b"" });
        match (&self.variables, &result) {
            (Some(variables), Ok(solution)) => push_json_fields(out, variables, solution),
            (Some(variables), Err(error)) => out.extend(
                format!(
                    "\"variables\":{variables},\"complete\":false,\"line\":{line},\"error\":{},\"roots\":[]",
                    json!(error)
                )
                .bytes(),
            ),
            (None, _) => {
                let status = result.as_ref().map_or("error,", |solution| {
                    match (solution.is_certified(), solution.is_complete()) {
                        (true, _) => "certified,",
                        (_, true) => "complete,",
                        _ => "incomplete,",
                    }
                });
                out.extend_from_slice(status.as_bytes());
                push_count(out, result.as_ref().map_or(0, |solution| solution.roots().len()));
                let values = result.iter().flat_map(|solution| solution.roots()).flat_map(|root| root.x);
                let written = values.map(|&value| push_csv_cell(out, value)).count();
                out.resize(out.len() + self.cells.saturating_sub(written), b',');
            }
        }
        out.extend_from_slice(if self.variables.is_some() { b"}\n" } else { b"\n" });
        match result {
            Ok(solution) => printed.messages.extend(
                solution.warning().map(|warning| ("warning", format!("{}: line {line}: {warning}", self.file))),
            ),
            Err(error) => printed.messages.push(("error", format!("{}: {error}", self.file))),
        }
    }
}

struct Worker {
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

impl Worker {
    fn solve_block(&mut self, format: &Format, printed: &mut Printed) -> sparseres::Result<()> {
        self.parameters.clear();
        for (line, bytes) in self.block.lines() {
            match self.reader.read(line, bytes, &mut self.parameters) {
                Ok(is_row) => self.rows.extend(is_row.then_some((line, None))),
                Err(error) => self.rows.push((line, Some(error.to_string()))),
            }
        }
        let solutions = self.solver.solve_batch(&self.parameters)?;
        for solution in solutions.iter().filter(|solution| solution.error().is_none()) {
            self.solved += 1;
            self.slow += usize::from(solution.has_left_lanes());
        }
        let mut solutions = solutions.iter();
        for (line, error) in self.rows.drain(..) {
            let solution = error.is_none().then(|| solutions.next()).flatten();
            let error = error.or_else(|| Some(format!("line {line}: {}", solution?.error()?)));
            format.push(printed, line, solution.filter(|_| error.is_none()).ok_or_else(|| error.unwrap_or_default()));
        }
        Ok(())
    }
}

impl Queue {
    /// Prints every block whose turn has come. Returns the memory of one of them.
    fn deliver(&mut self, number: usize, printed: Printed) -> Printed {
        self.waiting.insert(number, printed);
        let mut spare = Printed::default();
        while let Some(mut printed) = self.waiting.remove(&self.next) {
            if self.failure.is_none() {
                self.bad_rows += printed.messages.iter().filter(|message| message.0 == "error").count();
                printed.messages.iter().for_each(|(kind, message)| warn(kind, message));
                self.failure = write(&printed.bytes).err();
            }
            printed.bytes.clear();
            printed.messages.clear();
            (self.next, spare) = (self.next + 1, printed);
        }
        spare
    }
}

fn warn_of_slow_rows(workers: &[Worker]) {
    let solved: usize = workers.iter().map(|worker| worker.solved).sum();
    let slow: usize = workers.iter().map(|worker| worker.slow).sum();
    if solved >= FEWEST_TIMELY_ROWS && 2 * slow > solved {
        let cure =
            "plan again with `--samples` and some of these rows, or state what they have in common with `assume`";
        warn("warning", format!("{slow} of {solved} rows left the vector lanes for far slower routes; {cure}"));
    }
}

fn csv_header(plan: &Plan) -> Result<Vec<u8>, Failure> {
    // A spreadsheet would run a cell that starts like a formula.
    let cell = |name: &String, k: usize| {
        format!("{}{name} ({k})", if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" })
    };
    let roots =
        (1..=plan.root_bound().unwrap_or(0)).flat_map(|k| plan.variables().iter().map(move |name| cell(name, k)));
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = writer.write_record(["status", "roots"].map(String::from).into_iter().chain(roots));
    written.ok().and(writer.into_inner().ok()).ok_or_else(|| Failure::Input("cannot write the header".into()))
}

impl Batch {
    pub fn run(&self, out: &Output) -> Result<(), Failure> {
        let plan = Plan::load(&self.plan)?;
        let columns = Columns { names: plan.parameters().to_vec(), aliases: &[], is_strict: true };
        let table = Table::new(open(&self.table)?, &columns).map_err(about(&self.table))?;
        let options = self.solve.options(plan.variables().len())?.certify(self.certify).effort(self.effort).threads(1);
        let options = options.work_limit(self.work_limit.unwrap_or(f64::INFINITY));
        let threads = thread_count(self.solve.threads.into())?;
        let (block, reader) = (Block::default(), table.row_reader());
        let worker = |solver| Worker {
            reader: reader.clone(),
            solver,
            block: block.clone(),
            parameters: Vec::new(),
            rows: Vec::new(),
            solved: 0,
            slow: 0,
        };
        let mut workers =
            (0..threads).map(|_| Solver::new(&plan, &options).map(worker)).collect::<Result<Vec<_>, _>>()?;
        let format = Format {
            variables: out.json.then(|| json!(plan.variables()).to_string()),
            cells: plan.root_bound().unwrap_or(0) * plan.variables().len(),
            file: name_of(&self.table),
        };
        if !out.json {
            write(&csv_header(&plan)?)?;
        }

        // The table, the number of its next block, and the error that ended it.
        let (input, queue, turn) = (Mutex::new((table, 0, None)), Mutex::new(Queue::default()), Condvar::new());
        for_each_state(&mut workers, |worker| {
            let mut printed = Printed::default();
            loop {
                let number = {
                    let (table, next, failure) = &mut *lock(&input);
                    if failure.is_some() {
                        return;
                    }
                    // The lines before an unreadable one are still solved.
                    match table.read_block(&mut worker.block, BLOCK_LINES) {
                        Ok(false) => return,
                        result => *failure = result.err(),
                    }
                    std::mem::replace(next, *next + 1)
                };
                let solved = worker.solve_block(&format, &mut printed);
                let mut queue = lock(&queue);
                printed = queue.deliver(number, printed);
                queue.failure = queue.failure.take().or(solved.err().map(Failure::from));
                turn.notify_all();
                let is_full = |queue: &mut Queue| queue.waiting.len() >= WAITING_PER_THREAD * threads;
                if turn.wait_while(queue, is_full).unwrap_or_else(PoisonError::into_inner).failure.is_some() {
                    return;
                }
            }
        });
        // A certificate is never made in the lanes.
        if !self.certify && plan.template_size().is_some() {
            warn_of_slow_rows(&workers);
        }
        let (queue, unreadable) = (lock(&queue), lock(&input).2.take().map(about(&self.table)));
        let bad_rows = (queue.bad_rows > 0)
            .then(|| Failure::Input(format!("{} could not be used", crate::output::counted(queue.bad_rows, "row"))));
        queue.failure.clone().or(unreadable).or(bad_rows).map_or(Ok(()), Err)
    }
}
