/* Twice the precision: a number is the sum of two doubles, the second below the rounding error of the first. */
typedef struct {
    double high, low;
} twofold;

HELPER twofold twofold_of(double a) {
    const twofold own = {a, 0.0};
    return own;
}

/* Where the correction is not finite, the result is that of plain doubles. So infinity does not turn into NaN. */
HELPER twofold twofold_normalised(double high, double low) {
    const double sum = high + low;
    const twofold own = {sum, low - (sum - high)};
    return RARELY(!(fabs(sum) <= DBL_MAX)) ? twofold_of(high) : own;
}

HELPER twofold twofold_negate(twofold a) {
    const twofold own = {-a.high, -a.low};
    return own;
}

APART twofold twofold_add(twofold a, twofold b) {
    const double sum = a.high + b.high, from_b = sum - a.high;
    return twofold_normalised(sum, ((a.high - (sum - from_b)) + (b.high - from_b)) + (a.low + b.low));
}

APART twofold twofold_multiply(twofold a, twofold b) {
    const double high = one_multiply(a.high, b.high), error = one_product_error(a.high, b.high, high);
    return twofold_normalised(high, one_multiply_add(a.low, b.high, one_multiply_add(a.high, b.low, error)));
}

HELPER twofold twofold_subtract(twofold a, twofold b) { return twofold_add(a, twofold_negate(b)); }
HELPER twofold twofold_multiply_add(twofold a, twofold b, twofold c) { return twofold_add(twofold_multiply(a, b), c); }
HELPER twofold twofold_multiply_subtract(twofold a, twofold b, twofold c) { return twofold_subtract(twofold_multiply(a, b), c); }
HELPER twofold twofold_negated_multiply_add(twofold a, twofold b, twofold c) { return twofold_subtract(c, twofold_multiply(a, b)); }
HELPER twofold twofold_product_error(twofold a, twofold b, twofold c) { return twofold_multiply_subtract(a, b, c); }

HELPER twofold twofold_divide(twofold a, twofold b) {
    const double first = a.high / b.high;
    return twofold_normalised(first, twofold_negated_multiply_add(twofold_of(first), b, a).high / b.high);
}

HELPER twofold twofold_sqrt(twofold a) {
    const twofold first = twofold_of(one_sqrt(a.high));
    return twofold_normalised(first.high, twofold_negated_multiply_add(first, first, a).high / (2.0 * first.high));
}

/* Comparisons see only the first double, as they do in the library. */
HELPER twofold twofold_if_less(twofold a, twofold b, twofold c, twofold d) { return a.high < b.high ? c : d; }
HELPER twofold twofold_if_at_most(twofold a, twofold b, twofold c, twofold d) { return a.high <= b.high ? c : d; }

HELPER twofold twofold_copy_sign(twofold a, twofold b) {
    return (one_to_bits(a.high) ^ one_to_bits(b.high)) >> 63 ? twofold_negate(a) : a;
}

HELPER twofold twofold_abs(twofold a) { return twofold_copy_sign(a, twofold_of(1.0)); }
HELPER twofold twofold_max(twofold a, twofold b) { return twofold_if_less(b, a, a, b); }
HELPER twofold twofold_min(twofold a, twofold b) { return twofold_if_less(a, b, a, b); }
HELPER twofold twofold_exponent(twofold a) { return twofold_of(one_exponent(a.high)); }
HELPER twofold twofold_power_of_two(twofold a) { return twofold_of(one_power_of_two(a.high)); }
HELPER twofold twofold_call(double (*function)(double), twofold a) { return twofold_of(function(a.high)); }
HELPER double twofold_first(twofold a) { return a.high; }
HELPER int twofold_any(twofold a) { return a.high > 0.0; }
HELPER int twofold_largest(twofold a, int most) { return one_largest(a.high, most); }

