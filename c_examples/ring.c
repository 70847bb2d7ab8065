/* The conformations of two six-membered rings in one batch: ideal cyclohexane, and a ring with an oxygen. */
#include "example.h"

int main(void) {
    const double bonds[2 * 12] = {
        1.54, 109.47, 1.54, 109.47, 1.54, 109.47, 1.54, 109.47, 1.54, 109.47, 1.54, 109.47,
        1.43, 112.0,  1.52, 111.5,  1.53, 110.0,  1.53, 109.0,  1.52, 110.5,  1.42, 112.5,
    };
    double dihedrals[2 * SPARSERES_RING_MOST * 6];
    int32_t flexible[2], found[2];
    sparseres_ring *solver;
    check(sparseres_ring_new(&solver));
    check(sparseres_ring_solve(solver, 2, bonds, NULL, dihedrals, NULL, flexible, found));
    for (int ring = 0; ring < 2; ring++) {
        printf("%d rigid conformations%s\n", (int)found[ring], flexible[ring] ? ", and a flexible family" : "");
        for (int k = 0; k < 6 * found[ring]; k++)
            printf("%8.2f%s", dihedrals[6 * SPARSERES_RING_MOST * ring + k], k % 6 == 5 ? "\n" : "");
    }
    expect(found[0] == 2 && flexible[0] && found[1] >= 2 && !flexible[1], "two chairs each, and one family");
    sparseres_ring_free(solver);
    return 0;
}
