/* Calls the solver that was exported from p3p.txt. This program does not link sparseres. */
#include "p3p.h"

#include <math.h>
#include <stdio.h>

enum { ROWS = 5 };

static int is_true_root(const double *depth, double size) {
    return fabs(depth[0] / size - 3) + fabs(depth[1] / size - 7) + fabs(depth[2] / size - 9) < 1e-7;
}

/* Solves the scene at several sizes in one call, which is faster than a call for each. All have the same number of roots. */
static int batch_agrees(const double *parameters, int count) {
    double rows[ROWS * P3P_PARAMETERS], roots[ROWS * P3P_MOST_ROOTS * P3P_UNKNOWNS];
    int counts[ROWS], complete[ROWS], agrees = 1;
    for (int row = 0; row < ROWS; row++)
        for (int k = 0; k < P3P_PARAMETERS; k++) rows[row * P3P_PARAMETERS + k] = parameters[k] * (k < 9 ? 1 : row + 1);

    p3p_solve_batch(ROWS, rows, roots, counts, complete);

    for (int row = 0; row < ROWS; row++) {
        int is_found = 0;
        for (int k = 0; k < counts[row]; k++) is_found |= is_true_root(roots + (row * P3P_MOST_ROOTS + k) * P3P_UNKNOWNS, row + 1);
        agrees &= is_found && complete[row] && counts[row] == count;
    }
    return agrees;
}

int main(void) {
    /* In the order that p3p.h lists. The camera is at (1, 1, 1), and the points are 3, 7 and 9 away from it. */
    const double parameters[P3P_PARAMETERS] = {
        1 / 3.0, 2 / 3.0, 2 / 3.0, 2 / 7.0, -3 / 7.0, 6 / 7.0, -4 / 9.0, 1 / 9.0, 8 / 9.0, /* the rays */
        2,       3,       3,       3,       -2,       7,       -3,       2,       9,       /* the points */
    };
    double roots[P3P_MOST_ROOTS * P3P_UNKNOWNS];
    int complete, is_found = 0;
    const int count = p3p_solve(parameters, roots, &complete);

    for (int k = 0; k < count; k++) {
        const double *depth = roots + k * P3P_UNKNOWNS;
        printf("depths %g, %g, %g\n", depth[0], depth[1], depth[2]);
        is_found |= is_true_root(depth, 1);
    }
    puts(complete ? "There are no others." : "There may be others.");
    return !(complete && is_found && batch_agrees(parameters, count));
}
