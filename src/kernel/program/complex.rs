//! Complex numbers whose arithmetic is recorded.
//!
//! Where the imaginary parts are known to be zero, all work on them folds away. So one piece of code serves real and complex rows.

use super::builder::Builder;
use super::real::{Flag, Real};
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy)]
pub struct Complex<'b> {
    pub re: Real<'b>,
    pub im: Real<'b>,
}

impl<'b> From<Real<'b>> for Complex<'b> {
    fn from(re: Real<'b>) -> Self {
        Self { re, im: re.builder().constant(0.0) }
    }
}

impl Builder {
    pub fn complex(&self, value: f64) -> Complex<'_> {
        self.constant(value).into()
    }

    /// The sum of the products of some pairs.
    pub fn dot<'b>(&'b self, pairs: impl IntoIterator<Item = (Complex<'b>, Complex<'b>)>) -> Complex<'b> {
        pairs.into_iter().fold(self.complex(0.0), |sum, (a, b)| sum.plus_product(a, b))
    }
}

impl<'b> Complex<'b> {
    pub fn builder(self) -> &'b Builder {
        self.re.builder()
    }

    /// Whether it is known to be real while the program is built.
    pub fn is_real(self) -> bool {
        self.im.is_zero()
    }

    /// Whether it is known to be zero while the program is built.
    pub fn is_zero(self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn conjugate(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    /// `|re| + |im|`: within a factor of √2 of the modulus, with no square root and no overflow.
    pub fn size(self) -> Real<'b> {
        self.re.abs() + self.im.abs()
    }

    pub fn squared_modulus(self) -> Real<'b> {
        self.re.square() + self.im.square()
    }

    /// `self + a b`, with every product fused.
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self { re: self.re + a.re * b.re - a.im * b.im, im: self.im + a.re * b.im + a.im * b.re }
    }

    pub fn reciprocal(self) -> Self {
        if self.is_real() {
            return self.re.reciprocal().into();
        }
        // Scaling first keeps the squared modulus within range.
        let scale = self.size().reciprocal();
        let unit = self * scale;
        unit.conjugate() * (scale / unit.squared_modulus())
    }

    /// One of the two square roots.
    pub fn sqrt(self) -> Self {
        let (long, short) = if self.is_real() {
            (self.re.abs().sqrt(), self.im)
        } else {
            let long = ((self.squared_modulus().sqrt() + self.re.abs()) * 0.5).sqrt();
            (long, self.im / (long * 2.0 + f64::MIN_POSITIVE))
        };
        Self::select(self.re.is_below(0.0), Self { re: short, im: long }, Self { re: long, im: short })
    }

    pub fn select(flag: Flag<'b>, yes: Self, no: Self) -> Self {
        Self { re: flag.select(yes.re, no.re), im: flag.select(yes.im, no.im) }
    }
}

impl Add for Complex<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl Sub for Complex<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl Neg for Complex<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { re: -self.re, im: -self.im }
    }
}

impl Mul for Complex<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.builder().complex(0.0).plus_product(self, other)
    }
}

impl<'b> Mul<Real<'b>> for Complex<'b> {
    type Output = Self;

    fn mul(self, factor: Real<'b>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }
}

impl Mul<f64> for Complex<'_> {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }
}
