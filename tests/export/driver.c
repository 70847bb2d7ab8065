/*
 * Runs the solver named `solver` on rows of raw doubles from standard input. For each it prints a line: `complete`, then the roots.
 * The arrays have exactly the sizes that the header asks for, so that a sanitizer sees any step past them.
 */
#include "solver.h"

#include <stdio.h>
#include <stdlib.h>

int main(void) {
    double *parameters = (double *)malloc(sizeof(double) * SOLVER_PARAMETERS);
    double *roots = (double *)malloc(sizeof(double) * SOLVER_MOST_ROOTS * SOLVER_UNKNOWNS);
    int complete = -1;
    if (!parameters || !roots || solver_solve(NULL, roots, &complete) != 0 || complete != 0) return 1;
    while (fread(parameters, sizeof(double), SOLVER_PARAMETERS, stdin) == SOLVER_PARAMETERS) {
        const int count_alone = solver_solve(parameters, roots, NULL), count = solver_solve(parameters, roots, &complete);
        if (count != count_alone || count < 0 || count > SOLVER_MOST_ROOTS) return 1;
        printf("%d", complete);
        for (int k = 0; k < count * SOLVER_UNKNOWNS; k++) printf(" %.17g", roots[k]);
        printf("\n");
    }
    free(parameters);
    free(roots);
    return 0;
}
