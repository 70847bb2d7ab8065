//! Tables of numbers, read alike however they were saved, and in constant memory.
//!
//! [`lines`] cuts a stream into lines, [`row`] cuts a line into fields, and [`header`] finds the wanted columns among those.
//! [`loose`] reads the tables that have no named columns.

mod header;
mod lines;
mod loose;
mod quotes;
mod row;

pub use header::Columns;
pub use lines::Block;
pub use loose::{LooseRow, read_loose_rows};

use super::file::{name_of, open};
use super::number::finite_value;
use crate::math::base::error::{Result, ensure};
use header::TableLayout;
use lines::Lines;
use num_complex::Complex64;
use row::{Fields, Separation};
use std::io::Read;
use std::path::Path;

/// The most numbers in a table that is held in memory at once.
const MOST_NUMBERS: usize = 20_000_000;
/// A row counts as so many more numbers, for the memory that it takes itself.
const ROW_OVERHEAD: usize = 8;

/// A table with named columns, positioned at its first row.
pub struct Table {
    lines: Lines,
    layout: TableLayout,
}

/// Turns lines into rows of numbers, on any thread.
#[derive(Clone)]
pub struct RowReader {
    layout: TableLayout,
    fields: Fields,
}

impl Table {
    /// Skips any title, and finds the columns in the header.
    pub fn new(source: Box<dyn Read + Send>, columns: &Columns) -> Result<Self> {
        let mut lines = Lines::new(source)?;
        Ok(Self { layout: TableLayout::find(&mut lines, columns)?, lines })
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
        let found = self.fields.len();
        let width = self.layout.width;
        if found == 0 {
            return Ok(false);
        }
        // Fields that are not wanted may be missing at the end, but only where a separator shows that none is missing earlier.
        let is_short = found < width
            && (self.fields.separator.is_none() || self.layout.places.iter().any(|&place| place >= found));
        ensure!(
            !is_short && found <= width,
            Parse,
            "line {number}: the row has {found} values, but the table has {width} columns"
        );
        let start = out.len();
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

fn real_part(value: Complex64) -> Result<f64> {
    ensure!(value.im == 0.0, Parse, "{value} is not real");
    Ok(value.re)
}

fn real_parts(values: &[Complex64], line: usize) -> Result<Vec<f64>> {
    values.iter().map(|&value| real_part(value).map_err(|error| error.within(format!("line {line}")))).collect()
}

fn rows_in(source: Box<dyn Read + Send>, columns: &Columns) -> Result<Vec<Vec<f64>>> {
    let mut table = Table::new(source, columns)?;
    let mut reader = table.row_reader();
    let mut block = Block::default();
    let mut rows = Vec::new();
    while table.read_block(&mut block, 1)? {
        for (number, line) in block.lines() {
            let mut values = Vec::new();
            if reader.read(number, line, &mut values)? {
                rows.push(real_parts(&values, number)?);
            }
        }
        ensure!(
            rows.len() * (columns.names.len() + ROW_OVERHEAD) <= MOST_NUMBERS,
            Limit,
            "the table is past the limit of {} rows",
            rows.len() - 1
        );
    }
    Ok(rows)
}

/// Every row of a table of real numbers.
pub fn read_rows(path: &Path, columns: &Columns) -> Result<Vec<Vec<f64>>> {
    rows_in(open(path)?, columns).map_err(|error| error.within(name_of(path)))
}

/// The numbers of a command-line argument, which spaces, commas or semicolons separate.
pub fn numbers_in(text: &str) -> Result<Vec<f64>> {
    // As in `1,5; 2,5`.
    let has_decimal_commas = text.contains(';')
        && !text.contains('.')
        && text.split([';', ' ']).all(|word| word.matches(',').count() <= 1 && !word.ends_with(','));
    let words = text.split(|letter: char| {
        letter.is_whitespace() || ";[]".contains(letter) || (letter == ',' && !has_decimal_commas)
    });
    words.filter(|word| !word.is_empty()).map(|word| real_part(finite_value(word)?)).collect()
}
