//! The action matrix of a template, which multiplies by a linear form modulo the equations.
//!
//! Its eigenvalues are that form's values at the roots, and its eigenvectors the values of the basis there. This is the
//! matrix as the real pass needs it. The full pass takes it in a [graded](super::graded) basis.

use super::elimination::Eliminated;
use super::hessenberg::Hessenberg;
use super::householder::irregular;
use super::recovery::unknowns_from_columns;
use super::setting::Setting;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::instruction::Stage;
use crate::plan::template::lanes::LaneTemplate;

pub struct Action<'a, 'b> {
    template: &'a LaneTemplate,
    eliminated: Eliminated<'b>,
    /// Each acted column in terms of the basis.
    solved: Vec<Vec<Complex<'b>>>,
    pub form: Hessenberg<'b>,
}

impl<'a, 'b> Action<'a, 'b> {
    /// Takes the template after all its steps.
    pub fn new(setting: &Setting<'a, 'b>, eliminated: Eliminated<'b>) -> Self {
        let (builder, template) = (setting.builder, setting.family.template);
        let (rows, n) = (template.rows(), template.order);
        // One more column follows an irregular error of the template's last rows into the action matrix.
        let acted = rows - template.first_acted;
        let error: Vec<Complex> =
            irregular(builder, acted).into_iter().map(|own| own * (acted as f64).sqrt()).collect();
        let solved = eliminated.solved(template.first_acted, &error);
        let mut matrix = vec![vec![builder.complex(0.0); n + 1]; n];
        for &(row, column, weight) in &template.action {
            match column.checked_sub(rows) {
                Some(j) => matrix[row][j] = matrix[row][j] + builder.complex(weight),
                None => {
                    let known = &solved[column - template.first_acted];
                    matrix[row].iter_mut().zip(known).for_each(|(entry, &own)| *entry = *entry + own * weight);
                }
            }
        }
        let errors: Vec<Complex> = matrix.iter_mut().filter_map(Vec::pop).collect();

        builder.enter(Stage::Polynomial);
        let form = Hessenberg::new(setting.loops(2 * n * n * n), &matrix, &errors);
        Self { template, eliminated, solved, form }
    }

    /// The unknowns of the template's family at an eigenvalue.
    pub fn unknowns(&self, eigenvalue: Complex<'b>) -> Vec<Complex<'b>> {
        let (builder, template) = (eigenvalue.builder(), self.template);
        let basis = self.form.eigenvector(eigenvalue);
        let mut values = vec![builder.complex(0.0); template.first_acted];
        values.extend(self.solved.iter().map(|row| builder.dot(row.iter().copied().zip(basis.iter().copied()))));
        values.extend(basis);
        unknowns_from_columns(template, &self.eliminated, eigenvalue, values, &[])
    }
}
