//! Prints each rung with the code that feeds it rows and takes its answers, and the two functions that climb the ladder.

use super::control::Routine;
use super::steps::Repertoire;
use super::support::support;
use super::text::{OPTIONAL, VECTORS, filled, guarded, literal, table};
use super::{Builds, Rung, Signature};
use crate::kernel::passes::ports::Outcome;

/// The rows of a batch that climb the ladder together. More fill the vectors of later rungs better, and take more stack.
pub const CHUNK_ROWS: usize = 512;

/// The type of the entries of all tables.
#[derive(Clone, Copy)]
struct Word {
    bits: u32,
}

impl Word {
    fn fitting(routines: &[Routine]) -> Self {
        let largest = |routine: &Routine| {
            let program = routine.form.program;
            let line = program.tables().iter().max().map_or(0, |&line| line as usize);
            line.max(routine.form.lengths()[0]).max(program.constants().len()).max(routine.slots)
        };
        Self { bits: if routines.iter().all(|routine| largest(routine) <= u16::MAX.into()) { 16 } else { 32 } }
    }

    fn table(self, name: &str, entries: &[i32]) -> String {
        let wrapped: Vec<u32> = entries.iter().map(|&entry| entry as u32 & (u32::MAX >> (32 - self.bits))).collect();
        table("word", name, &wrapped)
    }
}

fn if_compiled(rung: &Rung, text: String) -> String {
    match rung.builds {
        Builds::Both => text,
        Builds::Full => guarded(OPTIONAL, &text),
        Builds::Small => guarded(&format!("!{OPTIONAL}"), &text),
    }
}

fn with_driver(routine: &Routine, rung: &Rung, word: Word) -> String {
    let (form, ports) = (routine.form, rung.ports);
    let name = form.name();
    let steps =
        if routine.steps.is_empty() { String::new() } else { word.table(&format!("{name}_steps"), &routine.steps) };
    let driver = filled(
        if form.is_batch() { include_str!("fixed/batch.c.in") } else { include_str!("fixed/row.c.in") },
        &[
            ("FORM", &name),
            ("V", &form.row),
            ("INPUTS", &ports.inputs),
            ("OUTCOME", &ports.outcome),
            ("COUNT", &ports.count),
            ("ROUNDS", &ports.rounds),
            ("TABLE", &ports.table),
            ("ROOM", &ports.room),
            ("IMAGES", &ports.images),
            ("FIELDS", &ports.fields),
        ],
    );
    steps + &routine.text + &driver
}

/// The text of a rung. A table is defined just ahead of the first form that names it, since an unused one draws a warning.
fn rung_text(rung: &Rung, routines: &[&Routine], word: Word) -> String {
    let (mut has_constants, mut has_tables) = (false, false);
    let mut text = String::new();
    for routine in routines {
        let (form, mut own) = (routine.form, String::new());
        if routine.text.contains(&form.constants()) && !std::mem::replace(&mut has_constants, true) {
            let mut constants: Vec<String> = rung.program.constants().iter().map(|&value| literal(value)).collect();
            // C has no empty arrays.
            constants.resize(constants.len().max(1), literal(0.0));
            own += &table("double", &form.constants(), &constants);
        }
        if routine.text.contains(&form.tables()) && !std::mem::replace(&mut has_tables, true) {
            own += &table("word", &form.tables(), rung.program.tables());
        }
        own += &with_driver(routine, rung, word);
        text += &if form.is_batch() { guarded(VECTORS, &own) } else { own };
    }
    if_compiled(rung, text)
}

/// The routines must be in the order of their rungs, each one for a single row ahead of any for batches.
pub fn source(signature: Signature, ladder: &[Rung], routines: &[Routine], repertoire: &Repertoire) -> String {
    let word = Word::fitting(routines);
    let [mut rungs, mut for_row, mut for_batch] = [const { String::new() }; 3];
    for (position, rung) in ladder.iter().enumerate() {
        let own: Vec<&Routine> = routines.iter().filter(|routine| routine.form.rung == position).collect();
        rungs += &rung_text(rung, &own, word);
        if position > 0 && ladder[position - 1].group != rung.group {
            for_row += "        if (outcome == NOT_SERVED) outcome = UNSETTLED;\n";
            for_batch += "        start_group(&rows);\n";
        }
        let alone = own[0].form.name();
        let together = own.get(1).map(|routine| format!("        {}(&rows);\n", routine.form.name()));
        let attempt = format!("        if (outcome == UNSETTLED) outcome = {alone}(parameters, roots, &count);\n");
        for_row += &if_compiled(rung, attempt);
        for_batch +=
            &if_compiled(rung, together.unwrap_or_default() + &format!("        finish_rung(&rows, {alone});\n"));
    }
    let [driver, entries] = [include_str!("fixed/driver.c.in"), include_str!("fixed/entries.c.in")].map(|template| {
        filled(
            &signature.filled(template),
            &[
                ("CHUNK_ROWS", &CHUNK_ROWS),
                ("NOT_SERVED", &(Outcome::NotServed as u8)),
                ("UNSETTLED", &(Outcome::Unsettled as u8)),
                ("COMPLETE", &(Outcome::Complete as u8)),
                ("HAS_BATCHES", &u8::from(routines.iter().any(|routine| routine.form.is_batch()))),
                ("ROW_LADDER", &for_row),
                ("BATCH_LADDER", &for_batch),
            ],
        )
    });
    let word = format!("/* An entry of a table. */\ntypedef uint{}_t word;\n\n", word.bits);
    [include_str!("fixed/prelude.c"), &word, &support(routines, repertoire), &driver, &rungs, &entries].concat()
}
