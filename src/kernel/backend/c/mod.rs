//! Prints a ladder of programs as one C99 file, with a function for one row and a function for many.
//!
//! Each rung is printed in one or two [`form`]s. [`control`] prints the statements of a form, and [`functions`] cuts them to a
//! length that compiles quickly. Straight arithmetic becomes local variables in [`block`], or tables in [`steps`]. [`ladder`]
//! puts the file together, with the C in `fixed/` that [`support`] chooses.
//!
//! The C rounds exactly as the program is written, whatever the compiler would like to fuse. So all forms in doubles give the same bits.

mod block;
mod control;
mod form;
mod functions;
mod ladder;
mod number;
mod steps;
mod support;
#[cfg(test)]
mod tests;
mod text;

use crate::kernel::passes::ports::Ports;
use crate::kernel::program::Program;
use crate::math::base::error::{Result, ensure};
use control::{Routine, routine};
use form::{Form, Tabled};
use functions::Bytes;
use number::{MOST_LANES, Number};
use steps::Repertoire;
use text::filled;

/// A compiler takes about half a minute for so many statements. Past that, blocks become tables.
const QUICK_STATEMENTS: usize = 100_000;
/// The rungs that few rows reach gain little from being code, so they may fill only so many parts in ten of that.
const TENTHS_WITH_RARE_RUNGS: usize = 6;
/// A compiler takes some minutes for so many statements.
const MOST_STATEMENTS: usize = 400_000;
/// The most bytes for the cells of a batch. Past that it takes fewer lanes, or single rows.
const MOST_BATCH_BYTES: usize = 1 << 20;
/// Bytes of stack for the drivers, for the fixed C that a routine calls, and for the C library's functions.
const FIXED_STACK: Bytes = Bytes { scalar: 768, vector: 2048 };
/// A stated stack is a multiple of this.
const STACK_UNIT: usize = 256;

/// The builds that have a rung. The small one is that with `SPARSERES_DOUBLES_ONLY`.
#[derive(Clone, Copy, PartialEq)]
pub enum Builds {
    Both,
    Full,
    Small,
}

/// A program that is tried on the rows that the rungs before it left open.
#[derive(Clone, Copy)]
pub struct Rung<'a> {
    pub program: &'a Program,
    pub ports: Ports,
    /// The rungs of one plan have the same group. A row that one of them does not serve skips the rest.
    pub group: usize,
    /// Whether the program runs in double-double arithmetic.
    pub is_double_double: bool,
    /// It must be the full build for double-double.
    pub builds: Builds,
    /// Whether it is also printed with a row in each lane. If not, it still is where both builds have it and the file stays quick to
    /// compile. Double-double never is.
    pub takes_batches: bool,
}

#[derive(Clone, Copy)]
pub struct Signature<'a> {
    /// The prefix of the functions, and in capitals that of the macros.
    pub name: &'a str,
    pub parameters: usize,
    pub unknowns: usize,
    pub most_roots: usize,
}

/// Both files, without their opening comments.
pub struct Printed {
    /// It compiles by itself.
    pub source: String,
    pub declarations: String,
    /// The most that the function for one row needs, if it is optimised, on any processor.
    pub stack_bytes: usize,
}

impl Signature<'_> {
    fn filled(&self, template: &str) -> String {
        filled(
            template,
            &[
                ("name", &self.name),
                ("NAME", &self.name.to_uppercase()),
                ("PARAMETERS", &self.parameters),
                ("UNKNOWNS", &self.unknowns),
                ("MOST_ROOTS", &self.most_roots),
            ],
        )
    }
}

/// The form with a row in each lane, unless its cells would take too much stack.
fn batch_form<'a>(position: usize, rung: &Rung<'a>) -> Option<Form<'a>> {
    let cells = rung.program.row_cells() + rung.program.root_cells();
    let row =
        [Number::Eight, Number::Four].into_iter().find(|own| cells * own.bytes(MOST_LANES) <= MOST_BATCH_BYTES)?;
    Some(Form { program: rung.program, rung: position, row, tabled: Tabled::Nothing })
}

/// The form for one row, and then any for batches.
fn forms<'a>(position: usize, rung: &Rung<'a>) -> Vec<Form<'a>> {
    let form = |row, tabled| Form { program: rung.program, rung: position, row, tabled };
    if rung.is_double_double {
        assert!(rung.builds == Builds::Full, "the small build has a rung in double-double");
        return vec![form(Number::Twofold, Tabled::Everything)];
    }
    let for_batches = batch_form(position, rung).filter(|_| rung.takes_batches);
    [form(Number::One, Tabled::Nothing)].into_iter().chain(for_batches).collect()
}

fn statements(routines: &[Routine]) -> usize {
    routines.iter().map(|routine| routine.statements).sum()
}

