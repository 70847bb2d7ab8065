/* The checks of this solver rely on NaN, and on every operation rounding as it is written. */
#if defined(__FAST_MATH__) || defined(_M_FP_FAST) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "The checks of this solver rely on NaN and on exact rounding: compile this file without -ffast-math."
#endif
#if defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__)
#error "The checks of this solver rely on exact rounding: compile this file without -ffast-math, -funsafe-math-optimizations or their parts."
#endif

/* Clang, and GCC before version 12, have no macros for some of those flags. So they are also turned off. */
#if defined(__clang__)
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wunknown-pragmas"
#pragma clang diagnostic ignored "-Wignored-pragmas"
#pragma float_control(precise, on)
#if __clang_major__ >= 13
#pragma clang fp reassociate(off)
#endif
#pragma STDC FP_CONTRACT OFF
#pragma clang diagnostic pop
#elif defined(__GNUC__)
#pragma GCC optimize("no-unsafe-math-optimizations", "no-associative-math", "no-reciprocal-math", "signed-zeros")
/* These searches take long in long functions, and find nothing: the code below has no dead or repeated work. */
#pragma GCC optimize("no-tree-slp-vectorize", "no-tree-loop-vectorize", "no-tree-dse", "no-dse", "no-gcse-after-reload")
/* Each cell that matters is written before it is read, but GCC cannot always see that. */
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#ifdef __cplusplus
/* It also finds fault with its own intrinsics. */
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#else
#pragma STDC FP_CONTRACT OFF
#endif

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>

#if DBL_MANT_DIG != 53 || FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0 || \
    (defined(__GNUC__) && (defined(__i386__) || defined(__x86_64__)) && !defined(__SSE2_MATH__))
#error "This solver needs arithmetic in doubles of 64 bits. On x86, compile it with -msse2 -mfpmath=sse."
#endif

#ifdef __GNUC__
#define HELPER static inline __attribute__((always_inline, unused))
#define APART static __attribute__((noinline, unused))
#define RARELY(condition) __builtin_expect(condition, 0)
#define FUSED __builtin_fma
#else
#define HELPER static inline
#ifdef _MSC_VER
#define APART static __declspec(noinline)
#else
#define APART static
#endif
#define RARELY(condition) (condition)
#define FUSED fma
#endif

/* On some processors Clang ignores those pragmas. Its optimiser then gives itself away, by claiming to know these answers. */
#ifdef __clang__
#if __has_attribute(error)
__attribute__((error("The checks of this solver rely on NaN and on exact rounding: compile this file without -ffast-math or its parts.")))
#endif
void sparseres_needs_exact_rounding(void);

HELPER void refuse_careless_flags(void) {
    double unknown;
    __asm__("" : "=m"(unknown));
    const double quotient = unknown / 3.0, product = unknown * (1.0 / 3.0);
    const int takes_reciprocals = quotient < product, is_nan = unknown != unknown, is_infinite = unknown == HUGE_VAL;
    if (__builtin_constant_p(takes_reciprocals) || __builtin_constant_p(is_nan) || __builtin_constant_p(is_infinite))
        sparseres_needs_exact_rounding();
}
#else
#define refuse_careless_flags() (void)0
#endif

/* A compiler that is asked for small code gets no unrolled loops. */
#if defined(__OPTIMIZE_SIZE__)
#define PREFERS_SPEED 0
#else
#define PREFERS_SPEED 1
#endif

#ifdef SPARSERES_DOUBLES_ONLY
#define WITH_OPTIONAL_WORK 0
#else
#define WITH_OPTIONAL_WORK 1
#endif

/* NATIVE_LANES is the number of doubles in the processor's vectors. */
#if defined(__GNUC__) && defined(__SSE2__)
#include <immintrin.h>
#define ON_X86
#if defined(_WIN32) && !defined(__clang__)
#define NATIVE_LANES 2 /* GCC does not align the stack for longer vectors there. */
#elif defined(__AVX512F__) && defined(__FMA__)
#define NATIVE_LANES 8
#elif defined(__AVX__)
#define NATIVE_LANES 4
#else
#define NATIVE_LANES 2
#endif
#elif defined(__GNUC__) && defined(__aarch64__) && defined(__ARM_NEON)
#include <arm_neon.h>
#define ON_NEON
#define NATIVE_LANES 2
#else
#define NATIVE_LANES 1
#endif

#if defined(__GNUC__) && defined(__ARM_FP)
#if __ARM_FP & 8
#define ON_ARM_WITH_DOUBLES
#endif
#endif

#if defined(ON_X86)
#ifdef __FMA__
#define HAS_FMA
#endif
#elif defined(ON_NEON) || defined(FP_FAST_FMA) || defined(__FP_FAST_FMA) || (defined(ON_ARM_WITH_DOUBLES) && defined(__ARM_FEATURE_FMA))
#define HAS_FMA
#endif

/*
 * Hides where a number came from, at no cost where it may stay in its register. A product is then never fused into a later
 * sum, whatever -ffp-contract says. Exact sums need that, and it makes a row's bits the same alone and in a batch.
 */
#if defined(ON_X86)
#define HIDE(a) __asm__("" : "+v"(a))
#elif defined(ON_ARM_WITH_DOUBLES)
#define HIDE(a) __asm__("" : "+w"(a))
#elif defined(__GNUC__)
#define HIDE(a) __asm__("" : "+m"(a))
#else
#define HIDE(a) (void)(a)
#endif

/* From this double upwards, the low bits of the significand count integers. */
#define TWO_52 4503599627370496.0
#define BIAS 1023.0

