/* What the examples share: stopping at an error, printing roots, and repeatable random numbers. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <math.h>
#include <sparseres.h>
#include <stdio.h>
#include <stdlib.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

static inline void check(sparseres_status status) {
    if (status != SPARSERES_OK) {
        fprintf(stderr, "error: %s\n", sparseres_last_error());
        exit(EXIT_FAILURE);
    }
}

/* Each example also checks its own answer. */
static inline void expect(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "wrong answer: %s\n", what);
        exit(EXIT_FAILURE);
    }
}

/* Prints the roots of a system in at most 8 unknowns. */
static inline void print_roots(const sparseres_solution *solution, size_t unknowns) {
    size_t count = sparseres_solution_root_count(solution);
    printf("%zu roots, %s\n", count, sparseres_solution_is_complete(solution) ? "complete" : "INCOMPLETE");
    for (size_t k = 0; k < count; k++) {
        double x[16];
        check(sparseres_solution_root(solution, k, x, LENGTH(x)));
        for (size_t j = 0; j < unknowns; j++) {
            if (sparseres_solution_root_is_real(solution, k))
                printf(" %12.8f", x[2 * j]);
            else
                printf(" %9.5f%+9.5fi", x[2 * j], x[2 * j + 1]);
        }
        printf("\n");
    }
}

/* A number in [-1, 1), from Knuth's linear congruential generator. */
static inline double uniform(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return ldexp((double)(*state >> 11), -52) - 1;
}

#endif
