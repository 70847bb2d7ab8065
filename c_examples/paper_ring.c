/* The ring of Emiris's section 7, given as arrays, with t3 hidden. Equation i has the terms
   1, tj^2, tk^2, tj^2 tk^2 and tj tk in the other two unknowns. */
#include "example.h"

int main(void) {
    const size_t terms[3] = {5, 5, 5};
    const int32_t powers[5][2] = {{0, 0}, {2, 0}, {0, 2}, {2, 2}, {1, 1}};
    int32_t exponents[45] = {0};
    for (int i = 0; i < 3; i++)
        for (int t = 0; t < 5; t++)
            for (int side = 0; side < 2; side++) exponents[15 * i + 3 * t + (i + 1 + side) % 3] = powers[t][side];

    sparseres_system *family;
    sparseres_options *options;
    sparseres_plan *plan;
    sparseres_solver *solver;
    check(sparseres_system_new(3, terms, 3, exponents, LENGTH(exponents), NULL, 0, &family));
    check(sparseres_options_new(&options));
    check(sparseres_options_set_reduction(options, SPARSERES_REDUCTION_HIDE, 2));
    check(sparseres_options_set_real_only(options, true));
    check(sparseres_options_set_effort(options, 0.05));
    check(sparseres_plan_new(family, options, &plan));
    check(sparseres_solver_new(plan, options, &solver));
    printf("a matrix of order %zu\n", sparseres_plan_matrix_size(plan));

    const double instances[][15] = {
        {-9, -1, -1, 3, 8, -9, -1, -1, 3, 8, -9, -1, -1, 3, 8},
        {-310, 959, 774, 1313, 1389, -365, 755, 917, 1269, 1451, -413, 837, 838, 1352, 1655},
        {-13, -1, -1, -1, 24, -13, -1, -1, -1, 24, -13, -1, -1, -1, 24},
    };
    const size_t real_roots[] = {8, 4, 16};
    for (size_t k = 0; k < LENGTH(instances); k++) {
        const sparseres_solution *solution;
        check(sparseres_solver_solve(solver, instances[k], 15, &solution));
        print_roots(solution, 3);
        expect(sparseres_solution_root_count(solution) == real_roots[k], "the paper's number of real roots");
    }
    sparseres_solver_free(solver);
    sparseres_plan_free(plan);
    sparseres_options_free(options);
    sparseres_system_free(family);
    return 0;
}
