/* A batch: many instances at once, in vector lanes and on two threads. */
#include "example.h"

enum { COUNT = 1000 };

int main(void) {
    sparseres_system *family;
    sparseres_options *options;
    sparseres_plan *plan;
    sparseres_solver *solver;
    check(sparseres_system_parse("parameters a, b, c\n x^2 + a*y^2 = 1; x*y + b*x + c*y = 0.3;", &family));
    check(sparseres_options_new(&options));
    check(sparseres_options_set_real_only(options, true));
    check(sparseres_options_set_threads(options, 2));
    check(sparseres_plan_new(family, options, &plan));
    check(sparseres_solver_new(plan, options, &solver));

    static double parameters[3 * COUNT];
    static sparseres_status statuses[COUNT];
    uint64_t state = 1;
    for (size_t k = 0; k < LENGTH(parameters); k++) parameters[k] = uniform(&state);
    parameters[3 * 7] = NAN; /* A bad instance does not stop the others. */
    check(sparseres_solver_solve_batch(solver, parameters, LENGTH(parameters), statuses, COUNT));

    size_t solved = 0, roots = 0;
    for (size_t k = 0; k < COUNT; k++) {
        const sparseres_solution *solution = sparseres_solver_solution(solver, k);
        char cause[256];
        if (statuses[k] == SPARSERES_OK) {
            solved++;
            roots += sparseres_solution_root_count(solution);
        } else {
            check(sparseres_solution_warning(solution, cause, sizeof cause, NULL));
            printf("instance %zu: %s\n", k, cause);
        }
    }
    printf("%zu instances solved, with %zu real roots\n", solved, roots);
    expect(solved == COUNT - 1, "every good instance is solved");
    sparseres_solver_free(solver);
    sparseres_plan_free(plan);
    sparseres_options_free(options);
    sparseres_system_free(family);
    return 0;
}
