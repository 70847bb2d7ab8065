//! Printing that never panics, and the shapes of tables and numbers.

use serde_json::{Value, json};
use sparseres::Complex64;
use sparseres::internal::{name_of, write_atomically};
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Why the program stops early.
pub enum Failure {
    /// The data is wrong, or cannot be read or solved. The exit status is 1.
    Input(String),
    /// The flags are wrong. The exit status is 2.
    Usage(String),
    /// Whoever reads the output has stopped reading, which is no error.
    ClosedPipe,
}

impl From<sparseres::Error> for Failure {
    fn from(error: sparseres::Error) -> Self {
        // The library's advice cannot name the program's flag.
        Self::Input(error.to_string().replace("raise the limit on columns", "raise it with --max-columns"))
    }
}

/// Names the file that an error is about.
pub fn about(path: &Path) -> impl Fn(sparseres::Error) -> Failure {
    move |error| match error.into() {
        Failure::Input(message) => Failure::Input(format!("{}: {message}", name_of(path))),
        other => other,
    }
}

/// Writes a line to standard error. There is nowhere to report a failure of that.
pub fn warn(kind: &str, message: impl Display) {
    let _ = std::io::stderr().write_all(format!("sparseres: {kind}: {message}\n").as_bytes());
}

pub fn write(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = std::io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush()).map_err(|cause| match cause.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Input(format!("cannot write to standard output: {cause}")),
    })
}

/// Writes a document to a file, or to standard output for `-`. Returns whether it took standard output.
pub fn write_document(path: Option<&PathBuf>, text: impl FnOnce() -> String) -> Result<bool, Failure> {
    let Some(path) = path else { return Ok(false) };
    let is_standard_output = path.as_os_str() == "-";
    if is_standard_output {
        write(text().as_bytes())?;
    } else {
        write_atomically(path, text().as_bytes())?;
    }
    Ok(is_standard_output)
}

/// Whether two paths lead to one file that exists.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

pub struct Output {
    pub json: bool,
}

impl Output {
    /// Prints whichever form was asked for.
    pub fn print(&self, json: impl FnOnce() -> Value, text: impl FnOnce() -> String) -> Result<(), Failure> {
        write(if self.json { format!("{}\n", json()) } else { text() }.as_bytes())
    }
}

pub fn complex_json(values: &[Complex64]) -> Value {
    values.iter().map(|value| json!([value.re, value.im])).collect()
}

/// The fewest digits that give the double back.
fn full_real_text(value: f64) -> String {
    if value == 0.0 || (1e-4..1e12).contains(&value.abs()) { format!("{}", value + 0.0) } else { format!("{value:e}") }
}

/// A number to twelve significant digits, without trailing zeros.
pub fn real_text(value: f64) -> String {
    full_real_text(format!("{value:.11e}").parse().unwrap_or(value))
}

fn with_parts(value: Complex64, part_text: fn(f64) -> String) -> String {
    match (value.re, value.im) {
        (re, 0.0) => part_text(re),
        (0.0, im) => format!("{}i", part_text(im)),
        (re, im) => format!("{} {} {}i", part_text(re), if im < 0.0 { '-' } else { '+' }, part_text(im.abs())),
    }
}

pub fn complex_text(value: Complex64) -> String {
    with_parts(value, real_text)
}

/// For a number whose every digit is right.
pub fn full_complex_text(value: Complex64) -> String {
    with_parts(value, full_real_text)
}

pub fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// `1 root`, `2 roots`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rows of cells, with the columns aligned on the right.
pub fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let mut widths: Vec<usize> = Vec::new();
    for row in &rows {
        widths.resize(widths.len().max(row.len()), 0);
        for (cell, width) in row.iter().zip(&mut widths) {
            *width = cell.chars().count().max(*width);
        }
    }
    let pad = |(cell, width): (&String, &usize)| " ".repeat(width - cell.chars().count()) + cell;
    rows.iter().map(|row| joined(row.iter().zip(&widths).map(pad), "  ") + "\n").collect()
}

/// A table under a header; nothing if it has no rows.
pub fn headed_table(
    header: impl IntoIterator<Item = impl Display>,
    rows: impl ExactSizeIterator<Item = Vec<String>>,
) -> String {
    let header = (rows.len() > 0).then(|| header.into_iter().map(|name| name.to_string()).collect());
    table(header.into_iter().chain(rows))
}

/// One value on each line, after its name.
pub fn labelled(lines: &[(&str, String)]) -> String {
    lines.iter().map(|(name, value)| format!("{name:<16}{value}\n")).collect()
}
