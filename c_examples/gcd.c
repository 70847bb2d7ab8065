/* Inexact polynomials: their common divisor, a low-rank Sylvester matrix, and multiple roots. */
#include "example.h"

int main(void) {
    /* (y - 1)^2 (y - 2) and (y - 1)(y + 3), lowest power first, with errors of about 1e-8. */
    const double f[] = {-2, 5 + 1e-8, -4, 1}, g[] = {-3, 2, 1 - 1e-8};
    sparseres_options *options;
    check(sparseres_options_new(&options));
    check(sparseres_options_set_noise(options, 1e-7, false));

    sparseres_gcd *gcd;
    double divisor[3];
    check(sparseres_gcd_new(SPARSERES_BASIS_POWER, f, LENGTH(f), g, LENGTH(g), options, &gcd));
    check(sparseres_gcd_divisor(gcd, divisor, LENGTH(divisor), NULL));
    expect(sparseres_gcd_degree(gcd) == 1 && fabs(divisor[0] + 1) < 1e-7, "the divisor y - 1");
    printf("divisor: y %+.9f, after a change of %.1e\n", divisor[0], sparseres_gcd_backward_error(gcd));
    sparseres_gcd_free(gcd);

    sparseres_low_rank *low_rank;
    check(sparseres_low_rank_new(SPARSERES_BASIS_POWER, f, LENGTH(f), g, LENGTH(g), 1, options, &low_rank));
    printf("structured total least norm: alpha %.3g, residual %.1e\n", sparseres_low_rank_alpha(low_rank),
           sparseres_low_rank_residual(low_rank));
    expect(sparseres_low_rank_is_within_bounds(low_rank), "changes within the noise");
    sparseres_low_rank_free(low_rank);

    sparseres_distinct_roots *roots;
    check(sparseres_distinct_roots_new(SPARSERES_BASIS_POWER, f, LENGTH(f), options, &roots));
    expect(sparseres_distinct_roots_count(roots) == 2, "two distinct roots");
    for (size_t k = 0; k < 2; k++) {
        double value[2];
        size_t multiplicity;
        check(sparseres_distinct_roots_root(roots, k, value, &multiplicity, NULL));
        printf("root %.7f of multiplicity %zu\n", value[0], multiplicity);
    }
    sparseres_distinct_roots_free(roots);
    sparseres_options_free(options);
    return 0;
}
