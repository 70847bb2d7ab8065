//! Numbers that carry a *magnitude*: what they would be if no term had a sign.
//!
//! A polynomial in exact numbers is wrong by a few rounding errors of its magnitude, however much cancels in it. The magnitude
//! of a tiny input is raised to a floor, so that no magnitude underflows. A row whose values do underflow then just looks noisy.

use crate::kernel::program::builder::Builder;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;
use crate::math::poly::program::Program;
use num_complex::Complex64;
use std::ops::{Add, Mul, Neg};

#[derive(Clone, Copy)]
pub struct Bounded<'b> {
    pub value: Complex<'b>,
    pub magnitude: Real<'b>,
    /// For a number without any error, the floor of its magnitude. The sum of two such has only its own rounding.
    exact_floor: Option<f64>,
}

/// A size that is raised to a floor, unless it is zero.
pub fn floored(size: Real, floor: f64) -> Real {
    size.is_above(0.0).select(size.max(floor), size)
}

impl<'b> Bounded<'b> {
    pub fn new(value: Complex<'b>, magnitude: Real<'b>) -> Self {
        Self { value, magnitude, exact_floor: None }
    }

    /// A number that has only its own rounding error.
    pub fn rounded(value: Complex<'b>) -> Self {
        Self::new(value, value.size())
    }

    pub fn exact(value: Complex<'b>, floor: f64) -> Self {
        Self { value, magnitude: floored(value.size(), floor), exact_floor: Some(floor) }
    }

    pub fn constant(builder: &'b Builder, value: Complex64) -> Self {
        Self::rounded(Complex { re: builder.constant(value.re), im: builder.constant(value.im) })
    }

    /// A constant that is a double.
    pub fn whole(builder: &'b Builder, value: f64) -> Self {
        Self::exact(builder.complex(value), 0.0)
    }

    pub fn is_zero(self) -> bool {
        self.value.is_zero()
    }

    /// The number times a positive factor.
    pub fn scaled(self, factor: Real<'b>) -> Self {
        Self::new(self.value * factor, self.magnitude * factor)
    }

    pub fn reciprocal(self) -> Self {
        let value = self.value.reciprocal();
        // An error as large as the number itself leaves nothing of its reciprocal, and the magnitude then shows that.
        Self::new(value, value.size() * (value.size() * self.magnitude))
    }
}

impl Add for Bounded<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let value = self.value + other.value;
        match self.exact_floor.zip(other.exact_floor) {
            _ if self.is_zero() && self.magnitude.is_zero() => other,
            _ if other.is_zero() && other.magnitude.is_zero() => self,
            Some((a, b)) => Self::new(value, floored(value.size(), a.max(b))),
            None => Self::new(value, self.magnitude + other.magnitude),
        }
    }
}

impl Neg for Bounded<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}

impl Mul for Bounded<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let is_sign =
            |own: Self| own.exact_floor.is_some() && own.value.is_real() && own.magnitude.known() == Some(1.0);
        let exact_floor = if is_sign(self) { other.exact_floor } else { self.exact_floor.filter(|_| is_sign(other)) };
        Self { value: self.value * other.value, magnitude: self.magnitude * other.magnitude, exact_floor }
    }
}

/// The outputs of a program of sums of products.
pub fn run<'b>(builder: &'b Builder, program: &Program, inputs: &[Bounded<'b>]) -> Vec<Bounded<'b>> {
    let mut slots = vec![Bounded::whole(builder, 1.0)];
    slots.extend_from_slice(inputs);
    for node in &program.nodes {
        let mut sum = Bounded::whole(builder, 0.0);
        for product in node {
            let scale = product.scale;
            let scale = if scale.is_double() && scale.value.im == 0.0 {
                Bounded::whole(builder, scale.value.re)
            } else {
                Bounded::constant(builder, scale.value)
            };
            // A constant goes with a constant, or else with the earlier slot, whose multiple is more often shared.
            let mut factors =
                [product.left.min(product.right), product.left.max(product.right)].map(|k| slots[k as usize]);
            if factors[1].magnitude.known().is_some() {
                factors.swap(0, 1);
            }
            sum = sum + scale * factors[0] * factors[1];
        }
        slots.push(sum);
    }
    program.outputs.iter().map(|&slot| slots[slot as usize]).collect()
}
