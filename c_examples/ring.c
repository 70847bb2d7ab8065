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

    double boats[6 * 6], atoms[6 * 6 * 3], measured[12];
    size_t members;
    check(sparseres_ring_members(solver, bonds, 6, 6, atoms, boats, NULL, &members));
    check(sparseres_ring_measure(atoms, measured));
    printf("%zu members of the family\n", members);
    for (int k = 0; k < 6 * 6; k++) printf("%8.2f%s", boats[k], k % 6 == 5 ? "\n" : "");
    expect(members == 6 && fabs(measured[1] - bonds[1]) < 1e-9, "six boats with the given angles");

    /* As rounded, the angles of this planar ring add up to a little too much. */
    const double flat[12] = {1.391, 120.1, 1.39, 120, 1.39, 120, 1.39, 120, 1.39, 120, 1.39, 120};
    double errors[SPARSERES_RING_MOST * 2];
    check(sparseres_ring_set_tolerance(solver, 0.001, 0.1));
    check(sparseres_ring_solve(solver, 1, flat, NULL, NULL, NULL, NULL, found));
    check(sparseres_ring_last_errors(solver, 1, errors));
    printf("the planar ring closes within %.4f and %.3f degrees\n", errors[0], errors[1]);
    expect(found[0] == 1 && errors[1] > 0, "one approximate conformation");
    sparseres_ring_free(solver);
    return 0;
}
