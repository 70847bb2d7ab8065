/* Calls the solver that was exported from p3p.txt. This program does not link sparseres. */
#include "p3p.h"

#include <math.h>
#include <stdio.h>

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
        is_found |= fabs(depth[0] - 3) + fabs(depth[1] - 7) + fabs(depth[2] - 9) < 1e-10;
    }
    puts(complete ? "There are no others." : "There may be others.");
    return !(complete && is_found);
}
