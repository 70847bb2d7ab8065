//! The pass that finds every eigenvalue, by the QR algorithm.
//!
//! A lane passes when its eigenvalues lead to as many simple roots as the family has. When only real roots are wanted,
//! eigenvalues far from the real axis are skipped if the lane's matrix is accurate.

use super::follow::{Follower, Roots, eigenvalue_of_round};
use super::spectra::Spectra;
use crate::math::base::number::{Field, Lanes, Mask, MaskOf, Number, Pair, compiled, largest};
use crate::math::linalg::lanes::francis;
use crate::math::linalg::matrix::Matrix;
use crate::math::poly::model::Model;
use crate::plan::template::kernel::Kernel;
use crate::solve::routes::square::{REAL_MARGIN, SMALL_EIGENVALUE, TRUSTED_ERROR, is_axis_clear};
use crate::solve::verify::newton::NewtonLimits;

pub struct FullPass<T: Number> {
    work: Matrix<T>,
    real: Follower<T>,
    complex: Follower<Pair<T::Real>>,
    pub roots: Roots<T::Real>,
}

impl<T: Number> FullPass<T> {
    pub fn new() -> Self {
        Self { work: Matrix::default(), real: Follower::new(), complex: Follower::new(), roots: Roots::new() }
    }

    /// Solves for the coefficients in `spectra`. Returns the lanes that pass.
    pub fn run(&mut self, plan: (&Model, &Kernel), spectra: &mut Spectra<T>, real_only: bool) -> MaskOf<T> {
        spectra.reduce(plan.1);
        self.work.copy_from(&spectra.form.matrix);
        let converged = francis::eigenvalues(&mut self.work, &mut spectra.values);
        let roots = &mut self.roots;
        compiled!(T::Real, {
            let zero = T::Real::zero();
            let is_finite = largest(&spectra.values).below(T::Real::splat(f64::MAX));
            let usable = converged & is_finite & spectra.is_usable();
            roots.reset(plan);
            for round in 0..plan.1.order {
                let (value, lanes) = eigenvalue_of_round(
                    &spectra.values,
                    round,
                    #[inline(always)]
                    |value| usable & (T::Real::everywhere(T::COMPLEX) | value.im.magnitude().at_most(zero)),
                );
                if !lanes.any() {
                    break;
                }
                let left = self.real.follow(plan, spectra, (value.cast(), lanes), NewtonLimits::BRIEF, roots);
                if left.any() {
                    self.complex.follow(plan, spectra, (value, left), NewtonLimits::BRIEF, roots);
                }
            }
            let trusted = T::Real::everywhere(real_only && !T::COMPLEX)
                & usable
                & !roots.failed
                & spectra.error(roots.worst_start).at_most(T::Real::splat(TRUSTED_ERROR));
            let trusted =
                if trusted.any() { trusted & is_axis_clear(&spectra.values, spectra.error(zero)) } else { trusted };
            for round in 0..if T::COMPLEX { 0 } else { plan.1.order } {
                let (value, lanes) = eigenvalue_of_round(
                    &spectra.values,
                    round,
                    #[inline(always)]
                    |value| {
                        let margin = (value.abs1() + T::Real::splat(SMALL_EIGENVALUE)) * T::Real::splat(REAL_MARGIN);
                        usable & zero.below(value.im) & (!trusted | value.im.at_most(margin))
                    },
                );
                if !lanes.any() {
                    break;
                }
                self.complex.follow(plan, spectra, (value, lanes), NewtonLimits::BRIEF, roots);
            }
            let is_full = (roots.total - T::Real::splat(plan.1.roots as f64)).magnitude().at_most(zero);
            (usable & is_full & (!roots.failed | T::Real::everywhere(plan.1.order > plan.1.roots)))
                | (trusted & !roots.failed)
        })
    }
}
