#include <float.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "The checks of this solver rely on NaN and on exact rounding: compile this file without -ffast-math."
#endif
#if DBL_MANT_DIG != 53 || FLT_EVAL_METHOD == 2
#error "This solver needs arithmetic in doubles of 64 bits. On 32-bit x86, compile it with -msse2 -mfpmath=sse."
#endif

#ifdef __GNUC__
#define HELPER static inline __attribute__((always_inline, unused))
#define APART static __attribute__((noinline))
#else
#define HELPER static inline
#define APART static
#endif

#if defined(__GNUC__) && !defined(__clang__)
/* The search for vectors in straight-line code takes minutes, and gains nothing. */
#pragma GCC optimize("no-tree-slp-vectorize")
/* Each field of the workspace is written before it is read, but GCC cannot always see that. */
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

/* From this double upwards, the low bits of the significand count integers. */
#define TWO_52 4503599627370496.0
#define BIAS 1023.0

typedef union {
    double value;
    uint64_t bits;
} double_bits;

HELPER int one_below(double a, double b) { return a < b; }
HELPER int one_at_most(double a, double b) { return a <= b; }
HELPER int one_not(int a) { return !a; }
HELPER double one_blend(int choice, double yes, double no) { return choice ? yes : no; }
HELPER double one_larger(double a, double b) { return a > b ? a : b; }
HELPER double one_smaller(double a, double b) { return a < b ? a : b; }
HELPER double one_magnitude(double a) { return fabs(a); }
HELPER double one_times_sign(double a, double sign) { return a * copysign(1.0, sign); }

HELPER double one_rounded(double a) { return (a + 1.5 * TWO_52) - 1.5 * TWO_52; }

/* floor(log2 |a|), and -1023 for zero. */
HELPER double one_exponent(double a) {
    double_bits own;
    own.value = a;
    return (double)((int)(own.bits << 1 >> 53) - (int)BIAS);
}

/* Two to the power of the nearest integer, clamped to the normal numbers. */
HELPER double one_power_of_two(double a) {
    double_bits own;
    own.value = one_smaller(one_larger(a, 1.0 - BIAS), BIAS) + (TWO_52 + BIAS);
    own.bits <<= 52;
    return own.value;
}

/* Several roots are worked on at once, one in each lane of a vector. Without AVX2 there is just one lane. */
#if defined(__AVX2__) && defined(__has_builtin)
#if __has_builtin(__builtin_ia32_sqrtpd256) && __has_builtin(__builtin_ia32_blendvpd256)
#define LANES 4
#endif
#endif

#ifdef LANES

typedef double lanes __attribute__((vector_size(32)));
typedef double unaligned_lanes __attribute__((vector_size(32), aligned(8), may_alias));
typedef double two_lanes __attribute__((vector_size(16)));
typedef int64_t mask __attribute__((vector_size(32)));
typedef uint64_t lanes_bits __attribute__((vector_size(32)));
#define ALIGNED __attribute__((aligned(32)))

/* Unlike sqrt, this has no branch to set errno. */
HELPER double one_root(double a) {
    const two_lanes both = {a, a};
    return __builtin_ia32_sqrtpd(both)[0];
}

HELPER lanes lanes_of(double a) {
    const lanes all = {a, a, a, a};
    return all;
}

/* first, first + 1, and so on. */
HELPER lanes lanes_counting(int first) {
    const lanes steps = {0.0, 1.0, 2.0, 3.0};
    return lanes_of(first) + steps;
}

/* Spare lanes repeat the first value. */
HELPER lanes lanes_gather(const double *values, int count) {
    const lanes all = {values[0], values[count > 1 ? 1 : 0], values[count > 2 ? 2 : 0], values[count > 3 ? 3 : 0]};
    return all;
}

