//! Lanes held in vector registers, and the choice of instruction set at run time.

use crate::base::error::{Result, ensure};
use crate::base::number::{Field, Lanes, Mask, inlined};
use pulp::Simd;
use std::array::from_fn;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// The vector instructions that a batch runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Whatever the compiler makes of plain loops; runs everywhere.
    Portable,
    /// AVX2 with fused multiply-add.
    Avx2,
    /// AVX-512.
    Avx512,
}

/// Work that is generic over the lane type.
pub trait LaneTask {
    type Output;
    /// `Wide` has enough lanes to hide the latency of arithmetic; `Narrow` fills one register.
    fn run<Wide: Lanes, Narrow: Lanes>(self) -> Self::Output;
}

impl InstructionSet {
    /// The sets that this processor has, best first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Avx512, Self::Avx2, Self::Portable].into_iter().filter(|set| match set {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => pulp::x86::V4::is_available(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => pulp::x86::V3::is_available(),
            _ => *set == Self::Portable,
        })
    }

    pub(crate) fn best() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }

    pub(crate) fn ensure_available(self) -> Result<()> {
        ensure!(Self::available().any(|set| set == self), InvalidArgument, "this processor does not have {self:?}");
        Ok(())
    }

    /// Runs a task on this set, or on the portable one if the processor lacks it. No lane type is named anywhere else.
    pub(crate) fn dispatch<T: LaneTask>(self, task: T) -> T::Output {
        match Self::available().find(|&set| set == self) {
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx512) => task.run::<Wide<pulp::x86::V4, 1>, Wide<pulp::x86::V3, 1>>(),
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx2) => task.run::<Wide<pulp::x86::V3, 2>, Wide<pulp::x86::V3, 1>>(),
            _ => task.run::<Wide<pulp::Scalar, 4>, f64>(),
        }
    }
}

/// An instruction set whose presence [`InstructionSet::dispatch`] has checked.
trait Token: Simd {
    fn get() -> Self;
    fn enable<R>(kernel: impl FnOnce() -> R) -> R;
}

impl Token for pulp::Scalar {
    inlined! {
        fn get() -> Self { Self }
        fn enable<R>(kernel: impl FnOnce() -> R) -> R { kernel() }
    }
}

#[cfg(target_arch = "x86_64")]
macro_rules! x86_tokens {
    ($($set:ident)*) => {$(
        impl Token for pulp::x86::$set {
            #[inline(always)]
            fn get() -> Self {
                // SAFETY: `Wide` is private, and `dispatch` names it only after detecting its instruction set.
                unsafe { Self::new_unchecked() }
            }

            #[inline(always)]
            fn enable<R>(kernel: impl FnOnce() -> R) -> R {
                Self::get().vectorize(kernel)
            }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
x86_tokens!(V3 V4);

#[derive(Clone, Copy)]
struct Wide<S: Token, const REGISTERS: usize>([S::f64s; REGISTERS]);

#[derive(Clone, Copy)]
struct WideMask<S: Token, const REGISTERS: usize>([S::m64s; REGISTERS]);

/// Applies one instruction to each register of the operands. A plain loop, since a closure might not be inlined.
macro_rules! each {
    ($instruction:ident($($operand:expr),*)) => {{
        let mut result = [S::get().$instruction($($operand.0[0]),*); K];
        for k in 1..K {
            result[k] = S::get().$instruction($($operand.0[k]),*);
        }
        result
    }};
}

macro_rules! operators {
    ($($type:ident $trait:ident $method:ident $instruction:ident($($other:ident)?);)*) => {$(
        impl<S: Token, const K: usize> $trait for $type<S, K> {
            type Output = Self;
            inlined! { fn $method(self $(, $other: Self)?) -> Self { Self(each!($instruction(self $(, $other)?))) } }
        }
    )*};
}

operators! {
    Wide Add add add_f64s(other);
    Wide Sub sub sub_f64s(other);
    Wide Mul mul mul_f64s(other);
    Wide Div div div_f64s(other);
    Wide Neg neg neg_f64s();
    WideMask BitAnd bitand and_m64s(other);
    WideMask BitOr bitor or_m64s(other);
    WideMask Not not not_m64s();
}

impl<S: Token, const K: usize> Mask for WideMask<S, K> {
    #[inline(always)]
    fn any(self) -> bool {
        let mut union = self.0[0];
        for k in 1..K {
            union = S::get().or_m64s(union, self.0[k]);
        }
        S::get().first_true_m64s(union) < S::F64_LANES
    }
}

impl<S: Token, const K: usize> Field for Wide<S, K> {
    inlined! {
        fn zero() -> Self { Self::splat(0.0) }
        fn one() -> Self { Self::splat(1.0) }
        fn inverse(self) -> Self { Self::one() / self }
        fn plus_product(self, a: Self, b: Self) -> Self { Self(each!(mul_add_e_f64s(a, b, self))) }
        fn minus_product(self, a: Self, b: Self) -> Self { Self(each!(negate_mul_add_e_f64s(a, b, self))) }
    }
}

impl<S: Token, const K: usize> Lanes for Wide<S, K> {
    type Mask = WideMask<S, K>;
    const WIDTH: usize = K * S::F64_LANES;
    inlined! {
        fn compiled<R>(kernel: impl FnOnce() -> R) -> R { S::enable(kernel) }
        fn splat(value: f64) -> Self { Self([S::get().splat_f64s(value); K]) }
        fn lane(&self, lane: usize) -> f64 { bytemuck::cast_slice(&self.0)[lane] }
        fn magnitude(self) -> Self { Self(each!(abs_f64s(self))) }
        fn root(self) -> Self { Self(each!(sqrt_f64s(self))) }
        fn below(self, other: Self) -> Self::Mask { WideMask(each!(less_than_f64s(self, other))) }
        fn at_most(self, other: Self) -> Self::Mask { WideMask(each!(less_than_or_equal_f64s(self, other))) }
        fn blend(mask: Self::Mask, yes: Self, no: Self) -> Self { Self(each!(select_f64s(mask, yes, no))) }
        fn larger(self, other: Self) -> Self { Self(each!(max_f64s(self, other))) }

        fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
            let mut registers: [S::f64s; K] = from_fn(|_| bytemuck::Zeroable::zeroed());
            for (lane, entry) in bytemuck::cast_slice_mut(&mut registers).iter_mut().enumerate() {
                *entry = value(lane);
            }
            Self(registers)
        }
    }
}
