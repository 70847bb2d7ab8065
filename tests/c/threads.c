/* Eight threads with small stacks solve from one plan, whose M11 is large enough for OpenBLAS to thread its LU. */
#include "example.h"
#include <pthread.h>

enum { THREADS = 8, UNKNOWNS = 3, TERMS = 35, ROOTS = 64, STACK_BYTES = 256 * 1024 };

typedef struct {
    const sparseres_plan *plan;
    uint64_t state;
} Job;

/* Plants the root (1, 1, 1), by making each polynomial's coefficients add up to zero. */
static void *solve(void *argument) {
    Job *job = argument;
    double coefficients[UNKNOWNS * TERMS] = {0};
    for (size_t k = 0; k < LENGTH(coefficients); k++)
        if (k % TERMS) coefficients[k - k % TERMS] -= coefficients[k] = uniform(&job->state);
    sparseres_solver *solver;
    const sparseres_solution *solution;
    check(sparseres_solver_new(job->plan, NULL, &solver));
    check(sparseres_solver_solve(solver, coefficients, LENGTH(coefficients), &solution));
    expect(sparseres_solution_eliminated(solution) > 200, "M11 above order 200");
    expect(sparseres_solution_is_complete(solution) && sparseres_solution_root_count(solution) == ROOTS, "all roots");
    bool found = false;
    for (size_t k = 0; k < ROOTS; k++) {
        double x[2 * UNKNOWNS];
        check(sparseres_solution_root(solution, k, x, LENGTH(x)));
        found |= fabs(x[0] - 1) + fabs(x[2] - 1) + fabs(x[4] - 1) < 1e-10;
    }
    expect(found, "the planted root");
    sparseres_solver_free(solver);
    return NULL;
}

int main(void) {
    sparseres_system *system;
    sparseres_options *options;
    sparseres_plan *plan;
    check(sparseres_system_parse("(1 + x + y + z)^4; (1 + x + y + z)^4; (1 + x + y + z)^4;", &system));
    check(sparseres_options_new(&options));
    check(sparseres_options_set_construction(options, SPARSERES_CONSTRUCTION_FULL_SUBDIVISION));
    check(sparseres_options_set_reduction(options, SPARSERES_REDUCTION_U_RESULTANT, 0));
    check(sparseres_options_set_effort(options, 0.1));
    check(sparseres_plan_new(system, options, &plan));

    pthread_attr_t attributes;
    pthread_t threads[THREADS];
    Job jobs[THREADS];
    expect(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, STACK_BYTES), "a small stack");
    for (int k = 0; k < THREADS; k++) {
        jobs[k] = (Job){plan, (uint64_t)k + 1};
        expect(!pthread_create(&threads[k], &attributes, solve, &jobs[k]), "a thread starts");
    }
    for (int k = 0; k < THREADS; k++) pthread_join(threads[k], NULL);
    pthread_attr_destroy(&attributes);
    sparseres_plan_free(plan);
    sparseres_options_free(options);
    sparseres_system_free(system);
    return 0;
}
