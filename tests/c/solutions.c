/* The options of solves, and all that a solution tells. */
#include "support.h"

static const double CIRCLE_OF_FIVE[] = {5, 12};

static bool has_called(const sparseres_solution *solution, const char *routine) {
    char routines[512];
    check(sparseres_solution_routines(solution, routines, sizeof routines, NULL));
    return strstr(routines, routine);
}

/* Solves for the circle of radius 5, frees the options, and returns the solver that holds the answer. */
static sparseres_solver *solved(const sparseres_plan *plan, sparseres_options *options, const sparseres_solution **solution) {
    sparseres_solver *solver = new_solver(plan, options);
    sparseres_options_free(options);
    check(sparseres_solver_solve(solver, CIRCLE_OF_FIVE, 2, solution));
    expect(sparseres_solution_is_complete(*solution) && has_root(*solution, (double[]){3, 0, 4, 0}), "the root (3, 4)");
    return solver;
}

static void the_report(const sparseres_plan *plan) {
    const sparseres_solution *solution;
    sparseres_options *options = new_options();
    check(sparseres_options_set_candidates(options, true));
    sparseres_solver *solver = solved(plan, options, &solution);
    expect(sparseres_solution_root_bound(solution) == 4 && sparseres_solution_has_root(solution) == 1, "four roots");
    expect(sparseres_solution_root_residual(solution, 0) < 1e-14, "a small residual");
    expect(is_near(sparseres_solution_root_condition(solution, 0), 6.1, 0.1), "the condition of (-4, -3)");

    const double condition = sparseres_solution_block_condition(solution);
    const double bound = 4e-15 * (double)sparseres_solution_eliminated(solution) * condition;
    expect(condition >= 1 && is_near(sparseres_solution_error_bound(solution), bound, 1e-3 * bound), "the error of M11");
    expect(sparseres_solution_leading_condition(solution) >= 1, "the leading coefficient was factored");
    expect(!has_called(solution, "dgesvx") && !has_called(solution, "dggev"), "the plain routines suffice");

    size_t on_hyperbola = 0;
    for (size_t k = 0; k < sparseres_solution_candidate_count(solution); k++) {
        double x[4], residual;
        check(sparseres_solution_candidate(solution, k, x, LENGTH(x), &residual));
        on_hyperbola += residual < 1e-8 && is_near(x[0] * x[2], 12, 1e-6);
    }
    expect(on_hyperbola == 4, "a candidate for each root");
    sparseres_solver_free(solver);
}

/* Each of these limits, set to zero, forces the other way. */
static void the_limits(const sparseres_plan *plan) {
    const sparseres_solution *solution;
    sparseres_options *options = new_options();
    check(sparseres_options_set_refine_threshold(options, 0));
    check(sparseres_options_set_companion_limit(options, 0));
    sparseres_solver *solver = solved(plan, options, &solution);
    expect(has_called(solution, "dgesvx") && has_called(solution, "dggev"), "the careful routines");
    sparseres_solver_free(solver);

    options = new_options();
    check(sparseres_options_set_condition_limit(options, 0));
    solver = solved(plan, options, &solution);
    expect(sparseres_solution_eliminated(solution) == 0, "no part of M11 is within the limit");
    sparseres_solver_free(solver);

    options = new_options();
    check(sparseres_options_set_schur(options, false));
    solver = solved(plan, options, &solution);
    expect(sparseres_solution_eliminated(solution) == 0, "M11 stays");
    sparseres_solver_free(solver);
}

static void lanes_and_a_box(const sparseres_plan *plan) {
    const sparseres_solution *solution;
    sparseres_options *options = new_options();
    check(sparseres_options_set_lapack(options, false));
    check(sparseres_options_set_instruction_set(options, SPARSERES_INSTRUCTION_SET_PORTABLE));
    check(sparseres_options_set_box(options, (double[]){0, 3.5}, (double[]){INFINITY, 9}, 2));
    sparseres_solver *solver = solved(plan, options, &solution);
    expect(sparseres_solution_route(solution) == SPARSERES_ROUTE_LANES, "no call of LAPACK");
    expect(sparseres_solution_root_count(solution) == 1, "one root is in the box");
    sparseres_solver_free(solver);
}

/* With r = 5i and c = -12, the roots are i times the real ones. */
static void complex_parameters(const sparseres_plan *plan) {
    const double rows[] = {0, 5, -12, 0, 5, 0, 12, 0};
    const sparseres_solution *solution;
    sparseres_status statuses[2];
    sparseres_solver *solver = new_solver(plan, NULL);
    check(sparseres_solver_solve_complex(solver, rows, 4, &solution));
    expect(has_root(solution, (double[]){0, 3, 0, 4}), "the root (3i, 4i)");
    check(sparseres_solver_solve_batch_complex(solver, rows, LENGTH(rows), statuses, 2));
    expect(statuses[0] == SPARSERES_OK && has_root(sparseres_solver_solution(solver, 0), (double[]){0, 4, 0, 3}), "(4i, 3i)");
    expect(statuses[1] == SPARSERES_OK && has_root(sparseres_solver_solution(solver, 1), (double[]){4, 0, 3, 0}), "(4, 3)");
    double roots[2][4][4];
    size_t counts[2];
    check(sparseres_solver_solve_batch_into_complex(solver, rows, LENGTH(rows), &roots[0][0][0], 2 * 4 * 4, counts, statuses, 2));
    expect(counts[0] == 4 && are_near(roots[0][3], (double[]){0, 4, 0, 3}, 4, 1e-10), "(4i, 3i) in the flat array");
    sparseres_solver_free(solver);
}

/* The line x = 1, and a double root at (2, 3). */
static void a_curve_and_a_double_root(void) {
    sparseres_system *system = parsed("(x - 1)*(x - 2)^2; (x - 1)*(y - 3)");
    sparseres_solution *solution;
    check(sparseres_solve(system, NULL, &solution));
    expect(sparseres_solution_has_curve(solution) && has_root(solution, (double[]){2, 0, 3, 0}), "a curve and a root");
    expect(sparseres_solution_root_multiplicity(solution, 0) == 2 && sparseres_solution_root_is_singular(solution, 0), "double");
    sparseres_solution_free(solution);
    sparseres_system_free(system);
}

int main(void) {
    sparseres_options *options = new_options();
    check(sparseres_options_set_reduction(options, SPARSERES_REDUCTION_U_RESULTANT, 0));
    check(sparseres_options_set_effort(options, 0.1));
    sparseres_plan *plan = planned("variables x, y\n parameters r, c\n x^2 + y^2 = r^2; x*y = c;", options);
    the_report(plan);
    the_limits(plan);
    lanes_and_a_box(plan);
    complex_parameters(plan);
    a_curve_and_a_double_root();
    sparseres_plan_free(plan);
    sparseres_options_free(options);
    return 0;
}
