//! Quoted fields. A quote opens one only where a field can start, so an inch mark within a text is an ordinary character.

use memchr::memchr;
use std::ops::Range;

/// Whether a byte could separate fields. `None` is the start or the end of the line.
fn is_field_boundary(byte: Option<&u8>) -> bool {
    byte.is_none_or(|byte| b",; \t".contains(byte))
}

#[derive(Debug, PartialEq)]
pub enum Quoted {
    /// Where it stands in the line, with both its quotes.
    Closed(Range<usize>),
    /// The line ends within it.
    Open,
    /// Text follows its closing quote, so the first was probably a stray one.
    Broken,
}

/// The quoted fields of a line, up to the first that is not closed. A doubled quote stands for one.
pub fn quoted_fields(line: &[u8]) -> impl Iterator<Item = Quoted> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let start = loop {
            let at = position + memchr(b'"', &line[position..])?;
            position = at + 1;
            if is_field_boundary(line[..at].last()) {
                break at;
            }
        };
        while let Some(distance) = memchr(b'"', &line[position..]) {
            position += distance + 1;
            match line.get(position) {
                Some(b'"') => position += 1,
                next if is_field_boundary(next) || next.is_some_and(|&byte| !byte.is_ascii()) => {
                    return Some(Quoted::Closed(start..position));
                }
                _ => return Some(Quoted::Broken),
            }
        }
        position = line.len();
        Some(Quoted::Open)
    })
}
