//! Tables without named columns, whose rows may differ in length and may start with a label.

use super::header::is_data;
use super::lines::{Block, Lines};
use super::row::{Fields, Separation};
use super::{MOST_NUMBERS, ROW_OVERHEAD, real_parts};
use crate::math::base::error::{Result, ensure};
use crate::problem::files::file::{name_of, open};
use num_complex::Complex64;
use std::io::Read;
use std::path::Path;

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

/// Whether a row's first field names it, rather than standing for a number that is missing or spoilt.
fn is_label(text: &str) -> bool {
    let is_missing =
        ["na", "n/a", "n.a.", "null", "none", "nil", "missing"].iter().any(|word| text.eq_ignore_ascii_case(word));
    let has_decimal = text.split([' ', '=', ':']).any(|word| word.contains('.') && word.parse::<f64>().is_ok());
    text.starts_with(char::is_alphabetic) && !is_missing && !has_decimal
}

impl LooseRow {
    /// The row of a line that has been split, and that follows no gap.
    fn new(number: usize, line: &[u8], fields: &Fields) -> Result<Self> {
        let has_label = is_label(fields.text(line, 0)) && !fields.is_number(line, 0);
        let places = usize::from(has_label)..fields.len();
        let value =
            |k: usize| fields.value(line, k).map_err(|error| error.within(format!("line {number}, column {}", k + 1)));
        let values = places.clone().map(value).collect::<Result<_>>()?;
        let words = places.map(|k| fields.text(line, k).split_whitespace().collect()).collect();
        Ok(Self { line: number, values, words, has_label, follows_gap: false })
    }

    /// The numbers, which must be real.
    pub fn real(&self) -> Result<Vec<f64>> {
        real_parts(&self.values, self.line)
    }
}

fn loose_rows_in(source: Box<dyn Read + Send>) -> Result<Vec<LooseRow>> {
    let mut lines = Lines::new(source)?;
    let mut block = Block::default();
    let mut fields = Fields::default();
    let mut rows = Vec::new();
    let mut follows_gap = false;
    let mut total = 0;
    while lines.read_block(&mut block, 1)? {
        for (number, line) in block.lines() {
            fields.split(line, Separation::Own);
            if !is_data(&fields, line) {
                // A comment makes no gap.
                follows_gap |= !line.trim_ascii_start().starts_with(b"#");
                continue;
            }
            let row = LooseRow { follows_gap, ..LooseRow::new(number, line, &fields)? };
            total += row.values.len() + ROW_OVERHEAD;
            ensure!(total <= MOST_NUMBERS, Limit, "line {number}: more than the limit of {MOST_NUMBERS} numbers");
            rows.push(row);
            follows_gap = false;
        }
    }
    Ok(rows)
}

/// The rows of a table that may differ in length. Lines of words are titles or headers.
pub fn read_loose_rows(path: &Path) -> Result<Vec<LooseRow>> {
    loose_rows_in(open(path)?).map_err(|error| error.within(name_of(path)))
}
