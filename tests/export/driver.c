/*
 * Runs the solver named `solver` on rows of raw doubles from standard input. For each it prints a line: `complete`, then the roots.
 * It fails unless a batch of all the rows gives the same answers, bit for bit.
 * The arrays have exactly the sizes that the header asks for, so that a sanitizer sees any step past them.
 */
#include "solver.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ROW_BYTES (sizeof(double) * SOLVER_PARAMETERS)
#define ROOT_BYTES (sizeof(double) * SOLVER_UNKNOWNS)

static void expect(int holds, const char *what, size_t row) {
    if (holds) return;
    fprintf(stderr, "At row %lu, expected %s.\n", (unsigned long)row, what);
    exit(1);
}

static void *resized(void *memory, size_t bytes) {
    memory = realloc(memory, bytes ? bytes : 1);
    if (!memory) abort();
    return memory;
}

static double *read_table(size_t *rows) {
    double *table = NULL;
    size_t room = 0;
    for (*rows = 0; *rows == room;) {
        room = 2 * room + 64;
        table = (double *)resized(table, room * ROW_BYTES);
        *rows += fread(table + *rows * SOLVER_PARAMETERS, ROW_BYTES, room - *rows, stdin);
    }
    return (double *)resized(table, *rows * ROW_BYTES);
}

int main(void) {
    size_t rows;
    double *table = read_table(&rows);
    double *parameters = (double *)resized(NULL, ROW_BYTES), *roots = (double *)resized(NULL, SOLVER_MOST_ROOTS * ROOT_BYTES);
    double *batch_roots = (double *)resized(NULL, rows * SOLVER_MOST_ROOTS * ROOT_BYTES);
    int *batch_counts = (int *)resized(NULL, rows * sizeof(int)), *batch_complete = (int *)resized(NULL, rows * sizeof(int));
    int complete = -1;

    expect(solver_solve(NULL, roots, &complete) == 0 && complete == 0, "no answer without parameters", 0);
    solver_solve_batch(0, table, batch_roots, batch_counts, NULL);
    solver_solve_batch(rows, table, batch_roots, batch_counts, batch_complete);
    for (size_t row = 0; row < rows; row++) {
        memcpy(parameters, table + row * SOLVER_PARAMETERS, ROW_BYTES);
        const int count_alone = solver_solve(parameters, roots, NULL), count = solver_solve(parameters, roots, &complete);
        expect(count == count_alone && count >= 0 && count <= SOLVER_MOST_ROOTS, "the same count twice, within the room", row);
        expect(batch_counts[row] == count && batch_complete[row] == complete, "the same count and flag from the batch", row);
        expect(!memcmp(batch_roots + row * SOLVER_MOST_ROOTS * SOLVER_UNKNOWNS, roots, (size_t)count * ROOT_BYTES),
               "the same roots from the batch", row);
        printf("%d", complete);
        for (int k = 0; k < count * SOLVER_UNKNOWNS; k++) printf(" %.17g", roots[k]);
        printf("\n");
    }
    free(table);
    free(parameters);
    free(roots);
    free(batch_roots);
    free(batch_counts);
    free(batch_complete);
    return 0;
}
