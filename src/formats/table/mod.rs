//! Tables of numbers, read alike however they were saved, and in constant memory.

mod header;
mod lines;
mod quotes;
mod row;

pub use header::Columns;
pub use lines::Block;

use super::file::{name_of, open};
use super::number::finite_value;
use crate::base::error::{Result, ensure, error};
use header::{Layout, is_data};
use lines::Lines;
use num_complex::Complex64;
use row::{Fields, Separation};
use std::io::Read;
use std::path::Path;

/// The most numbers in a table that is held in memory at once.
const MOST_NUMBERS: usize = 20_000_000;

/// A table with named columns, positioned at its first row.
pub struct Table {
    lines: Lines,
    layout: Layout,
}

/// Turns lines into rows of numbers, on any thread.
#[derive(Clone)]
pub struct RowReader {
    layout: Layout,
    fields: Fields,
}

impl Table {
    /// Skips any title, and finds the columns in the header.
    pub fn new(source: Box<dyn Read + Send>, columns: &Columns) -> Result<Self> {
        let mut lines = Lines::new(source)?;
        Ok(Self { layout: Layout::find(&mut lines, columns)?, lines })
    }

    /// Reads the next lines, up to `count`. Returns whether there were any.
    pub fn read_block(&mut self, block: &mut Block, count: usize) -> Result<bool> {
        self.lines.read_block(block, count)
    }

    /// A reader for this table's lines.
    pub fn row_reader(&self) -> RowReader {
        RowReader { layout: self.layout.clone(), fields: Fields::default() }
    }
}

impl RowReader {
    /// Appends a line's values in the order of the columns asked for. Returns `false` for a comment or an empty row; an
    /// error appends nothing.
    pub fn read(&mut self, number: usize, line: &[u8], out: &mut Vec<Complex64>) -> Result<bool> {
        // The header's separator goes first, since a column of text may hold any other.
        if let Some(byte) = self.layout.separator
            && let Ok(is_row) = self.read_as(Separation::At(byte), number, line, out)
        {
            return Ok(is_row);
        }
        self.read_as(if self.layout.width == 1 { Separation::OneColumn } else { Separation::Own }, number, line, out)
    }

    fn read_as(
        &mut self,
        separation: Separation,
        number: usize,
        line: &[u8],
        out: &mut Vec<Complex64>,
    ) -> Result<bool> {
        self.fields.split(line, separation);
        let (found, width, start) = (self.fields.len(), self.layout.width, out.len());
        if found == 0 {
            return Ok(false);
        }
        let is_short = found < width
            && (self.fields.separator.is_none() || self.layout.places.iter().any(|&place| place >= found));
        ensure!(
            !is_short && found <= width,
            Parse,
            "line {number}: the row has {found} values, but the table has {width} columns"
        );
        for (&place, name) in self.layout.places.iter().zip(&self.layout.names) {
            match self.fields.value(line, place) {
                Ok(value) => out.push(value),
                Err(error) => {
                    out.truncate(start);
                    return Err(error.within(format!("line {number}, column {} ({name})", place + 1)));
                }
            }
        }
        Ok(true)
    }
}

fn real_parts(values: &[Complex64], line: usize) -> Result<Vec<f64>> {
    values
        .iter()
        .map(
            |value| if value.im == 0.0 { Ok(value.re) } else { Err(error!(Parse, "line {line}: {value} is not real")) },
        )
        .collect()
}

/// Every row of a table of real numbers.
pub fn read_rows(path: &Path, columns: &Columns) -> Result<Vec<Vec<f64>>> {
    let source = open(path)?;
    let read = || {
        let mut table = Table::new(source, columns)?;
        let (mut reader, mut block, mut rows) = (table.row_reader(), Block::default(), Vec::new());
        while table.read_block(&mut block, 1)? {
            for (number, line) in block.lines() {
                let mut values = Vec::new();
                if reader.read(number, line, &mut values)? {
                    rows.push(real_parts(&values, number)?);
                }
            }
            ensure!(
                rows.len() * (columns.names.len() + 8) <= MOST_NUMBERS,
                Limit,
                "the table is past the limit of {} rows",
                rows.len() - 1
            );
        }
        Ok(rows)
    };
    read().map_err(|error: crate::base::error::Error| error.within(name_of(path)))
}