/// Turns blocks into tables until the file compiles quickly. It starts where that costs the least time: with the rungs that few
/// rows reach, with code that runs once, and with batches, whose lanes share the cost of each step.
fn shorten(ladder: &[Rung], routines: &mut [Routine], repertoire: &mut Repertoire, enough: usize) {
    let is_rare = |form: Form| form.rung > 0 && !ladder[form.rung].takes_batches;
    for (takes_rare, enough) in [(true, enough * TENTHS_WITH_RARE_RUNGS / 10), (false, enough)] {
        for tabled in [Tabled::OutsideLoops, Tabled::Everything] {
            for position in (0..routines.len()).rev() {
                let form = routines[position].form;
                if statements(routines) > enough && is_rare(form) == takes_rare && form.tabled != Tabled::Everything {
                    routines[position] = routine(Form { tabled, ..form }, repertoire);
                }
            }
        }
    }
}

/// Gives the later rungs forms for batches too, as far as the file stays quick to compile. The few rows that reach them would else
/// take a good part of a batch's time.
fn widen<'a>(ladder: &[Rung<'a>], routines: &mut Vec<Routine<'a>>, repertoire: &mut Repertoire, enough: usize) {
    for (position, rung) in
        ladder.iter().enumerate().filter(|(_, rung)| !rung.takes_batches && rung.builds == Builds::Both)
    {
        let Some(alone) = routines.iter().position(|own| own.form.rung == position) else { continue };
        if routines[alone].form.tabled == Tabled::Nothing
            && statements(routines) + routines[alone].statements <= enough
            && let Some(form) = batch_form(position, rung)
        {
            routines.insert(alone + 1, routine(form, repertoire));
        }
    }
}

/// The stack of the function for one row and of that for batches, in one build.
fn stacks(signature: Signature, ladder: &[Rung], routines: &[Routine], build: Builds) -> [Bytes; 2] {
    let deepest = |is_batch: bool| {
        let own = routines.iter().filter(|routine| routine.form.is_batch() == is_batch);
        let compiled = own.filter(|routine| [build, Builds::Both].contains(&ladder[routine.form.rung].builds));
        let spare_root = Bytes::of(signature.unknowns, Number::One);
        compiled.map(|routine| routine.stack).fold(Bytes::default(), Bytes::max).plus(spare_root).plus(FIXED_STACK)
    };
    let row = deepest(false);
    let lists_of_rows = 2 * ladder::CHUNK_ROWS * size_of::<i32>();
    let batch = Bytes { scalar: row.scalar + STACK_UNIT, vector: row.max(deepest(true)).vector + lists_of_rows };
    let rounded = |bytes: usize| bytes.next_multiple_of(STACK_UNIT);
    [row, batch].map(|bytes| Bytes { scalar: rounded(bytes.scalar), vector: rounded(bytes.vector) })
}

/// Both functions try the rungs in order until one gives a complete answer. If none does, they give the longest list.
pub fn print(signature: Signature, ladder: &[Rung]) -> Result<Printed> {
    print_within(signature, ladder, QUICK_STATEMENTS)
}

fn print_within(signature: Signature, ladder: &[Rung], quick_statements: usize) -> Result<Printed> {
    let mut repertoire = Repertoire::default();
    let all_forms = ladder.iter().enumerate().flat_map(|(position, rung)| forms(position, rung));
    let mut routines: Vec<Routine> = all_forms.map(|form| routine(form, &mut repertoire)).collect();
    shorten(ladder, &mut routines, &mut repertoire, quick_statements);
    widen(ladder, &mut routines, &mut repertoire, quick_statements * TENTHS_WITH_RARE_RUNGS / 10);
    let statements = statements(&routines);
    ensure!(
        statements <= MOST_STATEMENTS,
        Limit,
        "the plan cannot be exported: its solver would have {statements} statements, past the limit of {MOST_STATEMENTS}; compute \
         long expressions of the parameters outside, and pass their values as parameters"
    );

    let [row, batch] = stacks(signature, ladder, &routines, Builds::Full);
    let [small_row, small_batch] = stacks(signature, ladder, &routines, Builds::Small);
    let declarations = filled(
        &signature.filled(include_str!("fixed/declarations.h.in")),
        &[
            ("STACK", &row.vector),
            ("BATCH_STACK", &batch.vector),
            ("VECTOR_STACK", &small_row.vector),
            ("VECTOR_BATCH_STACK", &small_batch.vector),
            ("SCALAR_STACK", &small_row.scalar),
            ("SCALAR_BATCH_STACK", &small_batch.scalar),
        ],
    );
    let source = ladder::source(signature, ladder, &routines, &repertoire);
    Ok(Printed { source, declarations, stack_bytes: row.vector })
}