HELPER lanes lanes_load(const double *place) { return *(const unaligned_lanes *)place; }
HELPER void lanes_store(double *place, lanes a) { *(unaligned_lanes *)place = a; }
HELPER double lanes_get(const lanes *a, int lane) { return (*a)[lane]; }
HELPER double lanes_sum(lanes a) { return (a[0] + a[2]) + (a[1] + a[3]); }
HELPER double lanes_most(lanes a) { return one_larger(one_larger(a[0], a[2]), one_larger(a[1], a[3])); }
HELPER int lanes_any(mask a) { return __builtin_ia32_movmskpd256((lanes)a) != 0; }
HELPER mask lanes_below(lanes a, lanes b) { return (mask)(a < b); }
HELPER mask lanes_at_most(lanes a, lanes b) { return (mask)(a <= b); }
HELPER mask lanes_not(mask a) { return ~a; }
HELPER mask mask_of(int truth) { return lanes_below(lanes_of(0.0), lanes_of(truth)); }
HELPER lanes lanes_blend(mask choice, lanes yes, lanes no) { return __builtin_ia32_blendvpd256(no, yes, (lanes)choice); }
HELPER lanes lanes_larger(lanes a, lanes b) { return __builtin_ia32_maxpd256(a, b); }
HELPER lanes lanes_smaller(lanes a, lanes b) { return __builtin_ia32_minpd256(a, b); }
HELPER lanes lanes_root(lanes a) { return __builtin_ia32_sqrtpd256(a); }
HELPER lanes lanes_rounded(lanes a) { return (a + lanes_of(1.5 * TWO_52)) - lanes_of(1.5 * TWO_52); }
HELPER lanes lanes_magnitude(lanes a) { return (lanes)((mask)a & ~(mask)lanes_of(-0.0)); }
HELPER lanes lanes_times_sign(lanes a, lanes sign) { return (lanes)((mask)a ^ ((mask)sign & (mask)lanes_of(-0.0))); }

HELPER lanes lanes_exponent(lanes a) {
    return (lanes)(((lanes_bits)a << 1 >> 53) | (lanes_bits)lanes_of(TWO_52)) - lanes_of(TWO_52 + BIAS);
}

HELPER lanes lanes_power_of_two(lanes a) {
    const lanes clamped = lanes_smaller(lanes_larger(a, lanes_of(1.0 - BIAS)), lanes_of(BIAS));
    return (lanes)((lanes_bits)(clamped + lanes_of(TWO_52 + BIAS)) << 52);
}

#else

#define LANES 1
typedef double lanes;
typedef int mask;
#define ALIGNED

HELPER double one_root(double a) { return sqrt(a); }
HELPER lanes lanes_of(double a) { return a; }
HELPER lanes lanes_counting(int first) { return first; }
HELPER lanes lanes_gather(const double *values, int count) { return count > 0 ? values[0] : 0.0; }
HELPER lanes lanes_load(const double *place) { return *place; }
HELPER void lanes_store(double *place, lanes a) { *place = a; }
HELPER double lanes_get(const lanes *a, int lane) { return a[lane]; }
HELPER double lanes_sum(lanes a) { return a; }
HELPER double lanes_most(lanes a) { return a; }
HELPER int lanes_any(mask a) { return a; }
HELPER mask mask_of(int truth) { return truth; }
#define lanes_below one_below
#define lanes_at_most one_at_most
#define lanes_not one_not
#define lanes_blend one_blend
#define lanes_larger one_larger
#define lanes_smaller one_smaller
#define lanes_root one_root
#define lanes_magnitude one_magnitude
#define lanes_times_sign one_times_sign
#define lanes_rounded one_rounded
#define lanes_exponent one_exponent
#define lanes_power_of_two one_power_of_two

#endif

/* The loops do their arithmetic by these names, so that the same text serves in twice the precision. */
#define number double
#define NUMBER(a) (a)
#define ROUGH(a) (a)
#define ROOT(a) one_root(a)
#define NEGATED(a) (-(a))
#define SUM(a, b) ((a) + (b))
#define DIFFERENCE(a, b) ((a) - (b))
#define PRODUCT(a, b) ((a) * (b))
#define QUOTIENT(a, b) ((a) / (b))
#define PLUS_PRODUCT(c, a, b) ((c) + (a) * (b))
#define MINUS_PRODUCT(c, a, b) ((c) - (a) * (b))
#define ZERO NUMBER(0.0)
#define SIZE(a) fabs(ROUGH(a))

/* How an attempt ended: with every root, where more precision may find them all, or where it cannot. */
typedef enum { COMPLETE, IMPRECISE, HOPELESS } outcome;
