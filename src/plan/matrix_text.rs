//! A plan's matrix as text: with symbols for people, and with numbers in Matrix Market form.

use super::inspect::MatrixEntry;
use super::options::Reduction;
use super::prepared::Plan;
use crate::math::base::error::{Result, ensure};
use crate::math::base::order::StableOrder;
use crate::math::poly::monomial::format;
use crate::math::poly::sizes::term_count;
use num_complex::Complex64;

/// An entry in symbols. Its coefficient is one of the `terms` of the equations or, past those, of the u-polynomial.
fn symbol(entry: &MatrixEntry, terms: usize, eigenvalue: &str) -> String {
    let power = format(&[entry.power as i32], &[eigenvalue.to_owned()]);
    match entry.coefficient.checked_sub(terms) {
        None if entry.power == 0 => format!("c{}", entry.coefficient + 1),
        None => format!("c{}*{power}", entry.coefficient + 1),
        Some(j) if entry.power == 0 => format!("w{}", j + 1),
        Some(_) => format!("-{power}"),
    }
}

impl Plan {
    /// The number by which people know the polynomial of a row: 1 for the first equation, and 0 for the u-polynomial, which
    /// follows the last.
    pub(crate) fn polynomial_number(&self, index: usize) -> usize {
        (index + 1) % (self.supports().len() + 1)
    }

    /// The names of the matrix's unknowns, and of its eigenvalue.
    pub(crate) fn matrix_names(&self) -> (Vec<String>, String) {
        let mut names = self.polynomial_variables();
        let eigenvalue = if let Reduction::Hide(index) = self.reduction() { names.remove(index) } else { "u".into() };
        (names, eigenvalue)
    }

    /// The symbolic matrix, one row on each line. `c1`, `c2`, ... are the coefficients in the order of
    /// [`Plan::supports`], and `w1`, `w2`, ... the weights of the u-polynomial `f0`.
    pub fn symbolic_matrix(&self) -> String {
        let (names, eigenvalue) = self.matrix_names();
        let terms = term_count(self.supports());
        let columns: Vec<_> = self.columns().iter().map(|monomial| format(monomial, &names)).collect();
        let rows = self.rows();
        let mut entries = self.entries();
        entries.order_by_key(|entry| (entry.row, entry.column, entry.power));
        let cell_text = |cell: &[MatrixEntry]| {
            let symbols: Vec<_> = cell.iter().map(|entry| symbol(entry, terms, &eigenvalue)).collect();
            format!("[{}] {}", columns[cell[0].column], symbols.join(" + "))
        };
        let mut text = format!("columns: {}\n", columns.join(", "));
        for row in entries.chunk_by(|a, b| a.row == b.row) {
            let cells: Vec<_> = row.chunk_by(|a, b| a.column == b.column).map(cell_text).collect();
            let owner = &rows[row[0].row];
            let number = self.polynomial_number(owner.polynomial);
            text += &format!("{} * f{number}: {}\n", format(&owner.shift, &names), cells.join(", "));
        }
        text
    }

    /// The numeric matrix in Matrix Market's coordinate form. The coefficients of the powers of the eigenvalue stand side
    /// by side, from the constant one up.
    pub fn matrix_market(&self, parameters: &[Complex64]) -> Result<String> {
        let values = self.matrix_coefficients(parameters)?;
        let size = self.matrix_size();
        ensure!(size > 0, NoMatrix, "the plan has no matrix");
        let entries = self.entries();
        let degree = self.matrix_degree();
        let is_real = values.iter().all(|value| value.im == 0.0);
        let mut text =
            format!("%%MatrixMarket matrix coordinate {} general\n", if is_real { "real" } else { "complex" });
        text += &format!("% The coefficients of the powers 0 to {degree} of the eigenvalue, side by side.\n");
        text += &format!("{size} {} {}\n", size * (degree + 1), entries.len());
        for entry in entries {
            let value = values[entry.coefficient];
            let imaginary = if is_real { String::new() } else { format!(" {:e}", value.im) };
            text += &format!("{} {} {:e}{imaginary}\n", entry.row + 1, entry.power * size + entry.column + 1, value.re);
        }
        Ok(text)
    }
}
