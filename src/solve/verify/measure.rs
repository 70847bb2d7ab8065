//! The residual and the condition that are reported beside a refined root. They describe it, and decide nothing.

use super::newton::Newton;
use super::refined::RefinedRoot;
use crate::math::base::number::Number;
use crate::math::poly::model::Model;
use crate::math::poly::scaling::Scales;
use crate::solve::answer::solution::Quality;
use num_complex::Complex64;

/// The workspace for measuring the roots of one instance.
pub struct Measure<'a> {
    model: &'a Model,
    coefficients: Vec<Complex64>,
    scaled: Vec<Complex64>,
    scales: Scales,
    newton: Newton<Complex64>,
}

impl<'a> Measure<'a> {
    /// Takes the coefficients in the caller's unknowns.
    pub fn new<T: Number<Real = f64>>(model: &'a Model, coefficients: &[T]) -> Self {
        Self {
            model,
            coefficients: coefficients.iter().map(|value| value.cast()).collect(),
            scaled: Vec::new(),
            scales: Scales::default(),
            newton: Newton::default(),
        }
    }

    /// Each root gets units of its own size, so that no term overflows.
    pub fn quality(&mut self, root: &RefinedRoot) -> Quality {
        self.scaled.clone_from(&self.coefficients);
        self.model.scaler.apply_near(&mut self.scaled, &root.x, &mut self.scales);
        self.newton.x.clear();
        self.newton.x.extend(root.x.iter().zip(&self.scales.factors).map(|(value, factor)| value / factor));
        let residual = self.newton.examine(&self.model.evaluator, &self.scaled);
        // Doubles may see a singular Jacobian at a root that is simple, and only a multiple root has an infinite condition.
        let estimate = self.newton.condition(&self.scales.factors);
        let finite_condition = if self.newton.is_regular() { estimate.min(f64::MAX) } else { f64::MAX };
        Quality {
            real: root.is_real(),
            multiplicity: root.multiplicity,
            residual: if residual.is_nan() { 1.0 } else { residual },
            condition: if root.multiplicity > 1 { f64::INFINITY } else { finite_condition },
            error: 0.0,
            is_selected: root.is_selected,
        }
    }
}
