//! What the solve of a plan's instance takes besides its parameters.

use super::answer::options::SolveOptions;
use super::answer::solution::Solution;
use super::verify::screen::Screen;
use crate::math::base::error::Result;
use crate::plan::prepared::Prepared;
use crate::problem::statement::Problem;
use crate::problem::written::Written;
use num_complex::Complex64;

/// A system without parameters, for which the plan was made and whose rounded coefficients are the plan's parameters.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub written: &'a Written<'a>,
    pub effort: f64,
}

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub plan: &'a Prepared,
    pub options: &'a SolveOptions,
    pub origin: Option<Origin<'a>>,
}

impl<'a> Setting<'a> {
    /// The instance of exactly these doubles.
    pub fn written(&self, parameters: &[Complex64]) -> Result<Written<'a>> {
        match self.origin {
            Some(origin) => Ok(origin.written.clone()),
            None => Written::new(self.problem(), parameters, &self.plan.model.shape.nonzero).examined(),
        }
    }

    pub fn problem(&self) -> &'a Problem {
        &self.plan.compiled.family.problem
    }

    /// Whether an answer from doubles may stand, once its blunt roots are sharpened and it has passed the screen.
    #[inline]
    pub fn accepts(&self, solution: &Solution) -> bool {
        solution.is_complete()
            && !self.options.certify
            && self.options.bounds.as_ref().is_none_or(|bounds| !solution.has_root_near(bounds))
    }

    /// Applies the exclusions and inequalities to an answer from doubles. Returns whether doubles could decide them all.
    #[inline]
    pub fn screens(&self, screen: &mut Screen, parameters: &[Complex64], solution: &mut Solution) -> bool {
        self.plan.shows_every_root || screen.decides(self.problem(), parameters, self.options.bounds.as_ref(), solution)
    }
}
