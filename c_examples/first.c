/* A first system: where a circle meets a hyperbola. */
#include <sparseres.h>
#include <stdio.h>

int main(void) {
    sparseres_system *system = NULL;
    sparseres_solution *solution = NULL;
    if (sparseres_system_parse("x^2 + y^2 = 25; x*y = 12;", &system) || sparseres_solve(system, NULL, &solution)) {
        fprintf(stderr, "%s\n", sparseres_last_error());
        sparseres_system_free(system);
        return 1;
    }
    for (size_t k = 0; k < sparseres_solution_root_count(solution); k++) {
        double root[4]; /* The real and imaginary part of x, then of y. */
        sparseres_solution_root(solution, k, root, 4);
        printf("x = %g, y = %g\n", root[0], root[2]);
    }
    bool complete = sparseres_solution_is_complete(solution);
    puts(complete ? "These are all the roots." : "Some roots may be missing.");
    sparseres_solution_free(solution);
    sparseres_system_free(system);
    return !complete;
}
