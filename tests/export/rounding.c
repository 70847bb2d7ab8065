/*
 * Checks the solver named `sextic`, of (x - a)^6 = c, on rows whose answers depend on exact rounding and on NaN.
 * Multiplied out in doubles, the left side has errors a hundred times the right, so it takes the exact sums of the second precision.
 */
#include "sextic.h"

#include <math.h>

enum { ROWS = 8, ROOM = SEXTIC_MOST_ROOTS * SEXTIC_UNKNOWNS };

/* The roots are a - 1 and a + 1 if c is 1. The other rows have no simple root. */
static const double PARAMETERS[ROWS][SEXTIC_PARAMETERS] = {
    {1000.5, 1}, {-700.1, 1}, {0.3, 1}, {NAN, 1}, {2, INFINITY}, {1000.5, 0}, {3, 0}, {900.7, 1},
};

static int is_right(const double *row, const double *roots, int count, int complete) {
    if (row[1] != 1 || isnan(row[0])) return count == 0 && !complete;
    if (count != 2 || !complete) return 0;
    const double allowed = 1e-8 * fabs(row[0]);
    return fabs(fmin(roots[0], roots[1]) - (row[0] - 1)) <= allowed && fabs(fmax(roots[0], roots[1]) - (row[0] + 1)) <= allowed;
}

int main(void) {
    double roots[ROWS * ROOM], alone[ROOM];
    int counts[ROWS], complete[ROWS];
    sextic_solve_batch(ROWS, (const double *)PARAMETERS, roots, counts, complete);
    for (int k = 0; k < ROWS; k++) {
        int is_complete;
        const int count = sextic_solve(PARAMETERS[k], alone, &is_complete);
        if (!is_right(PARAMETERS[k], alone, count, is_complete)) return 1;
        if (!is_right(PARAMETERS[k], roots + k * ROOM, counts[k], complete[k])) return 1;
    }
    return 0;
}
