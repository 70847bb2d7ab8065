//! Finds a table's header among the lines before its first row, and the wanted columns in it.

use super::lines::{Block, Lines};
use super::row::{Fields, Separation};
use crate::base::error::{Result, ensure, error};
use crate::formats::file::decode;
use crate::formats::number::quoted;
use crate::poly::system::abridged;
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

#[derive(Clone)]
pub struct Layout {
    pub names: Vec<String>,
    /// The field of each wanted column.
    pub places: Vec<usize>,
    pub width: usize,
    /// That of the header, if the table has columns that are ignored.
    pub separator: Option<u8>,
}

/// Whether a line is mostly numbers.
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

/// Refuses a table of angles whose header has one of the marks of radians. Parameters may be in any unit.
fn ensure_degrees(number: usize, line: &[u8], columns: &Columns, marks: &[&str]) -> Result<()> {
    let has_radians = marks.iter().any(|mark| decode(line).to_lowercase().contains(mark));
    ensure!(
        columns.is_strict || !has_radians,
        Parse,
        "line {number}: the header says radians, but angles are in degrees"
    );
    Ok(())
}

/// The names in a line, without a comment sign before them or units such as `(mm)` after them.
fn names_in(line: &[u8]) -> Vec<String> {
    let (text, mut plain) = (decode(line), String::new());
    for part in text.trim_start().trim_start_matches(['#', '%']).split_inclusive([')', ']']) {
        let is_index = |inner: &str| inner.ends_with(']') && inner[..inner.len() - 1].parse::<i64>().is_ok();
        plain += part
            .rsplit_once(['(', '['])
            .filter(|(_, inner)| inner.ends_with([')', ']']) && !is_index(inner))
            .map_or(part, |parts| parts.0);
    }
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
        let (mut fields, mut rivals) = (FxHashMap::<_, Vec<usize>>::default(), FxHashMap::<_, usize>::default());
        header.iter().enumerate().for_each(|(k, name)| fields.entry(fold(name)).or_default().push(k));
        self.names.iter().for_each(|name| *rivals.entry(fold(name)).or_default() += 1);
        let find = |name: &String| {
            let alike = fields.get(&fold(name)).cloned().unwrap_or_default();
            let exact: Vec<_> = alike.iter().copied().filter(|&k| header[k] == *name).collect();
            if exact.is_empty() && rivals[&fold(name)] == 1 { alike } else { exact }
        };
        self.names.iter().map(find).collect()
    }

    /// The layout of a table whose first row has `width` fields, and whose last line before that names not every column.
    fn in_order(&self, width: usize, before: Option<(usize, Vec<String>)>) -> Result<Layout> {
        let count = self.names.len();
        if let Some((line, header)) = before.filter(|(_, header)| header.len() == width) {
            let matches = self.matches(&header);
            let is_misplaced = matches.iter().enumerate().any(|(k, found)| !found.is_empty() && *found != [k]);
            if let Some(missing) =
                matches.iter().position(Vec::is_empty).filter(|_| self.is_strict || is_misplaced || width != count)
            {
                let (name, all) = (quoted(&self.names[missing]), abridged(&self.names));
                return Err(error!(
                    Parse,
                    "line {line}: the header has no column {name}; the columns needed are {all}"
                ));
            }
        }
        Ok(Layout { names: self.names.clone(), places: (0..count).collect(), width: count, separator: None })
    }
}

impl Layout {
    /// The layout that a line gives if it names every column.
    fn of_header(
        number: usize,
        line: &[u8],
        header: &[String],
        separator: Option<u8>,
        columns: &Columns,
    ) -> Option<Result<Self>> {
        let matches = Some(columns.matches(header)).filter(|matches| !matches.iter().any(Vec::is_empty))?;
        let check = || {
            let twice = matches.iter().position(|fields| fields.len() > 1).map(|k| quoted(&columns.names[k]));
            ensure!(
                twice.is_none(),
                Parse,
                "line {number}: the header names the column {} twice",
                twice.unwrap_or_default()
            );
            ensure_degrees(number, line, columns, &["(rad", "[rad"])?;
            Ok(Self {
                names: columns.names.clone(),
                places: matches.iter().map(|fields| fields[0]).collect(),
                width: header.len(),
                separator: separator.filter(|_| header.len() > columns.names.len()),
            })
        };
        Some(check())
    }

    /// Reads up to the first row. A title or a comment may hold the names too, so the last line that does is the header.
    pub fn find(lines: &mut Lines, columns: &Columns) -> Result<Self> {
        let (mut block, mut fields, mut before) = (Block::default(), Fields::default(), None);
        // The header, and whether it stood in a comment.
        let mut found: Option<(Result<Self>, bool)> = None;
        while lines.read_block(&mut block, 1)? {
            let Some((number, line)) = block.lines().next() else { break };
            fields.split(line, Separation::Own);
            let (header, width) = (names_in(line), fields.len());
            let follows_header = found.as_ref().is_some_and(|(_, is_comment)| !is_comment);
            if let Some(layout) = Self::of_header(number, line, &header, fields.separator, columns)
                .filter(|_| width > 0 || !follows_header)
            {
                found = Some((layout, width == 0));
            } else if follows_header && is_units(&fields, line) {
                ensure_degrees(number, line, columns, &["rad"])?;
            } else if is_data(&fields, line) || (follows_header && width > 0) {
                lines.pending = Some(block);
                // Prose that happens to hold the names has more words than the table has columns.
                let is_prose = |(layout, is_comment): &(Result<Self>, bool)| match layout {
                    Ok(layout) => {
                        layout.width > width && (*is_comment || (width == columns.names.len() && !columns.is_strict))
                    }
                    Err(_) => *is_comment,
                };
                return found
                    .filter(|found| !is_prose(found))
                    .map_or_else(|| columns.in_order(width, before), |found| found.0);
            } else if width > 0 {
                before = Some((number, header));
            }
        }
        let missing = || {
            Err(error!(
                Parse,
                "there is no row of numbers, and no header with the columns {}",
                abridged(&columns.names)
            ))
        };
        found.map_or_else(missing, |found| found.0)
    }
}
