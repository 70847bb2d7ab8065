//! Finds a table's header among the lines before its first row, and the wanted columns in it.

use super::lines::{Block, Lines};
use super::row::{Fields, Separation};
use crate::math::base::error::{Error, Result, ensure, error};
use crate::problem::files::file::decode;
use crate::problem::files::number::quoted;
use crate::problem::system::abridged;
use rustc_hash::FxHashMap;

/// The columns that a table must have.
pub struct Columns {
    /// Their names, in the order that a table without a header has them.
    pub names: Vec<String>,
    /// Other names that a header may use, each with the one that it stands for.
    pub aliases: &'static [(&'static str, &'static str)],
    /// Whether a header of unknown names is an error. If not, the columns are taken in order.
    pub is_strict: bool,
}

/// Where the wanted columns stand in the rows of one table.
#[derive(Clone)]
pub struct TableLayout {
    pub names: Vec<String>,
    /// The field of each wanted column.
    pub places: Vec<usize>,
    /// The number of fields in a row.
    pub width: usize,
    /// The header's separator, if the table has columns that are ignored. Those may hold text with any other separator.
    pub separator: Option<u8>,
}

/// A line before the first row, read as the names of columns.
struct Heading {
    /// The line's number.
    number: usize,
    names: Vec<String>,
}

/// A line that names every wanted column, and so is the header unless a later one does too.
struct HeaderCandidate {
    /// An error counts only if the line turns out to be the header.
    layout: Result<TableLayout>,
    is_comment: bool,
}

/// Whether a line is mostly numbers. If just half of it is, its first field decides.
pub fn is_data(fields: &Fields, line: &[u8]) -> bool {
    let filled = (0..fields.len()).filter(|&k| !fields.text(line, k).is_empty()).count();
    let numbers = (0..fields.len()).filter(|&k| fields.is_number(line, k)).count();
    2 * numbers > filled || (numbers > 0 && 2 * numbers == filled && fields.is_number(line, 0))
}

/// Whether a line holds nothing but units, as spreadsheets have under a header.
fn is_units(fields: &Fields, line: &[u8]) -> bool {
    const UNITS: &str =
        "- m cm mm µm nm pm å angstrom in px pixel pixels ° deg degree degrees rad radian radians s kg %";
    let is_unit = |text: &str| {
        let is_bracketed = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
        text.is_empty() || is_bracketed || UNITS.split(' ').any(|unit| unit == text.to_lowercase())
    };
    let has_digit = line.iter().any(u8::is_ascii_digit);
    fields.len() > 0 && !has_digit && (0..fields.len()).all(|k| is_unit(fields.text(line, k)))
}

/// Refuses a table of angles whose header has one of the marks of radians. A strict table holds parameters, which may be in
/// any unit.
fn ensure_degrees(number: usize, line: &[u8], columns: &Columns, marks: &[&str]) -> Result<()> {
    let has_radians = marks.iter().any(|mark| decode(line).to_lowercase().contains(mark));
    ensure!(
        columns.is_strict || !has_radians,
        Parse,
        "line {number}: the header says radians, but angles are in degrees"
    );
    Ok(())
}

/// The text without a unit in brackets at its end. An index such as `[2]` is no unit.
fn without_unit(text: &str) -> &str {
    let is_index = |inner: &str| inner.strip_suffix(']').is_some_and(|digits| digits.parse::<i64>().is_ok());
    match text.rsplit_once(['(', '[']) {
        Some((before, inner)) if inner.ends_with([')', ']']) && !is_index(inner) => before,
        _ => text,
    }
}

/// The names in a line, without a comment sign before them or units such as `(mm)` after them.
fn names_in(line: &[u8]) -> Vec<String> {
    let text = decode(line);
    let parts = text.trim_start().trim_start_matches(['#', '%']).split_inclusive([')', ']']);
    let plain: String = parts.map(without_unit).collect();
    let mut fields = Fields::default();
    fields.split(plain.as_bytes(), Separation::Own);
    (0..fields.len()).map(|k| fields.text(plain.as_bytes(), k).into()).collect()
}

