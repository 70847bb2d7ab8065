/* Roots of one polynomial: Gauss nodes from a Legendre series, and a polynomial known only through a callback. */
#include "example.h"
#include <complex.h>

/* (x - 1)(x - 2)...(x - n), in the product form that keeps its roots well conditioned. */
static void wilkinson(void *context, const double *x, double *value) {
    double complex product = 1;
    for (int k = 1; k <= *(const int *)context; k++) product *= x[0] + I * x[1] - k;
    value[0] = creal(product);
    value[1] = cimag(product);
}

int main(void) {
    const double series[] = {0, 0, 0, 1};
    double roots[40];
    sparseres_companion *legendre;
    check(sparseres_companion_new(SPARSERES_BASIS_LEGENDRE, series, LENGTH(series), NULL, 0, false, &legendre));
    check(sparseres_companion_roots(legendre, roots, LENGTH(roots)));
    printf("Gauss nodes: %.15f %.15f %.15f\n", roots[0], roots[2], roots[4]);
    expect(fabs(roots[4] - sqrt(0.6)) < 1e-15, "the Gauss node");
    sparseres_companion_free(legendre);

    int degree = 20;
    for (int k = 0; k < degree; k++) roots[2 * k] = 1.1 * k, roots[2 * k + 1] = 0;
    check(sparseres_iterate_roots(wilkinson, &degree, SPARSERES_BASIS_LAGRANGE, 5, roots, LENGTH(roots)));
    printf("Wilkinson's fifteenth root: %.14f\n", roots[28]);
    expect(fabs(roots[28] - 15) < 1e-13, "the fifteenth root");
    return 0;
}
