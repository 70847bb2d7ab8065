//! Lanes held in vector registers, and the choice of instruction set at run time.

#[cfg(target_arch = "x86_64")]
use super::register::x86::{Avx2, Avx512};
use super::register::{Double, Register};
use super::twofold::Twofold;
use crate::base::error::{Result, ensure};
use crate::base::number::{Field, Lanes, Mask, inlined};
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
    /// `Wide` has enough lanes to hide the latency of arithmetic, and `Single` has one. `Twin` is twice as wide as `Wide`
    /// where the processor has registers to spare, and else the same.
    fn run<Wide: Lanes, Twin: Lanes, Single: Lanes>(self) -> Self::Output;
}

/// The same for work on one type of lanes.
pub trait OneLaneTask {
    type Output;
    fn run<L: Lanes>(self) -> Self::Output;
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
            Some(Self::Avx512) => task.run::<Wide<Avx512, 1>, Wide<Avx512, 2>, Wide<Double<true>, 1>>(),
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx2) => task.run::<Wide<Avx2, 2>, Wide<Avx2, 2>, Wide<Double<true>, 1>>(),
            _ => task.run::<Wide<Double<false>, 4>, Wide<Double<false>, 4>, f64>(),
        }
    }

    /// Runs a task on numbers of twice the precision. Few instances need them, so the lanes are few too.
    pub(crate) fn dispatch_twofold<T: OneLaneTask>(self, task: T) -> T::Output {
        match Self::available().find(|&set| set == self) {
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx512) => task.run::<Twofold<Wide<Avx512, 1>>>(),
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx2) => task.run::<Twofold<Wide<Avx2, 1>>>(),
            _ => task.run::<Twofold<Wide<Double<false>, 2>>>(),
        }
    }

    /// Runs a task on lanes of several registers. The kernels of a small family wait for each result, and spend as long on
    /// their loops as on arithmetic. More lanes share both costs.
    pub(crate) fn dispatch_broad<T: OneLaneTask>(self, task: T) -> Option<T::Output> {
        match Self::available().find(|&set| set == self) {
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx512) => Some(task.run::<Wide<Avx512, 2>>()),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Wide<S: Register, const REGISTERS: usize>([S; REGISTERS]);

// SAFETY: it is a transparent array of registers, for which zero bits are a value.
unsafe impl<S: Register, const K: usize> bytemuck::Zeroable for Wide<S, K> {}
// SAFETY: it is a transparent array of registers, for which any bits are a value.
unsafe impl<S: Register, const K: usize> bytemuck::Pod for Wide<S, K> {}

#[derive(Clone, Copy)]
struct WideMask<S: Register, const REGISTERS: usize>([S::Mask; REGISTERS]);

/// Applies one instruction to each register of the operands. A plain loop, since a closure might not be inlined.
macro_rules! each {
    ($instruction:ident($($operand:expr),*)) => {{
        let mut result = [S::$instruction($($operand.0[0]),*); K];
        for k in 1..K {
            result[k] = S::$instruction($($operand.0[k]),*);
        }
        result
    }};
}

macro_rules! operators {
    ($($type:ident $trait:ident $method:ident $instruction:ident($($other:ident)?);)*) => {$(
        impl<S: Register, const K: usize> $trait for $type<S, K> {
            type Output = Self;
            inlined! { fn $method(self $(, $other: Self)?) -> Self { Self(each!($instruction(self $(, $other)?))) } }
        }
    )*};
}

operators! {
    Wide Add add add(other);
    Wide Sub sub sub(other);
    Wide Mul mul mul(other);
    Wide Div div div(other);
    Wide Neg neg neg();
    WideMask BitAnd bitand and(other);
    WideMask BitOr bitor or(other);
    WideMask Not not not();
}

impl<S: Register, const K: usize> Mask for WideMask<S, K> {
    #[inline(always)]
    fn any(self) -> bool {
        let mut union = self.0[0];
        for k in 1..K {
            union = S::or(union, self.0[k]);
        }
        S::any(union)
    }
}

impl<S: Register, const K: usize> Field for Wide<S, K> {
    inlined! {
        fn zero() -> Self { Self::splat(0.0) }
        fn one() -> Self { Self::splat(1.0) }
        fn inverse(self) -> Self { Self::one() / self }
        fn plus_product(self, a: Self, b: Self) -> Self { Self(each!(plus_product(self, a, b))) }
        fn minus_product(self, a: Self, b: Self) -> Self { Self(each!(minus_product(self, a, b))) }
    }
}

impl<S: Register, const K: usize> Lanes for Wide<S, K> {
    type Mask = WideMask<S, K>;
    const WIDTH: usize = K * S::LANES;
    const FUSED: bool = S::FUSED;
    inlined! {
        fn compiled<R>(kernel: impl FnOnce() -> R) -> R { S::enable(kernel) }
        fn splat(value: f64) -> Self { Self([S::splat(value); K]) }
        fn lane(&self, lane: usize) -> f64 { bytemuck::cast_slice(&self.0)[lane] }
        fn magnitude(self) -> Self { Self(each!(abs(self))) }
        fn root(self) -> Self { Self(each!(sqrt(self))) }
        fn below(self, other: Self) -> Self::Mask { WideMask(each!(below(self, other))) }
        fn at_most(self, other: Self) -> Self::Mask { WideMask(each!(at_most(self, other))) }
        fn blend(mask: Self::Mask, yes: Self, no: Self) -> Self { Self(each!(blend(mask, yes, no))) }
        fn larger(self, other: Self) -> Self { Self(each!(max(self, other))) }

        fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
            let mut registers: [S; K] = from_fn(|_| bytemuck::Zeroable::zeroed());
            for (lane, entry) in bytemuck::cast_slice_mut(&mut registers).iter_mut().enumerate() {
                *entry = value(lane);
            }
            Self(registers)
        }
    }
}
