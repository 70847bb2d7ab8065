//! From the coefficients in each lane to the action matrix in Hessenberg form.

use super::rewritten::Rewritten;
use crate::math::base::number::{Field, Lanes, MaskOf, Number, Pair, compiled, largest};
use crate::math::linalg::lanes::hessenberg::Hessenberg;
use crate::math::poly::cancellation::Cancellation;
use crate::math::poly::scaling::Scales;
use crate::plan::template::kernel::Kernel;

/// An elimination whose pivots differ by more than this factor may have changed the rank.
const WORST_PIVOT_RATIO: f64 = 1e-12;

/// The error of the eigenvalues is mostly below this, times the growth, over the ratio of the pivots.
const ELIMINATION_ERROR: f64 = 10.0 * f64::EPSILON;

/// The action matrices and their eigenvalues.
pub struct Spectra<T: Number> {
    /// The coefficients, which the caller fills in, scaled or not.
    pub coefficients: Vec<T>,
    pub scales: Scales<T::Real>,
    pub cancellation: Cancellation<T::Real>,
    /// The error of the inputs, where that is more than this type's rounding error.
    pub input_error: f64,
    /// Whether the elimination relies on assumptions, which the inputs meet only to the rounding of doubles.
    pub relies_on_inexact_relations: bool,
    pub rewritten: Rewritten<T>,
    work: [Vec<T>; 2],
    /// The wanted columns in terms of the basis, row by row.
    pub solved: Vec<T>,
    pub form: Hessenberg<T>,
    /// The ratio of the elimination's smallest pivot to its largest.
    pub pivots: T::Real,
    pub values: Vec<Pair<T::Real>>,
}

impl<T: Number> Default for Spectra<T> {
    fn default() -> Self {
        let (coefficients, scales, cancellation, rewritten, work, solved, form, values) = Default::default();
        Self {
            coefficients,
            scales,
            cancellation,
            input_error: 0.0,
            relies_on_inexact_relations: false,
            rewritten,
            work,
            solved,
            form,
            pivots: T::Real::zero(),
            values,
        }
    }
}

impl<T: Number> Spectra<T> {
    /// The errors of the coefficients over those of doubles. Errors of the inputs move the roots, and are allowed for where those
    /// are judged. They matter here only if they break a relation that the elimination relies on.
    #[inline(always)]
    fn fineness(&self) -> f64 {
        if self.relies_on_inexact_relations { 1.0 } else { T::Real::FINENESS }
    }

    #[inline(always)]
    pub fn is_usable(&self) -> MaskOf<T> {
        T::Real::splat(WORST_PIVOT_RATIO * self.fineness()).below(self.pivots)
    }

    /// The relative error of the eigenvalues: as observed on those that were followed, or as the elimination suggests.
    /// The pivots give the relative error of the entries. Where a root is far out these are large, and the small
    /// eigenvalues suffer all of their error.
    #[inline(always)]
    pub fn error(&self, observed: T::Real) -> T::Real {
        let growth = (largest(&self.solved) + T::Real::one()) * self.cancellation.excess;
        observed.larger(growth * T::Real::splat(ELIMINATION_ERROR * self.fineness()) / self.pivots)
    }

    /// Computes the coefficients of the rewritten family, if the template is of one.
    pub fn rewrite(&mut self, kernel: &Kernel) {
        if let Some(rewriting) = &kernel.rewriting {
            self.rewritten.compute(rewriting, &self.coefficients);
        }
    }

    /// Eliminates in the template.
    pub fn eliminate(&mut self, kernel: &Kernel) {
        let coefficients = if kernel.rewriting.is_some() { &self.rewritten.coefficients } else { &self.coefficients };
        self.pivots = if const { T::Real::WIDTH == 1 && !T::COMPLEX } {
            kernel.single_schedule.run(coefficients, &mut self.work, &mut self.solved)
        } else {
            kernel.schedule.run(coefficients, &mut self.work, &mut self.solved)
        };
    }

    /// Fills in the action matrix from the result of the elimination.
    pub fn fill_action(&mut self, kernel: &Kernel) {
        let n = kernel.order;
        compiled!(T::Real, {
            self.pivots = self.pivots / self.rewritten.condition;
            let action = &mut self.form.matrix;
            action.reset(n, n);
            let action = action.data_mut();
            for &(row, column, weight) in &kernel.action {
                let weight = T::Real::splat(weight);
                match column.checked_sub(kernel.wanted) {
                    Some(j) => action[j * n + row] = action[j * n + row] + T::from_real(weight),
                    None => {
                        for (j, &known) in self.solved[column * n..][..n].iter().enumerate() {
                            action[j * n + row] = action[j * n + row].plus_multiple(weight, known);
                        }
                    }
                }
            }
        });
    }

    /// All the way from the coefficients to the Hessenberg form.
    pub fn reduce(&mut self, kernel: &Kernel) {
        self.rewrite(kernel);
        self.eliminate(kernel);
        self.fill_action(kernel);
        self.form.reduce();
    }
}
