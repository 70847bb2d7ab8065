/* Solves the rows in the file `rows` alone and as a batch, fails if those differ, and writes the answers to the file `answers`. */
#include "solver.h"
#include <stdio.h>
#include <string.h>

enum { MOST_ROWS = 1200, ROOM = SOLVER_MOST_ROOTS * SOLVER_UNKNOWNS };
static double parameters[MOST_ROWS * SOLVER_PARAMETERS], together[(MOST_ROWS + 1) * ROOM], alone[2 * ROOM];
static int counts[MOST_ROWS], complete[MOST_ROWS];

static int is_same(double a, double b) { return (a != a && b != b) || memcmp(&a, &b, sizeof a) == 0; }

int main(void) {
    FILE *input = fopen("rows", "rb"), *output = fopen("answers", "wb");
    const size_t rows = fread(parameters, sizeof(double) * SOLVER_PARAMETERS, MOST_ROWS, input);
    solver_solve_batch(rows, parameters, together, counts, NULL);
    solver_solve_batch(rows, parameters, together, counts, complete);
    for (size_t row = 0; row < rows; row++) {
        int is_complete;
        memset(alone, 0, sizeof alone);
        const int count = solver_solve(parameters + row * SOLVER_PARAMETERS, alone, &is_complete);
        const double head[2] = {(double)count, (double)is_complete};
        if (count != counts[row] || is_complete != complete[row]) return 1;
        for (int k = 0; k < ROOM; k++) {
            if (!is_same(alone[k], together[row * ROOM + k])) return 2;
            if (alone[ROOM + k] != 0.0 || together[rows * ROOM + k] != 0.0) return 3;
        }
        fwrite(head, sizeof(double), 2, output);
        fwrite(alone, sizeof(double), (size_t)count * SOLVER_UNKNOWNS, output);
    }
    return solver_solve(NULL, alone, NULL) || fclose(output) ? 4 : 0;
}
