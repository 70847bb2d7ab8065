//! What a caller knows about inexact polynomials.

use crate::math::base::control::Monitor;
use crate::math::base::error::{Result, ensure, ensure_finite};
use crate::math::base::limits;
use crate::math::poly::bernstein::binomials;

/// The basis of a polynomial's coefficients, which come lowest index first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// `C(n, i) (1 - y)^(n - i) y^i`.
    #[default]
    Bernstein,
    /// `(1 - y)^(n - i) y^i`.
    ScaledBernstein,
    /// `y^i`.
    Power,
}

impl Basis {
    /// What each coefficient of a polynomial of this degree is multiplied by to become a scaled one.
    pub(crate) fn scales(self, degree: usize) -> Vec<f64> {
        if self == Self::Bernstein { binomials(degree) } else { vec![1.0; degree + 1] }
    }

    pub(crate) fn scaled(self, coefficients: &[f64]) -> Vec<f64> {
        coefficients.iter().zip(self.scales(coefficients.len() - 1)).map(|(value, scale)| value * scale).collect()
    }

    pub(crate) fn unscaled(self, scaled: &[f64]) -> Vec<f64> {
        scaled.iter().zip(self.scales(scaled.len() - 1)).map(|(value, scale)| value / scale).collect()
    }
}

/// How [`approximate_gcd`](crate::approximate_gcd) finds the divisor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GcdMethod {
    /// Through multiplicities where both polynomials have few distinct roots, and through subresultants otherwise.
    #[default]
    Automatic,
    /// The divisor of the highest degree that fits the noise.
    Subresultants,
    /// The roots that the two share, each to the lower of its multiplicities.
    Multiplicities,
}

/// Options of the calls on inexact polynomials.
#[derive(Clone, Debug, Default)]
pub struct GcdOptions {
    pub(crate) basis: Basis,
    pub(crate) noise: Option<f64>,
    pub(crate) componentwise: bool,
    pub(crate) degree: Option<usize>,
    pub(crate) method: GcdMethod,
    pub(crate) alpha: Option<f64>,
    pub(crate) monitor: Monitor,
}

impl GcdOptions {
    /// The Bernstein basis, with the noise and the degree unknown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the basis of the input and the output.
    pub fn basis(self, basis: Basis) -> Self {
        Self { basis, ..self }
    }

    /// The relative error of each polynomial's coefficients: one over the signal-to-noise ratio.
    pub fn noise(self, noise: f64) -> Self {
        Self { noise: Some(noise), ..self }
    }

    /// Whether each coefficient's error is relative to itself, rather than to the norm of all.
    pub fn componentwise(self, componentwise: bool) -> Self {
        Self { componentwise, ..self }
    }

    /// Fixes the degree of the divisor.
    pub fn degree(self, degree: usize) -> Self {
        Self { degree: Some(degree), ..self }
    }

    /// Chooses the method.
    pub fn method(self, method: GcdMethod) -> Self {
        Self { method, ..self }
    }

    /// Fixes the weight α of the second polynomial in [`low_rank_sylvester`](crate::low_rank_sylvester).
    pub fn alpha(self, alpha: f64) -> Self {
        Self { alpha: Some(alpha), ..self }
    }

    /// Calls back during the work, on the calling thread, with a stage's name and its count so far. Returning `false` cancels.
    pub fn progress(self, callback: impl Fn(&str, u64) -> bool + Send + Sync + 'static) -> Self {
        Self { monitor: Monitor::new(callback), ..self }
    }

    /// Checks these options, and the polynomials that they are used with.
    pub(crate) fn validate(&self, polynomials: &[&[f64]]) -> Result<()> {
        ensure!(
            self.noise.is_none_or(|noise| noise >= 0.0 && noise.is_finite()),
            InvalidArgument,
            "the noise is not a number of at least 0"
        );
        ensure!(
            self.alpha.is_none_or(|alpha| alpha > 0.0 && alpha.is_finite()),
            InvalidArgument,
            "alpha is not a positive number"
        );
        for (coefficients, number) in polynomials.iter().zip(1..) {
            let length = coefficients.len();
            let limit = limits::UNIVARIATE_DEGREE;
            ensure!(length > 0, InvalidArgument, "polynomial {number} has no coefficients");
            ensure!(
                length <= limit + 1,
                Limit,
                "polynomial {number} has degree {}, past the limit of {limit}",
                length - 1
            );
            ensure_finite(coefficients, "coefficient").map_err(|error| error.within(format!("polynomial {number}")))?;
        }
        Ok(())
    }
}
