//! One instance of a plan in doubles: its coefficients, and the roots that the plan's square matrix gives through LAPACK.
//!
//! What those roots are worth is for the [policy](super::policy) to say.

use super::answer::options::SolveOptions;
use super::routes::square::SquareRoute;
use super::verify::collector::{Collector, ScaledSystem};
use super::verify::scrutiny::Scrutiny;
use crate::math::base::error::{Result, ensure_finite};
use crate::math::base::number::Number;
use crate::math::linalg::lapack::Scalar;
use crate::math::poly::cancellation::{Cancellation, Computation};
use crate::math::poly::scaling::{Scales, Unknowns};
use crate::plan::prepared::Prepared;
use num_complex::Complex64;

/// One instance, in doubles.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub parameters: &'a [Complex64],
    /// The parameters, and after them the numbers that are derived from them, such as their cosines.
    pub inputs: &'a [Complex64],
    pub derived_errors: &'a [f64],
    /// Without that, neither the plan's matrices nor its count hold for it.
    pub meets_assumptions: bool,
}

/// The memory for solving one instance, with real or with complex coefficients.
#[derive(Default)]
pub struct Workspace<T: Scalar> {
    inputs: Vec<T>,
    slots: Vec<T>,
    /// In the caller's unknowns.
    pub coefficients: Vec<T>,
    scaled: Vec<T>,
    scales: Scales,
    pub cancellation: Cancellation,
    pub square: SquareRoute<T>,
    pub collector: Collector<T>,
}

impl<T: Scalar> Workspace<T> {
    /// Computes the coefficients of a row, scales them, and measures what they have lost.
    pub fn load(&mut self, plan: &Prepared, row: Row) -> Result<()> {
        self.inputs.clear();
        self.inputs.extend(row.inputs.iter().map(|value| value.cast::<T>()));
        plan.coefficients.tape.evaluate(&self.inputs, &mut self.slots, &mut self.coefficients);
        ensure_finite(&self.coefficients, "coefficient").map_err(|error| error.within("the parameters overflow"))?;
        self.scaled.clone_from(&self.coefficients);
        plan.model.scaler.apply(&mut self.scaled, Unknowns::Fitted(0.0), &mut self.scales);
        let computation = Computation {
            derived_errors: row.derived_errors,
            slots: &self.slots,
            coefficients: &self.coefficients,
            scaled: &self.scaled,
            scales: &self.scales,
        };
        self.cancellation.measure(plan.coefficients.magnitude_tape.as_ref(), computation);
        Ok(())
    }

    /// Solves the loaded row by the plan's matrix, into the collector.
    pub fn run_square_matrix(&mut self, plan: &Prepared, options: &SolveOptions) {
        let model = &plan.model;
        self.collector.reset(model.shape.unknowns(), plan.compiled.root_bound);
        let Some(matrix) = plan.matrix.as_ref().filter(|matrix| matrix.order() > 0) else { return };
        let problem = &plan.compiled.family.problem;
        // An angle's cosine and sine give the root a size of one.
        let shown =
            if problem.angles.is_empty() { plan.compiled.family.variables.len() } else { model.shape.unknowns() };
        let scrutiny = Some(Scrutiny { cancellation: &self.cancellation, shown });
        let system = ScaledSystem { scrutiny, ..ScaledSystem::new(model, &self.scaled, &self.scales.factors) };
        // If LAPACK fails on this matrix, the other routes remain.
        let _ = self.square.run(matrix, system, &plan.angles, options, &mut self.collector);
    }
}
