//! The few instructions that the kernels need, on each kind of register.
//!
//! They are named one by one, through pulp's checked tokens: pulp's portable operations are not all inlined into code
//! that is compiled for another instruction set than the caller's, and a call costs more than the arithmetic.

use crate::math::base::number::inlined;

pub trait Register: bytemuck::Pod + Send + Sync {
    /// One bit for each lane, or a register of all-ones and zeros.
    type Mask: Copy + Send;
    const LANES: usize = size_of::<Self>() / size_of::<f64>();
    const FUSED: bool = true;

    /// Runs `kernel` compiled for this register's instruction set.
    fn enable<R>(kernel: impl FnOnce() -> R) -> R;

    /// The same for one compound operation within a kernel. See [`Lanes::as_one_operation`](crate::math::base::number::Lanes).
    #[inline]
    fn enable_operation<R>(operation: impl FnOnce() -> R) -> R {
        operation()
    }

    fn splat(value: f64) -> Self;
    fn add(a: Self, b: Self) -> Self;
    fn sub(a: Self, b: Self) -> Self;
    fn mul(a: Self, b: Self) -> Self;
    fn div(a: Self, b: Self) -> Self;
    fn neg(a: Self) -> Self;
    fn abs(a: Self) -> Self;
    fn sqrt(a: Self) -> Self;
    fn max(a: Self, b: Self) -> Self;
    /// `c + a b` and `c - a b`.
    fn plus_product(c: Self, a: Self, b: Self) -> Self;
    fn minus_product(c: Self, a: Self, b: Self) -> Self;
    fn below(a: Self, b: Self) -> Self::Mask;
    fn at_most(a: Self, b: Self) -> Self::Mask;
    fn blend(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn and(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn or(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn not(a: Self::Mask) -> Self::Mask;
    fn any(mask: Self::Mask) -> bool;
}

/// One double, with fused multiply-add if `FUSED`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Double<const FUSED: bool>(f64);

// SAFETY: it is a transparent double, for which zero bits are a value.
unsafe impl<const FUSED: bool> bytemuck::Zeroable for Double<FUSED> {}
// SAFETY: it is a transparent double, for which any bits are a value.
unsafe impl<const FUSED: bool> bytemuck::Pod for Double<FUSED> {}

impl<const FUSED: bool> Register for Double<FUSED> {
    type Mask = bool;
    const FUSED: bool = FUSED;
    inlined! {
        fn enable<R>(kernel: impl FnOnce() -> R) -> R {
            #[cfg(target_arch = "x86_64")]
            if FUSED {
                return x86::Avx2::enable(kernel);
            }
            kernel()
        }

        fn splat(value: f64) -> Self { Self(value) }
        fn add(a: Self, b: Self) -> Self { Self(a.0 + b.0) }
        fn sub(a: Self, b: Self) -> Self { Self(a.0 - b.0) }
        fn mul(a: Self, b: Self) -> Self { Self(a.0 * b.0) }
        fn div(a: Self, b: Self) -> Self { Self(a.0 / b.0) }
        fn neg(a: Self) -> Self { Self(-a.0) }
        fn abs(a: Self) -> Self { Self(a.0.abs()) }
        fn sqrt(a: Self) -> Self { Self(a.0.sqrt()) }
        fn max(a: Self, b: Self) -> Self { if a.0 > b.0 { a } else { b } }
        fn plus_product(c: Self, a: Self, b: Self) -> Self { Self(if FUSED { a.0.mul_add(b.0, c.0) } else { c.0 + a.0 * b.0 }) }
        fn minus_product(c: Self, a: Self, b: Self) -> Self { Self::plus_product(c, Self(-a.0), b) }
        fn below(a: Self, b: Self) -> bool { a.0 < b.0 }
        fn at_most(a: Self, b: Self) -> bool { a.0 <= b.0 }
        fn blend(mask: bool, yes: Self, no: Self) -> Self { if mask { yes } else { no } }
        fn and(a: bool, b: bool) -> bool { a & b }
        fn or(a: bool, b: bool) -> bool { a | b }
        fn not(a: bool) -> bool { !a }
        fn any(mask: bool) -> bool { mask }
    }
}

/// Two registers that act as one, so that their instructions overlap in the processor.
///
/// Both halves are written out. A loop over an array of registers would give the same code, but a kernel has thousands of
/// operations, and the compiler takes minutes to remove so many loops.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Two<S>(S, S);

// SAFETY: both fields are registers, for which zero bits are a value.
unsafe impl<S: Register> bytemuck::Zeroable for Two<S> {}
// SAFETY: both fields have one type, so there is no padding, and any bits are a value of that type.
unsafe impl<S: Register> bytemuck::Pod for Two<S> {}

/// Defines instructions that do the same to both halves of their operands.
macro_rules! on_both_halves {
    ($(fn $name:ident($($operand:ident: $type:ty),*) -> $result:ty;)*) => {
        inlined! { $(fn $name($($operand: $type),*) -> $result { Two(S::$name($($operand.0),*), S::$name($($operand.1),*)) })* }
    };
}

impl<S: Register> Register for Two<S> {
    type Mask = Two<S::Mask>;
    const FUSED: bool = S::FUSED;
    inlined! {
        fn enable<R>(kernel: impl FnOnce() -> R) -> R { S::enable(kernel) }
        fn enable_operation<R>(operation: impl FnOnce() -> R) -> R { S::enable_operation(operation) }
        fn splat(value: f64) -> Self { let half = S::splat(value); Two(half, half) }
        fn any(mask: Self::Mask) -> bool { S::any(S::or(mask.0, mask.1)) }
    }
    on_both_halves! {
        fn add(a: Self, b: Self) -> Self;
        fn sub(a: Self, b: Self) -> Self;
        fn mul(a: Self, b: Self) -> Self;
        fn div(a: Self, b: Self) -> Self;
        fn neg(a: Self) -> Self;
        fn abs(a: Self) -> Self;
        fn sqrt(a: Self) -> Self;
        fn max(a: Self, b: Self) -> Self;
        fn plus_product(c: Self, a: Self, b: Self) -> Self;
        fn minus_product(c: Self, a: Self, b: Self) -> Self;
        fn below(a: Self, b: Self) -> Self::Mask;
        fn at_most(a: Self, b: Self) -> Self::Mask;
        fn blend(mask: Self::Mask, yes: Self, no: Self) -> Self;
        fn and(a: Self::Mask, b: Self::Mask) -> Self::Mask;
        fn or(a: Self::Mask, b: Self::Mask) -> Self::Mask;
        fn not(a: Self::Mask) -> Self::Mask;
    }
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use super::{Register, inlined};
    use pulp::core_arch::x86::Sse2 as Sse2Token;
    use pulp::x86::{V3, V4};
    use std::arch::x86_64::{__m128d, __m256d, __m512d, __mmask8, _CMP_LE_OQ, _CMP_LT_OQ};

    pub type Sse2 = __m128d;
    pub type Avx2 = __m256d;
    pub type Avx512 = __m512d;

    #[inline(always)]
    fn sse2() -> Sse2Token {
        // SAFETY: every x86-64 processor has SSE2.
        unsafe { Sse2Token::new_unchecked() }
    }

    #[inline(always)]
    fn v3() -> V3 {
        // SAFETY: only `InstructionSet::dispatch` names these registers, after detecting their instruction sets.
        unsafe { V3::new_unchecked() }
    }

    #[inline(always)]
    fn v4() -> V4 {
        // SAFETY: as for `v3`.
        unsafe { V4::new_unchecked() }
    }

    impl Register for Sse2 {
        type Mask = Self;
        const FUSED: bool = false;
        inlined! {
            fn enable<R>(kernel: impl FnOnce() -> R) -> R { kernel() }
            fn splat(value: f64) -> Self { sse2()._mm_set1_pd(value) }
            fn add(a: Self, b: Self) -> Self { sse2()._mm_add_pd(a, b) }
            fn sub(a: Self, b: Self) -> Self { sse2()._mm_sub_pd(a, b) }
            fn mul(a: Self, b: Self) -> Self { sse2()._mm_mul_pd(a, b) }
            fn div(a: Self, b: Self) -> Self { sse2()._mm_div_pd(a, b) }
            fn neg(a: Self) -> Self { sse2()._mm_xor_pd(Self::splat(-0.0), a) }
            fn abs(a: Self) -> Self { sse2()._mm_andnot_pd(Self::splat(-0.0), a) }
            fn sqrt(a: Self) -> Self { sse2()._mm_sqrt_pd(a) }
            fn max(a: Self, b: Self) -> Self { sse2()._mm_max_pd(a, b) }
            fn plus_product(c: Self, a: Self, b: Self) -> Self { Self::add(c, Self::mul(a, b)) }
            fn minus_product(c: Self, a: Self, b: Self) -> Self { Self::sub(c, Self::mul(a, b)) }
            fn below(a: Self, b: Self) -> Self { sse2()._mm_cmplt_pd(a, b) }
            fn at_most(a: Self, b: Self) -> Self { sse2()._mm_cmple_pd(a, b) }
            fn blend(mask: Self, yes: Self, no: Self) -> Self { Self::or(Self::and(mask, yes), sse2()._mm_andnot_pd(mask, no)) }
            fn and(a: Self, b: Self) -> Self { sse2()._mm_and_pd(a, b) }
            fn or(a: Self, b: Self) -> Self { sse2()._mm_or_pd(a, b) }
            fn not(a: Self) -> Self { sse2()._mm_xor_pd(Self::splat(f64::from_bits(u64::MAX)), a) }
            fn any(mask: Self) -> bool { sse2()._mm_movemask_pd(mask) != 0 }
        }
    }

    impl Register for Avx2 {
        type Mask = Self;
        inlined! {
            fn enable<R>(kernel: impl FnOnce() -> R) -> R {
                #[target_feature(enable = "avx2,fma,bmi1,bmi2")]
                fn enabled<R>(kernel: impl FnOnce() -> R) -> R { kernel() }
                // SAFETY: as for `v3`, whose features these are.
                unsafe { enabled(kernel) }
            }

            fn enable_operation<R>(operation: impl FnOnce() -> R) -> R {
                #[inline]
                #[target_feature(enable = "avx2,fma,bmi1,bmi2")]
                fn enabled<R>(operation: impl FnOnce() -> R) -> R { operation() }
                // SAFETY: as for `v3`, whose features these are.
                unsafe { enabled(operation) }
            }

            fn splat(value: f64) -> Self { v3().avx._mm256_set1_pd(value) }
            fn add(a: Self, b: Self) -> Self { v3().avx._mm256_add_pd(a, b) }
            fn sub(a: Self, b: Self) -> Self { v3().avx._mm256_sub_pd(a, b) }
            fn mul(a: Self, b: Self) -> Self { v3().avx._mm256_mul_pd(a, b) }
            fn div(a: Self, b: Self) -> Self { v3().avx._mm256_div_pd(a, b) }
            fn neg(a: Self) -> Self { v3().avx._mm256_xor_pd(Self::splat(-0.0), a) }
            fn abs(a: Self) -> Self { v3().avx._mm256_andnot_pd(Self::splat(-0.0), a) }
            fn sqrt(a: Self) -> Self { v3().avx._mm256_sqrt_pd(a) }
            fn max(a: Self, b: Self) -> Self { v3().avx._mm256_max_pd(a, b) }
            fn plus_product(c: Self, a: Self, b: Self) -> Self { v3().fma._mm256_fmadd_pd(a, b, c) }
            fn minus_product(c: Self, a: Self, b: Self) -> Self { v3().fma._mm256_fnmadd_pd(a, b, c) }
            fn below(a: Self, b: Self) -> Self { v3().avx._mm256_cmp_pd::<_CMP_LT_OQ>(a, b) }
            fn at_most(a: Self, b: Self) -> Self { v3().avx._mm256_cmp_pd::<_CMP_LE_OQ>(a, b) }
            fn blend(mask: Self, yes: Self, no: Self) -> Self { v3().avx._mm256_blendv_pd(no, yes, mask) }
            fn and(a: Self, b: Self) -> Self { v3().avx._mm256_and_pd(a, b) }
            fn or(a: Self, b: Self) -> Self { v3().avx._mm256_or_pd(a, b) }
            fn not(a: Self) -> Self { v3().avx._mm256_xor_pd(Self::splat(f64::from_bits(u64::MAX)), a) }
            fn any(mask: Self) -> bool { v3().avx._mm256_movemask_pd(mask) != 0 }
        }
    }

    impl Register for Avx512 {
        type Mask = __mmask8;
        inlined! {
            fn enable<R>(kernel: impl FnOnce() -> R) -> R {
                #[target_feature(enable = "avx2,fma,bmi1,bmi2,avx512f,avx512dq,avx512vl,avx512bw")]
                fn enabled<R>(kernel: impl FnOnce() -> R) -> R { kernel() }
                // SAFETY: as for `v4`, whose features these are.
                unsafe { enabled(kernel) }
            }

            fn enable_operation<R>(operation: impl FnOnce() -> R) -> R {
                #[inline]
                #[target_feature(enable = "avx2,fma,bmi1,bmi2,avx512f,avx512dq,avx512vl,avx512bw")]
                fn enabled<R>(operation: impl FnOnce() -> R) -> R { operation() }
                // SAFETY: as for `v4`, whose features these are.
                unsafe { enabled(operation) }
            }

            fn splat(value: f64) -> Self { v4().avx512f._mm512_set1_pd(value) }
            fn add(a: Self, b: Self) -> Self { v4().avx512f._mm512_add_pd(a, b) }
            fn sub(a: Self, b: Self) -> Self { v4().avx512f._mm512_sub_pd(a, b) }
            fn mul(a: Self, b: Self) -> Self { v4().avx512f._mm512_mul_pd(a, b) }
            fn div(a: Self, b: Self) -> Self { v4().avx512f._mm512_div_pd(a, b) }
            fn neg(a: Self) -> Self { v4().avx512dq._mm512_xor_pd(Self::splat(-0.0), a) }
            fn abs(a: Self) -> Self { v4().avx512f._mm512_abs_pd(a) }
            fn sqrt(a: Self) -> Self { v4().avx512f._mm512_sqrt_pd(a) }
            fn max(a: Self, b: Self) -> Self { v4().avx512f._mm512_max_pd(a, b) }
            fn plus_product(c: Self, a: Self, b: Self) -> Self { v4().avx512f._mm512_fmadd_pd(a, b, c) }
            fn minus_product(c: Self, a: Self, b: Self) -> Self { v4().avx512f._mm512_fnmadd_pd(a, b, c) }
            fn below(a: Self, b: Self) -> u8 { v4().avx512f._mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b) }
            fn at_most(a: Self, b: Self) -> u8 { v4().avx512f._mm512_cmp_pd_mask::<_CMP_LE_OQ>(a, b) }
            fn blend(mask: u8, yes: Self, no: Self) -> Self { v4().avx512f._mm512_mask_blend_pd(mask, no, yes) }
            fn and(a: u8, b: u8) -> u8 { a & b }
            fn or(a: u8, b: u8) -> u8 { a | b }
            fn not(a: u8) -> u8 { !a }
            fn any(mask: u8) -> bool { mask != 0 }
        }
    }
}
