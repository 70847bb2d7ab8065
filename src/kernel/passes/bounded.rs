//! Numbers that carry a *magnitude*: their error is at most a few rounding errors of it, however much has cancelled in them.
//!
//! The magnitude of a sum is the sum of its terms'. That of a product is, to first order, each factor's size times the other's
//! magnitude. A *spread* number stands for any number up to its magnitude, as an unknown does near a root. Its products
//! just multiply the magnitudes, which is cheaper and coarser.
//!
//! The magnitude of a tiny input is raised to a floor, so that no magnitude underflows. A row whose values do underflow then just
//! looks noisy.

use crate::kernel::program::builder::Builder;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;
use crate::math::poly::program::Program;
use num_complex::Complex64;
use std::ops::{Add, Mul, Neg};

/// In a product, a factor counts as at least this share of its magnitude, since all of its value may be error.
pub const LEAST_SHARE: f64 = 1e-8;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// It has no error, and its magnitude is its size or else this floor. The sum of two such has only its own rounding.
    Exact {
        floor: f64,
    },
    /// Nothing has cancelled in it, so its magnitude is about its size.
    Sharp,
    Cancelled,
    Spread,
}

#[derive(Clone, Copy)]
pub struct Bounded<'b> {
    pub value: Complex<'b>,
    pub magnitude: Real<'b>,
    kind: Kind,
}

/// A size that is raised to a floor, unless it is zero.
pub fn floored(size: Real, floor: f64) -> Real {
    size.is_above(0.0).select(size.max(floor), size)
}

impl<'b> Bounded<'b> {
    pub fn new(value: Complex<'b>, magnitude: Real<'b>) -> Self {
        Self { value, magnitude, kind: Kind::Cancelled }
    }

    pub fn spread(value: Complex<'b>, magnitude: Real<'b>) -> Self {
        Self { value, magnitude, kind: Kind::Spread }
    }

    /// A number that has only its own rounding error, and counts as having at least the given size.
    pub fn sharp(value: Complex<'b>, size: Real<'b>) -> Self {
        Self { value, magnitude: size, kind: Kind::Sharp }
    }

    /// A number that has only its own rounding error.
    pub fn rounded(value: Complex<'b>) -> Self {
        Self::sharp(value, value.size())
    }

    pub fn exact(value: Complex<'b>, floor: f64) -> Self {
        Self { value, magnitude: floored(value.size(), floor), kind: Kind::Exact { floor } }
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

    /// The same, but taken to have been rounded.
    pub fn inexact(self) -> Self {
        if let Kind::Exact { .. } = self.kind { Self { kind: Kind::Sharp, ..self } } else { self }
    }

    /// The same, but its products count it at its magnitude. That is cheaper, and as sharp unless much has cancelled in it.
    pub fn coarse(self) -> Self {
        if self.kind == Kind::Cancelled { Self { kind: Kind::Sharp, ..self } } else { self }
    }

    pub fn with_floor(self, floor: f64) -> Self {
        Self { magnitude: floored(self.magnitude, floor), ..self }
    }

    /// The number times a positive factor.
    pub fn scaled(self, factor: Real<'b>) -> Self {
        Self { value: self.value * factor, magnitude: self.magnitude * factor, ..self.inexact() }
    }

    pub fn reciprocal(self) -> Self {
        let value = self.value.reciprocal();
        // An error as large as the number itself leaves nothing of its reciprocal, and the magnitude then shows that.
        Self { value, magnitude: value.size() * (value.size() * self.magnitude), ..self.inexact() }
    }

    /// The most that the true number's size can be.
    fn size(self) -> Real<'b> {
        self.value.size() + self.magnitude * LEAST_SHARE
    }

    fn is_sign(self) -> bool {
        matches!(self.kind, Kind::Exact { .. }) && self.value.is_real() && self.magnitude.known() == Some(1.0)
    }
}

impl Add for Bounded<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let value = self.value + other.value;
        match (self.kind, other.kind) {
            _ if self.is_zero() && self.magnitude.is_zero() => other,
            _ if other.is_zero() && other.magnitude.is_zero() => self,
            (Kind::Exact { floor: a }, Kind::Exact { floor: b }) => Self::rounded(value).with_floor(a.max(b)),
            (Kind::Spread, _) | (_, Kind::Spread) => Self::spread(value, self.magnitude + other.magnitude),
            _ => Self::new(value, self.magnitude + other.magnitude),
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
        let value = self.value * other.value;
        let kind = match (self.kind, other.kind) {
            (_, kind) if self.is_sign() => kind,
            (kind, _) if other.is_sign() => kind,
            (Kind::Spread, _) | (_, Kind::Spread) => Kind::Spread,
            (Kind::Cancelled, Kind::Cancelled) => {
                return Self::new(value, self.magnitude * other.size() + self.size() * other.magnitude);
            }
            (Kind::Cancelled, _) | (_, Kind::Cancelled) => Kind::Cancelled,
            _ => Kind::Sharp,
        };
        Self { value, magnitude: self.magnitude * other.magnitude, kind }
    }
}

impl<'b> Bounded<'b> {
    /// `self + a b`, with every product fused.
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        if (a.kind, b.kind) != (Kind::Cancelled, Kind::Cancelled) || self.kind == Kind::Spread {
            return self + a * b;
        }
        Self::new(
            self.value.plus_product(a.value, b.value),
            self.magnitude + a.magnitude * b.size() + a.size() * b.magnitude,
        )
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
            sum = sum.plus_product(scale * factors[0], factors[1]);
        }
        slots.push(sum);
    }
    program.outputs.iter().map(|&slot| slots[slot as usize]).collect()
}
