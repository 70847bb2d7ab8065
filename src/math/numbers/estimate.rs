//! Doubles that carry an estimate of their error, to first order. They prove nothing, but are nearly as fast as doubles, and
//! tell when a sign or a digit needs a closer look.

use super::arithmetic::{Arithmetic, Elementary};
use super::exact::Exact;
use crate::math::base::number::Field;
use num_complex::Complex64;

#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub value: Complex64,
    /// NaN or infinite where the value is undefined or has overflowed.
    pub error: f64,
}

impl Estimate {
    pub const UNDEFINED: Self = Self { value: Complex64::new(f64::NAN, 0.0), error: f64::NAN };

    pub fn exactly(value: Complex64) -> Self {
        Self { value, error: 0.0 }
    }

    /// Adds the error of rounding the value.
    fn rounded(value: Complex64, error: f64) -> Self {
        Self { value, error: error + f64::EPSILON * value.l1_norm() }
    }

    pub fn is_clear_of_zero(&self) -> bool {
        self.error < self.value.l1_norm()
    }
}

/// Arithmetic on [`Estimate`]s.
pub struct Estimates;

impl Arithmetic for Estimates {
    type Value = Estimate;

    fn integer(&self, value: i32) -> Estimate {
        Estimate::exactly(f64::from(value).into())
    }

    fn constant(&self, value: &Exact) -> Option<Estimate> {
        value.as_double().map(Estimate::exactly).or_else(|| Some(Estimate::rounded(value.rounded()?, 0.0)))
    }

    #[inline]
    fn add(&self, a: &Estimate, b: &Estimate) -> Estimate {
        Estimate::rounded(a.value + b.value, a.error + b.error)
    }

    #[inline]
    fn negate(&self, a: &Estimate) -> Estimate {
        Estimate { value: -a.value, error: a.error }
    }

    #[inline]
    fn multiply(&self, a: &Estimate, b: &Estimate) -> Estimate {
        let (a_size, b_size) = (a.value.l1_norm(), b.value.l1_norm());
        let underflow = if a_size > 0.0 && b_size > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
        Estimate::rounded(a.value * b.value, (a_size + a.error) * b.error + b_size * a.error + underflow)
    }

    fn invert(&self, a: &Estimate) -> Option<Estimate> {
        if !a.is_clear_of_zero() {
            return None;
        }
        let value = a.value.inverse();
        Some(Estimate::rounded(value, value.l1_norm() * (a.error / (a.value.l1_norm() - a.error))))
    }

    fn apply(&self, function: Elementary, a: &Estimate) -> Option<Estimate> {
        // Adding zero turns -0 into 0, which puts a negative number on the upper side of the logarithm's cut.
        let z = Complex64::new(a.value.re, a.value.im + 0.0);
        let is_real = a.value.im == 0.0;
        let is_near_cut = !a.is_clear_of_zero() || (!is_real && z.re < 0.0 && z.im.abs() <= a.error);
        let (value, slope) = match function {
            Elementary::Pi => (std::f64::consts::PI.into(), 0.0),
            Elementary::Exp => (z.exp(), z.re.exp()),
            Elementary::Cos if is_real => (z.re.cos().into(), 1.0),
            Elementary::Sin if is_real => (z.re.sin().into(), 1.0),
            Elementary::Cos => (z.cos(), z.im.cosh()),
            Elementary::Sin => (z.sin(), z.im.cosh()),
            Elementary::Log | Elementary::Root(_) if is_near_cut => return None,
            Elementary::Log => (z.ln(), z.norm().recip()),
            Elementary::Root(index) => {
                let value = if index == 2 { z.sqrt() } else { z.powf(f64::from(index).recip()) };
                (value, value.l1_norm() / z.l1_norm())
            }
        };
        let underflow = if matches!(function, Elementary::Exp) { f64::MIN_POSITIVE } else { 0.0 };
        Some(Estimate::rounded(value, slope * a.error + underflow))
    }

    fn may_be_zero(&self, a: &Estimate) -> bool {
        !a.is_clear_of_zero()
    }

    fn cost(&self) -> usize {
        8
    }
}
