//! The fields of one line. Unless its table has shown a separator, each line shows its own: semicolons before tabs before
//! commas before spaces. A comma that does not separate is a decimal comma.

use super::quotes::{Quoted, quoted_fields};
use crate::math::base::error::Result;
use crate::problem::files::file::decode;
use crate::problem::files::number::{cell_value, finite_value};
use memchr::{memchr, memchr_iter, memchr2_iter};
use num_complex::Complex64;
use std::ops::Range;

/// How a line is to be split.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separation {
    /// As the line itself shows.
    Own,
    /// The same, but never at a comma.
    OneColumn,
    /// At this byte.
    At(u8),
}

/// The fields of the line that was split last. Each method must be given that same line.
#[derive(Clone, Default)]
pub struct Fields {
    ranges: Vec<Range<usize>>,
    /// The line in UTF-8, with plain spaces and minus signs. Empty if it was ASCII already.
    plain: String,
    /// The line with letters in place of its quoted fields, so that nothing within them separates.
    masked: Vec<u8>,
    /// `None` where white space separates, so that a missing field would shift the others unseen.
    pub separator: Option<u8>,
}

/// Such a cell is a bad value, not the start of a comment.
fn is_spreadsheet_error(text: &[u8]) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"]
        .iter()
        .any(|error| text.starts_with(error.as_bytes()))
}

/// The line without its comment, and without the semicolon that ends a row of a matrix in MATLAB. A `#` starts a comment
/// at either end of the line, or beside a space.
fn content(line: &[u8]) -> &[u8] {
    let starts_comment = |&at: &usize| {
        (line[..at].trim_ascii().is_empty() || line[at - 1] == b' ' || line.get(at + 1).is_none_or(|&b| b == b' '))
            && !is_spreadsheet_error(&line[at..])
    };
    let line = line[..memchr_iter(b'#', line).find(starts_comment).unwrap_or(line.len())].trim_ascii_end();
    line.strip_suffix(b";").filter(|rest| rest.contains(&b' ') && !rest.contains(&b';')).unwrap_or(line)
}

/// Whether a line's tabs only align its numbers, as they do when doubled, leading, or beside spaces.
fn has_aligning_tabs(line: &[u8]) -> bool {
    let is_of_number = |byte: &u8| byte.is_ascii_digit() || b" \t.,+-eE".contains(byte);
    let has_doubled = line.trim_ascii().windows(2).any(|pair| pair == b"\t\t");
    (has_doubled && !line.iter().any(u8::is_ascii_alphabetic))
        || line.starts_with(b"\t")
        || (line.contains(&b' ') && line.iter().all(is_of_number))
}

/// The byte that separates a line's fields, or `None` for white space.
fn separator(line: &[u8], separation: Separation) -> Option<u8> {
    let has = |byte: u8| memchr(byte, line).is_some();
    if let Separation::At(byte) = separation {
        Some(byte)
    } else if has(b';') {
        Some(b';')
    } else if has(b'\t') && !line.windows(2).any(|pair| pair == b",\t") {
        (!has_aligning_tabs(line)).then_some(b'\t')
    } else {
        (has(b',') && separation == Separation::Own).then_some(b',')
    }
}

/// Copies a line to `masked`, with its quoted fields overwritten.
fn mask_quoted_fields(line: &[u8], masked: &mut Vec<u8>) {
    line.clone_into(masked);
    for field in quoted_fields(line) {
        if let Quoted::Closed(range) = field {
            // Digits keep a row of quoted numbers a row of numbers.
            let is_text = line[range.clone()].iter().any(|byte| byte.is_ascii_alphabetic() && !b"eE".contains(byte));
            masked[range].fill(if is_text { b'x' } else { b'0' });
        }
    }
}

impl Fields {
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Splits a line. A comment, and empty fields at the end, are left out.
    pub fn split(&mut self, given: &[u8], separation: Separation) {
        self.plain.clear();
        if !given.is_ascii() {
            self.plain.extend(decode(given).chars().map(|letter| match letter {
                '−' => '-',
                _ if letter.is_whitespace() && !letter.is_ascii() => ' ',
                _ => letter,
            }));
        }
        let mut line = if self.plain.is_empty() { given } else { self.plain.as_bytes() };
        if memchr(b'"', line).is_some() {
            mask_quoted_fields(line, &mut self.masked);
            line = &self.masked;
        }

        let line = content(line);
        self.ranges.clear();
        self.separator = separator(line, separation);
        // Each field starts just after the end of the one before.
        let mut start = 0;
        let mut range_to = |end: usize| std::mem::replace(&mut start, end + 1)..end;
        match self.separator {
            Some(byte) => self.ranges.extend(memchr_iter(byte, line).chain([line.len()]).map(range_to)),
            None => {
                let ranges = memchr2_iter(b' ', b'\t', line).chain([line.len()]).map(&mut range_to);
                self.ranges.extend(ranges.filter(|range| !range.is_empty()));
            }
        }
        while self.len() > 0 && self.bytes(given, self.len() - 1).is_empty() {
            self.ranges.pop();
        }
    }

    /// A field without the spaces and quotes round it.
    #[inline]
    fn bytes<'a>(&'a self, line: &'a [u8], index: usize) -> &'a [u8] {
        let line = if self.plain.is_empty() { line } else { self.plain.as_bytes() };
        match line[self.ranges[index].clone()].trim_ascii() {
            [b'"', inner @ .., b'"'] => inner.trim_ascii(),
            field => field,
        }
    }

    pub fn text<'a>(&'a self, line: &'a [u8], index: usize) -> &'a str {
        std::str::from_utf8(self.bytes(line, index)).unwrap_or("")
    }

    /// Whether a field is written as a number, usable or not.
    pub fn is_number(&self, line: &[u8], index: usize) -> bool {
        cell_value(self.text(line, index).trim_matches(['(', ')'])).is_some()
    }

    /// A field's finite value. Nearly all fields are plain decimals, and take the fast way.
    #[inline]
    pub fn value(&self, line: &[u8], index: usize) -> Result<Complex64> {
        match fast_float2::parse::<f64, _>(self.bytes(line, index)) {
            Ok(value) if value.is_finite() => Ok(value.into()),
            _ => finite_value(self.text(line, index)),
        }
    }
}
