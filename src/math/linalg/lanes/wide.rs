//! Lanes held in vector registers, and the choice of instruction set at run time.

#[cfg(target_arch = "x86_64")]
use super::register::x86::{Avx2, Avx512};
use super::register::{Double, Register, Two};
use crate::math::base::error::{Result, ensure};
use crate::math::base::number::{Field, Lanes, Mask, inlined};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// The two portable lanes. Both forms round alike, so their results are the same on every processor.
#[cfg(target_arch = "x86_64")]
type Baseline = super::register::x86::Sse2;
#[cfg(not(target_arch = "x86_64"))]
type Baseline = Two<Double<false>>;

/// The vector instructions that a batch runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Only what every processor of its kind has.
    Portable,
    /// AVX2 with fused multiply-add.
    Avx2,
    /// AVX-512.
    Avx512,
}

/// Work that is generic over the lane type.
pub trait LaneTask {
    type Output;
    /// `Wide` has enough lanes to hide the latency of arithmetic, and `Single` has one.
    fn run<Wide: Lanes, Single: Lanes>(self) -> Self::Output;
}

/// The same for work that chooses among one lane, one register and four registers.
pub trait WidthTask {
    type Output;
    fn run<Single: Lanes, Narrow: Lanes, Broad: Lanes>(self) -> Self::Output;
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
            Some(Self::Avx512) => task.run::<Wide<Avx512>, Wide<Double<true>>>(),
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx2) => task.run::<Wide<Two<Avx2>>, Wide<Double<true>>>(),
            _ => task.run::<Wide<Two<Baseline>>, f64>(),
        }
    }

    /// Runs a task with the widths of this set, or of the portable one if the processor lacks it.
    pub(crate) fn dispatch_widths<T: WidthTask>(self, task: T) -> T::Output {
        type Four<S> = Wide<Two<Two<S>>>;
        match Self::available().find(|&set| set == self) {
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx512) => task.run::<Wide<Double<true>>, Wide<Avx512>, Four<Avx512>>(),
            #[cfg(target_arch = "x86_64")]
            Some(Self::Avx2) => task.run::<Wide<Double<true>>, Wide<Avx2>, Four<Avx2>>(),
            _ => task.run::<f64, Wide<Baseline>, Four<Baseline>>(),
        }
    }
}

/// The lanes of a register, with the operators that the kernels are written in.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Wide<S: Register>(S);

// SAFETY: it is a transparent register, for which zero bits are a value.
unsafe impl<S: Register> bytemuck::Zeroable for Wide<S> {}
// SAFETY: it is a transparent register, for which any bits are a value.
unsafe impl<S: Register> bytemuck::Pod for Wide<S> {}

#[derive(Clone, Copy)]
struct WideMask<S: Register>(S::Mask);

macro_rules! operators {
    ($($type:ident $trait:ident $method:ident $instruction:ident($($other:ident)?);)*) => {$(
        impl<S: Register> $trait for $type<S> {
            type Output = Self;
            inlined! { fn $method(self $(, $other: Self)?) -> Self { Self(S::$instruction(self.0 $(, $other.0)?)) } }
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

impl<S: Register> Mask for WideMask<S> {
    inlined! { fn any(self) -> bool { S::any(self.0) } }
}

impl<S: Register> Field for Wide<S> {
    inlined! {
        fn zero() -> Self { Self::splat(0.0) }
        fn one() -> Self { Self::splat(1.0) }
        fn inverse(self) -> Self { Self::one() / self }
        fn plus_product(self, a: Self, b: Self) -> Self { Self(S::plus_product(self.0, a.0, b.0)) }
        fn minus_product(self, a: Self, b: Self) -> Self { Self(S::minus_product(self.0, a.0, b.0)) }
    }
}

impl<S: Register> Lanes for Wide<S> {
    type Mask = WideMask<S>;
    const WIDTH: usize = S::LANES;
    const FUSED: bool = S::FUSED;
    inlined! {
        fn compiled<R>(kernel: impl FnOnce() -> R) -> R { S::enable(kernel) }
        fn as_one_operation<R>(operation: impl FnOnce() -> R) -> R { S::enable_operation(operation) }
        fn splat(value: f64) -> Self { Self(S::splat(value)) }
        fn lane(&self, lane: usize) -> f64 { bytemuck::cast_slice(std::slice::from_ref(self))[lane] }
        fn magnitude(self) -> Self { Self(S::abs(self.0)) }
        fn root(self) -> Self { Self(S::sqrt(self.0)) }
        fn below(self, other: Self) -> Self::Mask { WideMask(S::below(self.0, other.0)) }
        fn at_most(self, other: Self) -> Self::Mask { WideMask(S::at_most(self.0, other.0)) }
        fn blend(mask: Self::Mask, yes: Self, no: Self) -> Self { Self(S::blend(mask.0, yes.0, no.0)) }
        fn larger(self, other: Self) -> Self { Self(S::max(self.0, other.0)) }

        fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
            let mut lanes: [Self; 1] = bytemuck::Zeroable::zeroed();
            for (lane, entry) in bytemuck::cast_slice_mut(&mut lanes).iter_mut().enumerate() {
                *entry = value(lane);
            }
            lanes[0]
        }
    }
}
