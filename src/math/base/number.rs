//! Number types, so that one piece of arithmetic serves doubles, complex numbers, vector lanes and residues.
//!
//! Code that is generic over [`Lanes`] never branches on a value: it selects by masks, so each lane's result is
//! independent of its neighbours. `f64` is the case of one lane.

use num_complex::Complex64;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

pub trait Field:
    Copy + Send + Sync + 'static + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    fn zero() -> Self;
    fn one() -> Self;
    fn inverse(self) -> Self;

    /// `self + a * b`, fused where the type has that for free.
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    /// `self - a * b`.
    #[inline(always)]
    fn minus_product(self, a: Self, b: Self) -> Self {
        self - a * b
    }
}

/// A real or complex floating-point number in each lane.
pub trait Number: Field {
    type Real: Lanes;
    const COMPLEX: bool;

    /// A real type drops `im`.
    fn from_parts(re: Self::Real, im: Self::Real) -> Self;
    fn re(self) -> Self::Real;
    fn im(self) -> Self::Real;

    #[inline(always)]
    fn from_real(re: Self::Real) -> Self {
        Self::from_parts(re, Self::Real::zero())
    }

    #[inline(always)]
    fn cast<T: Number<Real = Self::Real>>(self) -> T {
        T::from_parts(self.re(), self.im())
    }

    #[inline(always)]
    fn conjugate(self) -> Self {
        Self::from_parts(self.re(), -self.im())
    }

    #[inline(always)]
    fn scaled(self, factor: Self::Real) -> Self {
        Self::from_parts(self.re() * factor, self.im() * factor)
    }

    /// `|re| + |im|`: within a factor of √2 of the modulus, with no root and no overflow.
    #[inline(always)]
    fn abs1(self) -> Self::Real {
        if Self::COMPLEX { self.re().magnitude() + self.im().magnitude() } else { self.re().magnitude() }
    }

    #[inline(always)]
    fn squared_modulus(self) -> Self::Real {
        let square = self.re() * self.re();
        if Self::COMPLEX { square.plus_product(self.im(), self.im()) } else { square }
    }

    /// `self + c * x`, at half the cost when `c` is of a real type.
    #[inline(always)]
    fn plus_multiple<C: Number<Real = Self::Real>>(self, c: C, x: Self) -> Self {
        let re = c.re();
        if C::COMPLEX {
            self.plus_product(Self::from_parts(re, c.im()), x)
        } else {
            Self::from_parts(self.re().plus_product(re, x.re()), self.im().plus_product(re, x.im()))
        }
    }

    #[inline(always)]
    fn select(mask: MaskOf<Self>, yes: Self, no: Self) -> Self {
        Self::from_parts(Self::Real::blend(mask, yes.re(), no.re()), Self::Real::blend(mask, yes.im(), no.im()))
    }
}

pub type MaskOf<T> = <<T as Number>::Real as Lanes>::Mask;

/// A truth value in each lane.
pub trait Mask: Copy + Send + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn any(self) -> bool;
}

/// A double in each lane.
pub trait Lanes: Number<Real = Self> + Div<Output = Self> + bytemuck::Pod {
    type Mask: Mask;
    const WIDTH: usize;
    /// Whether [`Field::plus_product`] rounds only once.
    const FUSED: bool = false;

    /// Runs `kernel` compiled for this type's instruction set. The closure must be `#[inline(always)]`.
    fn compiled<R>(kernel: impl FnOnce() -> R) -> R;

    /// Runs a few operations that kernels repeat many times. The compiler then simplifies them once, before it inlines them, and
    /// not again at each use. The closure must be `#[inline(always)]`.
    #[inline(always)]
    fn as_one_operation<R>(operation: impl FnOnce() -> R) -> R {
        operation()
    }

