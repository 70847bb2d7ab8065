//! Lanes of twice the precision: each number is the sum of two doubles, the second below the rounding error of the first.
//!
//! An error is about 2^-104 of the operands, not of the result, which is all that a backward stable algorithm needs.
//! Comparisons see only the first double.

use crate::math::base::number::{Field, Lanes, inlined, one_operation};
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Twofold<L> {
    high: L,
    low: L,
}

// SAFETY: both fields have one type, for which zero bits are a value.
unsafe impl<L: Lanes> bytemuck::Zeroable for Twofold<L> {}
// SAFETY: both fields have one type, so there is no padding, and any bits are a value of that type.
unsafe impl<L: Lanes> bytemuck::Pod for Twofold<L> {}

impl<L: Lanes> Twofold<L> {
    #[inline(always)]
    fn of(high: L) -> Self {
        Self { high, low: L::zero() }
    }

    #[inline(always)]
    fn normalised(high: L, low: L) -> Self {
        let sum = high + low;
        Self { high: sum, low: low - (sum - high) }
    }

    /// The product, whose second double may be a little too large.
    #[inline(always)]
    fn rough_product(self, other: Self) -> Self {
        one_operation!(L, {
            let high = self.high * other.high;
            let error = self.high.product_error(other.high, high);
            Self { high, low: error.plus_product(self.high, other.low).plus_product(self.low, other.high) }
        })
    }
}

impl<L: Lanes> Add for Twofold<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        one_operation!(L, {
            let sum = self.high + other.high;
            let from_other = sum - self.high;
            let error = (self.high - (sum - from_other)) + (other.high - from_other);
            Self::normalised(sum, error + (self.low + other.low))
        })
    }
}

impl<L: Lanes> Neg for Twofold<L> {
    type Output = Self;
    inlined! { fn neg(self) -> Self { Self { high: -self.high, low: -self.low } } }
}

impl<L: Lanes> Sub for Twofold<L> {
    type Output = Self;
    inlined! { fn sub(self, other: Self) -> Self { self + -other } }
}

impl<L: Lanes> Mul for Twofold<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = self.rough_product(other);
        Self::normalised(product.high, product.low)
    }
}

impl<L: Lanes> Div for Twofold<L> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        one_operation!(L, {
            let first = self.high / other.high;
            Self::normalised(first, self.minus_product(Self::of(first), other).high / other.high)
        })
    }
}

impl<L: Lanes> Field for Twofold<L> {
    inlined! {
        fn zero() -> Self { Self::of(L::zero()) }
        fn one() -> Self { Self::of(L::one()) }
        fn inverse(self) -> Self { Self::one() / self }
        fn plus_product(self, a: Self, b: Self) -> Self { self + a.rough_product(b) }
        fn minus_product(self, a: Self, b: Self) -> Self { self + (-a).rough_product(b) }
    }
}

impl<L: Lanes> Lanes for Twofold<L> {
    type Mask = L::Mask;
    /// A single lane would be repeated by way of its first double alone.
    const WIDTH: usize = if L::WIDTH > 1 { L::WIDTH } else { panic!() };

    inlined! {
        fn compiled<R>(kernel: impl FnOnce() -> R) -> R { L::compiled(kernel) }
        fn splat(value: f64) -> Self { Self::of(L::splat(value)) }
        fn from_fn(value: impl FnMut(usize) -> f64) -> Self { Self::of(L::from_fn(value)) }
        fn lane(&self, lane: usize) -> f64 { self.high.lane(lane) }
        fn magnitude(self) -> Self { Self { high: self.high.magnitude(), low: self.low.times_sign(self.high) } }
        fn below(self, other: Self) -> L::Mask { self.high.below(other.high) }
        fn at_most(self, other: Self) -> L::Mask { self.high.at_most(other.high) }
        fn larger(self, other: Self) -> Self { Self::blend(other.below(self), self, other) }
        fn rounded(self) -> Self { Self::of(self.high.rounded()) }
        fn exponent(self) -> Self { Self::of(self.high.exponent()) }
        fn power_of_two(self) -> Self { Self::of(self.high.power_of_two()) }
        fn product_error(self, other: Self, product: Self) -> Self { (-product).plus_product(self, other) }

        fn with_sign_bit_of(self, sign: Self) -> Self {
            let flip = L::one().with_sign_bit_of(self.high) * L::one().with_sign_bit_of(sign.high);
            Self { high: self.high.with_sign_bit_of(sign.high), low: self.low * flip }
        }

        fn blend(mask: L::Mask, yes: Self, no: Self) -> Self {
            Self { high: L::blend(mask, yes.high, no.high), low: L::blend(mask, yes.low, no.low) }
        }

        fn root(self) -> Self {
            one_operation!(L, {
                let first = self.high.root();
                let rest = self.minus_product(Self::of(first), Self::of(first)).high;
                Self::normalised(first, rest / (first + first + L::splat(f64::MIN_POSITIVE)))
            })
        }
    }
}
