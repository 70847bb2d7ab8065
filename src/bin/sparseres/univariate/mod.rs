//! `roots` and `gcd`: polynomials in one unknown, each a line of coefficients with the lowest index first.

mod gcd;
mod roots;

pub use gcd::GcdCommand;
pub use roots::RootsCommand;

use crate::arguments::positive;
use crate::output::{Failure, counted};
use clap::{Args, ValueEnum};
use sparseres::internal::{LooseRow, name_of, read_loose_rows};
use sparseres::{Basis, GcdOptions};
use std::path::Path;

/// Reads a file that must have just `count` lines of numbers. `what` says in a message what they are.
fn read_lines(path: &Path, count: usize, what: &str) -> Result<Vec<LooseRow>, Failure> {
    let rows = read_loose_rows(path)?;
    let name = name_of(path);
    if let Some(row) = rows.iter().find(|row| row.has_label)
        && rows.iter().any(|row| !row.has_label)
    {
        let cause = "a word stands where another line has its first number; give every line a label, or none";
        return Err(Failure::Input(format!("{name}: line {}, column 1: {cause}", row.line)));
    }
    if rows.len() != count {
        let place = rows.get(count).map_or(String::new(), |row| format!("line {}: ", row.line));
        let expected = counted(count, "line");
        let found = rows.len();
        return Err(Failure::Input(format!(
            "{name}: {place}expected {expected} of numbers ({what}), but found {found}"
        )));
    }
    Ok(rows)
}

fn positive_or_zero(text: &str) -> Result<f64, String> {
    if text.parse() == Ok(0.0) { Ok(0.0) } else { positive(text) }
}

/// The name that `--basis` takes for a basis.
fn basis_name(basis: impl ValueEnum) -> String {
    basis.to_possible_value().map_or_else(String::new, |value| value.get_name().into())
}

#[derive(Args)]
struct NoiseFlags {
    /// The relative error of the coefficients, if it is known
    #[arg(long, value_name = "EPS", value_parser = positive_or_zero)]
    noise: Option<f64>,
    /// Each coefficient's error is relative to itself, not to the norm of all
    #[arg(long)]
    componentwise: bool,
}

impl NoiseFlags {
    fn options(&self, basis: Basis) -> GcdOptions {
        let options = GcdOptions::new().basis(basis).componentwise(self.componentwise);
        match self.noise {
            Some(noise) => options.noise(noise),
            None => options,
        }
    }
}