    fn splat(value: f64) -> Self;
    fn from_fn(value: impl FnMut(usize) -> f64) -> Self;
    fn lane(&self, lane: usize) -> f64;
    fn magnitude(self) -> Self;
    fn root(self) -> Self;
    /// False where either side is NaN, as is [`Lanes::at_most`].
    fn below(self, other: Self) -> Self::Mask;
    fn at_most(self, other: Self) -> Self::Mask;
    fn blend(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// The larger of the two. Which one wins against NaN is not defined.
    fn larger(self, other: Self) -> Self;

    /// These lanes over and over, in a type whose width is a multiple of theirs.
    #[inline(always)]
    fn repeated<Wide: Lanes>(self) -> Wide {
        const { assert!(Wide::WIDTH % Self::WIDTH == 0) };
        if const { Self::WIDTH == 1 } {
            return Wide::splat(self.lane(0));
        }
        // This is the usual case. It would be left to the compiler to remove the loop below, which is slow to do so.
        if const { size_of::<Wide>() == size_of::<Self>() } {
            return bytemuck::cast(self);
        }
        let mut wide = [Wide::zero()];
        for part in bytemuck::cast_slice_mut(&mut wide) {
            *part = self;
        }
        wide[0]
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        -(-self).larger(-other)
    }

    #[inline(always)]
    fn everywhere(truth: bool) -> Self::Mask {
        Self::zero().below(Self::splat(f64::from(u8::from(truth))))
    }

    /// `self`, or NaN where `other` is not finite.
    #[inline(always)]
    fn spoilt_by(self, other: Self) -> Self {
        self.plus_product(other, Self::zero())
    }

    /// `self`, negated where `sign` is negative.
    #[inline(always)]
    fn times_sign(self, sign: Self) -> Self {
        Self::blend(sign.below(Self::zero()), -self, self)
    }

    /// `self` with the sign bit of `sign`.
    #[inline(always)]
    fn with_sign_bit_of(self, sign: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |lane| self.lane(lane).copysign(sign.lane(lane)),
        )
    }

    /// `self other - product` without any error, where `product` is the rounded product of the two.
    #[inline(always)]
    fn product_error(self, other: Self, product: Self) -> Self {
        if Self::FUSED {
            return (-product).plus_product(self, other);
        }
        let (a, b) = halves(self);
        let (c, d) = halves(other);
        ((a * c - product) + a * d + b * c) + b * d
    }

    /// `floor(log2 |self|)`, and -1023 for zero.
    #[inline(always)]
    fn exponent(self) -> Self {
        one_operation!(Self, {
            Self::from_fn(
                #[inline(always)]
                |lane| f64::from_bits(self.lane(lane).abs().to_bits() >> 52 | TWO_52.to_bits()) - (TWO_52 + BIAS),
            )
        })
    }

    /// The nearest integer, for sizes below 2^51.
    #[inline(always)]
    fn rounded(self) -> Self {
        (self + Self::splat(1.5 * TWO_52)) - Self::splat(1.5 * TWO_52)
    }

    /// Two to the power of the nearest integer, clamped to the normal numbers.
    #[inline(always)]
    fn power_of_two(self) -> Self {
        one_operation!(Self, {
            let biased = self.larger(Self::splat(1.0 - BIAS)).smaller(Self::splat(BIAS)) + Self::splat(TWO_52 + BIAS);
            Self::from_fn(
                #[inline(always)]
                |lane| f64::from_bits(biased.lane(lane).to_bits() << 52),
            )
        })
    }
}

/// Two halves whose products with other halves are exact (Dekker).
#[inline(always)]
fn halves<L: Lanes>(a: L) -> (L, L) {
    const SPLITTER: f64 = ((1 << 27) + 1) as f64;
    let scaled = a * L::splat(SPLITTER);
    let upper = scaled - (scaled - a);
    (upper, a - upper)
}

/// From this double upwards, the low bits of the significand count integers.
const TWO_52: f64 = (1u64 << 52) as f64;
/// The exponent bias of a double.
const BIAS: f64 = 1023.0;