/// One line of a table without named columns.
pub struct LooseRow {
    /// The line's number.
    pub line: usize,
    /// Its numbers, without a label before them.
    pub values: Vec<Complex64>,
    /// The same as they were written, without spaces.
    pub words: Vec<String>,
    /// Whether there was such a label.
    pub has_label: bool,
    /// Whether an empty row or a title stands between it and the row before.
    pub follows_gap: bool,
}

impl LooseRow {
    /// The numbers, which must be real.
    pub fn real(&self) -> Result<Vec<f64>> {
        real_parts(&self.values, self.line)
    }
}

/// Whether a row's first field names it, rather than standing for a number that is missing or spoilt.
fn is_label(text: &str) -> bool {
    let is_gap =
        ["na", "n/a", "n.a.", "null", "none", "nil", "missing"].iter().any(|gap| text.eq_ignore_ascii_case(gap));
    let has_decimal = text.split([' ', '=', ':']).any(|word| word.contains('.') && word.parse::<f64>().is_ok());
    text.starts_with(char::is_alphabetic) && !is_gap && !has_decimal
}

/// The rows of a table that may differ in length. Lines of words are titles or headers.
pub fn read_loose_rows(path: &Path) -> Result<Vec<LooseRow>> {
    let source = open(path)?;
    let read = || {
        let (mut lines, mut block, mut fields) = (Lines::new(source)?, Block::default(), Fields::default());
        let (mut rows, mut follows_gap, mut total) = (Vec::new(), false, 0);
        while lines.read_block(&mut block, 1)? {
            for (number, line) in block.lines() {
                fields.split(line, Separation::Own);
                if !is_data(&fields, line) {
                    follows_gap |= !line.trim_ascii_start().starts_with(b"#");
                    continue;
                }
                let has_label = is_label(fields.text(line, 0)) && !fields.is_number(line, 0);
                let value = |k: usize| {
                    fields.value(line, k).map_err(|error| error.within(format!("line {number}, column {}", k + 1)))
                };
                let values: Vec<_> = (usize::from(has_label)..fields.len()).map(value).collect::<Result<_>>()?;
                total += values.len() + 8;
                ensure!(total <= MOST_NUMBERS, Limit, "line {number}: more than the limit of {MOST_NUMBERS} numbers");
                let words = (usize::from(has_label)..fields.len())
                    .map(|k| fields.text(line, k).split_whitespace().collect())
                    .collect();
                rows.push(LooseRow {
                    line: number,
                    values,
                    words,
                    has_label,
                    follows_gap: std::mem::take(&mut follows_gap),
                });
            }
        }
        Ok(rows)
    };
    read().map_err(|error: crate::base::error::Error| error.within(name_of(path)))
}

/// The numbers of a command-line argument, which spaces, commas or semicolons separate.
pub fn numbers_in(text: &str) -> Result<Vec<f64>> {
    let has_decimal_commas = text.contains(';')
        && !text.contains('.')
        && text.split([';', ' ']).all(|word| word.matches(',').count() <= 1 && !word.ends_with(','));
    let words = text.split(|letter: char| {
        letter.is_whitespace() || ";[]".contains(letter) || (letter == ',' && !has_decimal_commas)
    });
    let real = |word: &str| {
        let value = finite_value(word)?;
        if value.im == 0.0 { Ok(value.re) } else { Err(error!(Parse, "{value} is not real")) }
    };
    words.filter(|word| !word.is_empty()).map(real).collect()
}
