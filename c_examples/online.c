/* The online step: load the plan that offline.c saved, and solve instances of it. */
#include "example.h"

int main(void) {
    sparseres_plan *plan;
    sparseres_solver *solver;
    check(sparseres_plan_load("circle.plan", &plan));
    check(sparseres_solver_new(plan, NULL, &solver));
    const double instances[][2] = {{5, 12}, {1, 3}};
    for (size_t k = 0; k < LENGTH(instances); k++) {
        const sparseres_solution *solution; /* Borrowed until the next solve. */
        check(sparseres_solver_solve(solver, instances[k], 2, &solution));
        printf("r = %g, c = %g: ", instances[k][0], instances[k][1]);
        print_roots(solution, 2);
        expect(sparseres_solution_root_count(solution) == 4, "four roots");
    }
    sparseres_solver_free(solver);
    sparseres_plan_free(plan);
    return 0;
}