/// Wraps a block in [`Lanes::compiled`].
macro_rules! compiled {
    ($lanes:ty, $body:block) => {
        <$lanes as $crate::math::base::number::Lanes>::compiled(
            #[inline(always)]
            || $body,
        )
    };
}

/// Wraps a block in [`Lanes::as_one_operation`].
macro_rules! one_operation {
    ($lanes:ty, $body:block) => {
        <$lanes as $crate::math::base::number::Lanes>::as_one_operation(
            #[inline(always)]
            || $body,
        )
    };
}

/// Defines short methods that must be inlined into the kernel that calls them, to get its instruction set.
macro_rules! inlined {
    ($($method:item)*) => { $(#[inline(always)] $method)* };
}

pub(crate) use {compiled, inlined, one_operation};

impl Mask for bool {
    inlined! { fn any(self) -> bool { self } }
}

impl Field for f64 {
    inlined! {
        fn zero() -> Self { 0.0 }
        fn one() -> Self { 1.0 }
        fn inverse(self) -> Self { 1.0 / self }
    }
}

impl<L: Lanes> Number for L {
    type Real = L;
    const COMPLEX: bool = false;
    inlined! {
        fn from_parts(re: L, _: L) -> L { re }
        fn re(self) -> L { self }
        fn im(self) -> L { L::zero() }
    }
}

impl Lanes for f64 {
    type Mask = bool;
    const WIDTH: usize = 1;
    inlined! {
        fn compiled<R>(kernel: impl FnOnce() -> R) -> R { kernel() }
        fn splat(value: f64) -> f64 { value }
        fn from_fn(mut value: impl FnMut(usize) -> f64) -> f64 { value(0) }
        fn lane(&self, _: usize) -> f64 { *self }
        fn magnitude(self) -> f64 { self.abs() }
        fn root(self) -> f64 { self.sqrt() }
        fn below(self, other: f64) -> bool { self < other }
        fn at_most(self, other: f64) -> bool { self <= other }
        fn blend(mask: bool, yes: f64, no: f64) -> f64 { if mask { yes } else { no } }
        fn larger(self, other: f64) -> f64 { if self > other { self } else { other } }
        fn smaller(self, other: f64) -> f64 { if self < other { self } else { other } }
    }
}

/// A complex number in each lane. `num_complex` asks more of its parts than lanes can give.
#[derive(Clone, Copy, Debug)]
pub struct Pair<L> {
    pub re: L,
    pub im: L,
}

impl<L: Lanes> Add for Pair<L> {
    type Output = Self;
    inlined! { fn add(self, b: Self) -> Self { Self { re: self.re + b.re, im: self.im + b.im } } }
}

impl<L: Lanes> Sub for Pair<L> {
    type Output = Self;
    inlined! { fn sub(self, b: Self) -> Self { Self { re: self.re - b.re, im: self.im - b.im } } }
}

impl<L: Lanes> Neg for Pair<L> {
    type Output = Self;
    inlined! { fn neg(self) -> Self { Self { re: -self.re, im: -self.im } } }
}

impl<L: Lanes> Mul for Pair<L> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, b: Self) -> Self {
        Self { re: (self.re * b.re).minus_product(self.im, b.im), im: (self.re * b.im).plus_product(self.im, b.re) }
    }
}

