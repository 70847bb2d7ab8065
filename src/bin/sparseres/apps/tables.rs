//! The small tables and lists that the ready solvers read and print.

use crate::arguments::Numbers;
use crate::output::Failure;
use sparseres::internal::{Columns, read_rows};
use std::path::Path;

/// Reads the named columns of a table. Each alias is another name for a column, followed by its own.
pub fn read_table(path: &Path, names: &[&str], aliases: &'static [(&str, &str)]) -> Result<Vec<Vec<f64>>, Failure> {
    Ok(read_rows(path, &Columns { names: names.iter().map(|&name| name.into()).collect(), aliases, is_strict: false })?)
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// The numbers of a flag that takes just so many.
pub fn exactly<const N: usize>(flag: &str, Numbers(numbers): &Numbers) -> Result<[f64; N], Failure> {
    numbers[..].try_into().map_err(|_| Failure::Usage(format!("--{flag} takes {N} numbers, not {}", numbers.len())))
}

/// Numbers with so many decimals. They are rounded first, so that none is printed as -0.
pub fn fixed(values: &[f64], digits: usize) -> Vec<String> {
    let scale = 10f64.powi(digits as i32);
    values.iter().map(|value| format!("{:.digits$}", (value * scale).round() / scale + 0.0)).collect()
}
