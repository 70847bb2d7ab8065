//! The answer of each row as one line of JSON or of CSV.

use super::queue::{BlockText, RowMessage};
use crate::output::Failure;
use crate::solution::{push_count, push_csv_cell, push_json_fields};
use serde_json::json;
use sparseres::{Plan, Solution};

/// A row's solution, or why it has none.
pub type RowAnswer<'a> = Result<&'a Solution, String>;

pub enum LineStyle {
    /// With the names of the unknowns, as a list in JSON.
    Json { variables: String },
    /// With the number of cells that every line has for roots.
    Csv { cells: usize },
}

pub struct RowFormat {
    pub style: LineStyle,
    /// The table's name, for messages.
    pub file: String,
}

pub fn csv_header(plan: &Plan) -> Result<Vec<u8>, Failure> {
    // A spreadsheet would run a cell that starts like a formula.
    let cell = |name: &String, k: usize| {
        format!("{}{name} ({k})", if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" })
    };
    let roots =
        (1..=plan.root_bound().unwrap_or(0)).flat_map(|k| plan.variables().iter().map(move |name| cell(name, k)));
    let failure = || Failure::Input("cannot write the header".into());
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["status", "roots"].map(String::from).into_iter().chain(roots)).map_err(|_| failure())?;
    writer.into_inner().map_err(|_| failure())
}

fn push_json_line(out: &mut Vec<u8>, variables: &str, line: usize, answer: &RowAnswer) {
    out.push(b'{');
    match answer {
        Ok(solution) => push_json_fields(out, variables, solution),
        Err(error) => {
            let error = json!(error);
            let fields =
                format!(r#""variables":{variables},"complete":false,"line":{line},"error":{error},"roots":[]"#);
            out.extend_from_slice(fields.as_bytes());
        }
    }
    out.extend_from_slice(b"}\n");
}

fn push_csv_line(out: &mut Vec<u8>, cells: usize, answer: &RowAnswer) {
    let status = match answer {
        Ok(solution) if solution.is_certified() => "certified,",
        Ok(solution) if solution.is_complete() => "complete,",
        Ok(_) => "incomplete,",
        Err(_) => "error,",
    };
    out.extend_from_slice(status.as_bytes());
    push_count(out, answer.as_ref().map_or(0, |solution| solution.roots().len()));
    let mut written = 0;
    for &value in answer.iter().flat_map(|solution| solution.roots()).flat_map(|root| root.x) {
        push_csv_cell(out, value);
        written += 1;
    }
    out.resize(out.len() + cells.saturating_sub(written), b',');
    out.push(b'\n');
}

impl RowFormat {
    /// Appends the answer to one line of the table, and its message if it has one.
    pub fn push(&self, text: &mut BlockText, line: usize, answer: RowAnswer) {
        match &self.style {
            LineStyle::Json { variables } => push_json_line(&mut text.bytes, variables, line, &answer),
            LineStyle::Csv { cells } => push_csv_line(&mut text.bytes, *cells, &answer),
        }
        match answer {
            Ok(solution) => {
                if let Some(warning) = solution.warning() {
                    text.messages.push(RowMessage::Warning(format!("{}: line {line}: {warning}", self.file)));
                }
            }
            Err(error) => text.messages.push(RowMessage::Error(format!("{}: {error}", self.file))),
        }
    }
}