macro_rules! complex_number {
    ($type:ty, $real:ty $(, $lanes:ident)?) => {
        impl$(<$lanes: Lanes>)? Field for $type {
            inlined! {
                fn zero() -> Self { Self::from_real(<$real>::zero()) }
                fn one() -> Self { Self::from_real(<$real>::one()) }

                fn inverse(self) -> Self {
                    // Scaling first keeps the squared modulus within range.
                    let scale = self.abs1().inverse();
                    let unit = self.scaled(scale);
                    unit.conjugate().scaled(scale / unit.squared_modulus())
                }

                fn plus_product(self, a: Self, b: Self) -> Self {
                    Self {
                        re: self.re.plus_product(a.re, b.re).minus_product(a.im, b.im),
                        im: self.im.plus_product(a.re, b.im).plus_product(a.im, b.re),
                    }
                }

                fn minus_product(self, a: Self, b: Self) -> Self {
                    Self {
                        re: self.re.minus_product(a.re, b.re).plus_product(a.im, b.im),
                        im: self.im.minus_product(a.re, b.im).minus_product(a.im, b.re),
                    }
                }
            }
        }

        impl$(<$lanes: Lanes>)? Number for $type {
            type Real = $real;
            const COMPLEX: bool = true;
            inlined! {
                fn from_parts(re: $real, im: $real) -> Self { Self { re, im } }
                fn re(self) -> $real { self.re }
                fn im(self) -> $real { self.im }
            }
        }
    };
}

complex_number!(Complex64, f64);
complex_number!(Pair<L>, L, L);

/// The largest [`Number::abs1`] of the values, or NaN if one of them is not finite.
#[inline(always)]
pub fn largest<T: Number>(values: &[T]) -> T::Real {
    let mut most = T::Real::zero();
    let mut sum = T::Real::zero();
    for value in values {
        most = most.larger(value.abs1());
        sum = sum.spoilt_by(value.abs1());
    }
    most + sum
}

/// The Euclidean norm.
pub fn norm<T: Number<Real = f64>>(values: &[T]) -> f64 {
    values.iter().map(|value| value.squared_modulus()).sum::<f64>().sqrt()
}

/// The largest distance between matching entries.
pub fn distance<T: Number<Real = f64>>(a: &[T], b: &[T]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| (a - b).abs1()).fold(0.0, f64::max)
}

/// Orders points by their coordinates, real parts first. Each is rounded to single precision, so that rounding errors
/// seldom decide between equal coordinates.
pub fn compare_points<T: Number<Real = f64>>(a: &[T], b: &[T]) -> std::cmp::Ordering {
    let key = |part: f64| if part.abs() < f64::from(f32::EPSILON) { 0.0 } else { part as f32 };
    // Most points differ at once.
    if let Some((a, b)) = a.first().zip(b.first()).filter(|(a, b)| key(a.re()) != key(b.re())) {
        return key(a.re()).total_cmp(&key(b.re()));
    }
    let parts = a.iter().zip(b).flat_map(|(a, b)| [(a.re(), b.re()), (a.im(), b.im())]);
    let rounded = parts.clone().map(|(a, b)| key(a).total_cmp(&key(b)));
    rounded.chain(parts.map(|(a, b)| a.total_cmp(&b))).find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
}

/// Makes `buffer` hold `length` copies of `value`, allocating only when it has never been that long.
pub fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, value: T) {
    buffer.clear();
    buffer.resize(length, value);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponents_and_powers_of_two_are_exact() {
        assert_eq!([0.75.exponent(), (-8.0).exponent(), 0.0.exponent()], [-1.0, 3.0, -1023.0]);
        assert_eq!([2.6.power_of_two(), (-3.0).power_of_two(), (-5e3).power_of_two()], [8.0, 0.125, f64::MIN_POSITIVE]);
        assert_eq!([(-2.6).rounded(), 2.4.rounded()], [-3.0, 2.0]);
    }

    #[test]
    fn complex_inverse_survives_extreme_sizes() {
        for size in [1e-200, 1.0, 1e200] {
            let z = Complex64::new(3.0 * size, -4.0 * size);
            assert!((z * z.inverse() - 1.0).norm() < 1e-15);
        }
    }

    #[test]
    fn largest_does_not_hide_nan() {
        assert!(largest(&[1.0, f64::NAN, 2.0]).is_nan());
        assert_eq!(largest(&[1.0, -3.0]), 3.0);
    }
}
