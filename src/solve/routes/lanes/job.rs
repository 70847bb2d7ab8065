//! What the lanes are given to solve.

use crate::math::poly::model::Model;
use crate::plan::prepared::Coefficients;
use crate::plan::template::kernel::Kernel;
use crate::problem::formulas::LaneTests;
use crate::problem::statement::Problem;
use crate::solve::answer::evidence::Evidence;
use crate::solve::answer::options::SolveOptions;
use crate::solve::answer::solution::{Route, Solution};
use num_complex::Complex64;

/// The inputs of a plan's tape, for one instance after another.
#[derive(Default)]
pub struct Rows {
    pub real: Vec<f64>,
    /// Empty if all are zero.
    pub imaginary: Vec<f64>,
}

impl Rows {
    pub fn set<P: Copy + Into<Complex64>>(&mut self, values: &[P]) {
        self.real.clear();
        self.real.extend(values.iter().map(|&value| value.into().re));
        self.imaginary.clear();
        if values.iter().any(|&value| value.into().im != 0.0) {
            self.imaginary.extend(values.iter().map(|&value| value.into().im));
        }
    }
}

/// Instances, and all that solving them takes.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub problem: &'a Problem,
    pub tests: &'a LaneTests,
    pub model: &'a Model,
    pub coefficients: &'a Coefficients,
    pub kernel: &'a Kernel,
    /// What a full count of the roots rests on.
    pub evidence: Evidence,
    pub has_curve: bool,
    /// Whether real inputs give real coefficients.
    pub is_real: bool,
    pub options: &'a SolveOptions,
    pub rows: &'a Rows,
}

impl Job<'_> {
    pub fn is_complex(&self) -> bool {
        !self.is_real || !self.rows.imaginary.is_empty()
    }

    #[inline(always)]
    pub fn bound(&self) -> usize {
        self.kernel.roots * if self.kernel.flipped().is_empty() { 1 } else { 2 }
    }

    /// Fills in all but the roots of the answer of an instance that passed.
    #[inline(always)]
    pub fn label(&self, solution: &mut Solution) {
        solution.reset(self.model.shape.unknowns(), Some(self.bound()), Route::Lanes);
        solution.reserve(self.bound());
        solution.evidence = if self.options.skips_complex() { Evidence::RealEigenvalues } else { self.evidence };
        solution.curve = self.has_curve;
        solution.report.eliminated = self.kernel.schedule.rows;
        solution.report.eigenproblem = self.kernel.order;
    }
}
