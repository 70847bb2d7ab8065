//! The fields of one line. Each line shows its own separator: semicolons before tabs before commas before spaces. A comma
//! that does not separate is a decimal comma.

use crate::base::error::Result;
use crate::formats::file::decode;
use crate::formats::number::{cell_value, finite_value};
use memchr::{memchr, memchr_iter};
use num_complex::Complex64;
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Fields {
    ranges: Vec<Range<usize>>,
    /// The fields of a line that has quotes or unusual spaces, which do not lie in it as they are.
    rewritten: Vec<String>,
    /// Whether white space separates, so that a missing field would shift the others unseen.
    pub is_spaced: bool,
}

/// Such a cell is a bad value, not the start of a comment.
fn is_spreadsheet_error(text: &[u8]) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"]
        .iter()
        .any(|error| text.starts_with(error.as_bytes()))
}

fn separator(line: &[u8], has_one_column: bool) -> Option<u8> {
    let has = |byte: u8| memchr(byte, line).is_some();
    let commas_lead_tabs = || line.windows(2).any(|pair| pair == b",\t");
    match () {
        () if has(b';') => Some(b';'),
        () if has(b'\t') && !commas_lead_tabs() => Some(b'\t'),
        () if has(b',') && !has_one_column => Some(b','),
        () => None,
    }
}

impl Fields {
    pub fn len(&self) -> usize {
        self.ranges.len().max(self.rewritten.len())
    }

    /// Splits a line. A comment, and empty fields at the end, are left out.
    pub fn split(&mut self, line: &[u8], has_one_column: bool) {
        self.ranges.clear();
        self.rewritten.clear();
        if memchr(b'"', line).is_some() || !line.is_ascii() {
            return self.split_rewriting(&decode(line), has_one_column);
        }

        let starts_comment = |&at: &usize| {
            (line[..at].trim_ascii().is_empty() || line[at - 1] == b' ' || line.get(at + 1).is_none_or(|&b| b == b' '))
                && !is_spreadsheet_error(&line[at..])
        };
        let line = line[..memchr_iter(b'#', line).find(starts_comment).unwrap_or(line.len())].trim_ascii_end();
        let line = line.strip_suffix(b";").filter(|rest| rest.contains(&b' ') && !rest.contains(&b';')).unwrap_or(line);
        let mut start = 0;
        let mut push = |end: usize| self.ranges.push(std::mem::replace(&mut start, end + 1)..end);
        // Tabs that align, doubled or beside spaces, are just white space.
        let is_aligned =
            || line.trim_ascii().windows(2).any(|pair| pair == b"\t\t") && !line.iter().any(u8::is_ascii_alphabetic);
        let is_spacing =
            |byte: u8| byte == b'\t' && (is_aligned() || line.starts_with(b"\t") || has_spaced_numbers(line));
        let separator = separator(line, has_one_column).filter(|&byte| !is_spacing(byte));
        self.is_spaced = separator.is_none();
        match separator {
            Some(byte) => memchr_iter(byte, line).chain([line.len()]).for_each(&mut push),
            None => {
                memchr::memchr2_iter(b' ', b'\t', line).chain([line.len()]).for_each(&mut push);
                self.ranges.retain(|range| !range.is_empty());
            }
        }
        while self.ranges.last().is_some_and(|range| line[range.clone()].trim_ascii().is_empty()) {
            self.ranges.pop();
        }
    }

    fn split_rewriting(&mut self, line: &str, has_one_column: bool) {
        let line: String =
            line.chars().map(|letter| if letter.is_whitespace() && letter != '\t' { ' ' } else { letter }).collect();
        let line = line.trim_matches(' ');
        let unquoted: String = line.split('"').step_by(2).collect();
        let line = if unquoted.contains(" #") { line.rsplit_once(" #").map_or(line, |parts| parts.0) } else { line };
        let delimiter = separator(unquoted.split(" #").next().unwrap_or("").as_bytes(), has_one_column).unwrap_or(b' ');
        self.is_spaced = delimiter == b' ';
        let mut reader = csv::ReaderBuilder::new();
        reader
            .has_headers(false)
            .delimiter(delimiter)
            .comment((!is_spreadsheet_error(line.as_bytes())).then_some(b'#'))
            .trim(csv::Trim::All)
            .buffer_capacity(line.len() + 1);
        let record = reader
            .from_reader(line.as_bytes())
            .into_records()
            .next()
            .and_then(|record| record.ok())
            .unwrap_or_default();
        self.rewritten.extend(
            record
                .iter()
                .filter(|field| delimiter != b' ' || !field.is_empty())
                .map(|field| field.trim_matches('"').into()),
        );
        while self.rewritten.last().is_some_and(String::is_empty) {
            self.rewritten.pop();
        }
    }

    pub fn text<'a>(&'a self, line: &'a [u8], index: usize) -> &'a str {
        self.rewritten.get(index).map_or_else(
            || std::str::from_utf8(line[self.ranges[index].clone()].trim_ascii()).unwrap_or(""),
            String::as_str,
        )
    }

    /// Whether a field is written as a number, usable or not.
    pub fn is_number(&self, line: &[u8], index: usize) -> bool {
        cell_value(self.text(line, index).trim_matches(['(', ')'])).is_some()
    }

    #[inline]
    pub fn value(&self, line: &[u8], index: usize) -> Result<Complex64> {
        let plain = self
            .ranges
            .get(index)
            .and_then(|range| fast_float2::parse::<f64, _>(line[range.clone()].trim_ascii()).ok());
        plain
            .filter(|value| value.is_finite())
            .map_or_else(|| finite_value(self.text(line, index)), |value| Ok(value.into()))
    }
}

/// Whether spaces stand between the numbers of a line, so that they separate as its tabs do.
fn has_spaced_numbers(line: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_digit() || b" \t.,+-eE".contains(byte);
    memchr(b' ', line).is_some() && line.iter().all(is_plain)
}
