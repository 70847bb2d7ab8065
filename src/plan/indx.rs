//! The rows of a matrix as a file of Emiris's C package (`.indx`).

use super::options::{Construction, Reduction, Row};
use super::prepared::Plan;
use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;
use crate::math::base::order::StableOrder;
use crate::math::poly::sizes::ensure_points;
use crate::problem::files::file::{decode, read_with};
use crate::problem::files::number::quoted;
use crate::problem::files::original::{lines, take, words};
use std::path::Path;

impl Row {
    /// Reads the text of an `.indx` file.
    pub fn parse_indx(text: &str) -> Result<Vec<Self>> {
        let mut lines = lines(text);
        let columns: usize =
            take(&mut words(lines.next().into_iter()), || "the number of columns".into(), |word| word.parse().ok())?;
        let mut rows: Vec<Self> = Vec::new();
        for (number, line) in lines {
            let numbers: Vec<i32> =
                line.split_whitespace().map_while(|word| word.parse().ok()).take(limits::UNKNOWNS + 3).collect();
            let is_row = numbers.len() >= 2
                && numbers[0] >= 0
                && rows.first().is_none_or(|first| first.shift.len() + 2 == numbers.len());
            // Any text may follow once there are rows enough.
            if !is_row && rows.len() >= columns {
                break;
            }
            ensure!(
                is_row,
                Parse,
                "line {number}: expected a polynomial, an ordinal and exponents, but found {}",
                quoted(line.trim())
            );
            ensure_points(&[vec![numbers[2..].to_vec()]], numbers.len() - 2, limits::COORDINATE)
                .map_err(|error| error.within(format!("line {number}")))?;
            ensure!(rows.len() < limits::TERMS, Limit, "line {number}: more than the limit of {} rows", limits::TERMS);
            rows.push(Self::new(numbers[0] as usize, numbers[2..].to_vec()));
        }
        ensure!(
            rows.len() >= columns.max(1),
            Parse,
            "the file declares {columns} columns, but lists only {} rows",
            rows.len()
        );
        Ok(rows)
    }

    /// Reads an `.indx` file, for [`PlanOptions::rows`](crate::PlanOptions::rows).
    pub fn read_indx(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        read_with(path.as_ref(), |bytes| Self::parse_indx(&decode(bytes)))
    }
}

impl Plan {
    /// The matrix as the text of an `.indx` file.
    pub fn to_indx(&self) -> Result<String> {
        let is_resultant = self.reduction() != Reduction::Automatic && self.construction() != Construction::Template;
        ensure!(
            is_resultant,
            NoMatrix,
            "the plan has no resultant matrix for an .indx file: choose a construction or a reduction"
        );
        let mut rows = self.rows();
        rows.order_by_key(|row| row.polynomial);
        let mut text = format!("{}\n", self.matrix_size());
        for group in rows.chunk_by(|a, b| a.polynomial == b.polynomial) {
            for (row, ordinal) in group.iter().zip(1..) {
                let exponents: String = row.shift.iter().map(|power| format!(" {power}")).collect();
                text += &format!("{} {ordinal}{exponents}\n", row.polynomial);
            }
        }
        Ok(text)
    }
}