impl Columns {
    /// The fields that each name could be. Case counts only between names that differ in nothing else.
    fn matches(&self, header: &[String]) -> Vec<Vec<usize>> {
        let fold = |name: &str| {
            let name = name.to_lowercase();
            self.aliases.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1.into())
        };
        // For each folded name: the fields that have it, and the number of wanted columns that do.
        let mut fields = FxHashMap::<String, Vec<usize>>::default();
        for (k, name) in header.iter().enumerate() {
            fields.entry(fold(name)).or_default().push(k);
        }
        let mut rivals = FxHashMap::<String, usize>::default();
        for name in &self.names {
            *rivals.entry(fold(name)).or_default() += 1;
        }
        let find = |name: &String| {
            let alike = fields.get(&fold(name)).cloned().unwrap_or_default();
            let exact: Vec<_> = alike.iter().copied().filter(|&k| header[k] == *name).collect();
            if exact.is_empty() && rivals[&fold(name)] == 1 { alike } else { exact }
        };
        self.names.iter().map(find).collect()
    }

    /// The layout of a table without a header that names every column, so that they are taken in order. The first row has
    /// `width` fields, and `heading` is the last line of words before it.
    fn in_order(&self, width: usize, heading: Option<Heading>) -> Result<TableLayout> {
        let count = self.names.len();
        // A line with a name for each field is a header all the same. Unknown names are an error unless the order is safe.
        if let Some(Heading { number, names }) = heading
            && names.len() == width
        {
            let matches = self.matches(&names);
            let is_misplaced = matches.iter().enumerate().any(|(k, found)| !found.is_empty() && *found != [k]);
            if let Some(missing) = matches.iter().position(Vec::is_empty)
                && (self.is_strict || is_misplaced || width != count)
            {
                let name = quoted(&self.names[missing]);
                let all = abridged(&self.names);
                return Err(error!(
                    Parse,
                    "line {number}: the header has no column {name}; the columns needed are {all}"
                ));
            }
        }
        Ok(TableLayout { names: self.names.clone(), places: (0..count).collect(), width: count, separator: None })
    }

    /// The layout that a line gives, or `None` unless it names every column.
    fn by_name(&self, heading: &Heading, line: &[u8], separator: Option<u8>) -> Option<Result<TableLayout>> {
        let Heading { number, ref names } = *heading;
        let matches = self.matches(names);
        if matches.iter().any(Vec::is_empty) {
            return None;
        }
        if let Some(twice) = matches.iter().position(|fields| fields.len() > 1) {
            let name = quoted(&self.names[twice]);
            return Some(Err(error!(Parse, "line {number}: the header names the column {name} twice")));
        }
        let layout = TableLayout {
            names: self.names.clone(),
            places: matches.iter().map(|fields| fields[0]).collect(),
            width: names.len(),
            separator: separator.filter(|_| names.len() > self.names.len()),
        };
        Some(ensure_degrees(number, line, self, &["(rad", "[rad"]).map(|()| layout))
    }

    fn no_table(&self) -> Error {
        error!(Parse, "there is no row of numbers, and no header with the columns {}", abridged(&self.names))
    }
}

impl HeaderCandidate {
    /// Whether the line is prose that only happens to hold the names, given the number of fields in the first row. Prose has
    /// more words than that, and is a comment, or stands above rows that can be read in order.
    fn is_prose(&self, width: usize, columns: &Columns) -> bool {
        let can_be_read_in_order = width == columns.names.len() && !columns.is_strict;
        match &self.layout {
            Ok(layout) => layout.width > width && (self.is_comment || can_be_read_in_order),
            Err(_) => self.is_comment,
        }
    }
}

impl TableLayout {
    /// Reads up to the first row. A title or a comment may hold the names too, so the last line that does is the header.
    pub fn find(lines: &mut Lines, columns: &Columns) -> Result<Self> {
        let mut block = Block::default();
        let mut fields = Fields::default();
        let mut candidate: Option<HeaderCandidate> = None;
        // The last line of words that does not name every column.
        let mut last_heading = None;
        while lines.read_block(&mut block, 1)? {
            let Some((number, line)) = block.lines().next() else { break };
            fields.split(line, Separation::Own);
            let width = fields.len();
            // A blank line counts as a comment here.
            let is_comment = width == 0;
            let follows_header = candidate.as_ref().is_some_and(|candidate| !candidate.is_comment);
            if is_comment && follows_header {
                continue;
            }
            let heading = Heading { number, names: names_in(line) };
            if let Some(layout) = columns.by_name(&heading, line, fields.separator) {
                candidate = Some(HeaderCandidate { layout, is_comment });
            } else if follows_header && is_units(&fields, line) {
                ensure_degrees(number, line, columns, &["rad"])?;
            } else if follows_header || is_data(&fields, line) {
                lines.pending = Some(block);
                return match candidate {
                    Some(candidate) if !candidate.is_prose(width, columns) => candidate.layout,
                    _ => columns.in_order(width, last_heading),
                };
            } else if !is_comment {
                last_heading = Some(heading);
            }
        }
        candidate.ok_or_else(|| columns.no_table())?.layout
    }
}
