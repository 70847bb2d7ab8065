/* The multiplication matrices of a system, and its roots as their joint eigenvalues. */
#include "example.h"

int main(void) {
    sparseres_system *system;
    sparseres_quotient *ring;
    check(sparseres_system_parse("x^2 = 1; y^2 = 4;", &system));
    check(sparseres_quotient_new(system, NULL, &ring));
    expect(sparseres_quotient_dimension(ring) == 4, "four basis monomials");

    const int32_t unknowns[2][2] = {{1, 0}, {0, 1}};
    const double one[2] = {1, 0};
    double matrices[2 * 32], points[16];
    for (int j = 0; j < 2; j++)
        check(sparseres_quotient_multiplication_matrix(ring, unknowns[j], 2, one, 2, matrices + 32 * j, 32));
    check(sparseres_joint_eigen(4, matrices, LENGTH(matrices), true, NULL, points, LENGTH(points), NULL, 0));
    for (int k = 0; k < 4; k++) {
        printf("(%g, %g)\n", points[4 * k], points[4 * k + 2]);
        expect(fabs(fabs(points[4 * k] * points[4 * k + 2]) - 2) < 1e-12, "a point of the grid");
    }
    sparseres_quotient_free(ring);
    sparseres_system_free(system);
    return 0;
}
