/* Certificates, and the exact roots of one polynomial, through the C ABI. */
#include "example.h"
#include <string.h>

static void one_system(void) {
    sparseres_system *system;
    sparseres_solution *solution;
    double x[4], radius[2];
    check(sparseres_system_parse("x*(x - 1); y*(y - x)", &system));
    check(sparseres_solve(system, NULL, &solution));
    expect(sparseres_solution_is_certified(solution) && sparseres_solution_root_count(solution) == 3, "three roots");
    expect(sparseres_solution_evidence(solution) == SPARSERES_EVIDENCE_MIXED_VOLUME, "they reach the mixed volume");
    expect(sparseres_solution_route(solution) == SPARSERES_ROUTE_EXACT, "a double root takes the exact route");
    check(sparseres_solution_root(solution, 2, x, 4));
    check(sparseres_solution_root_radius(solution, 2, radius, 2));
    expect(x[0] == 1 && x[2] == 1 && radius[0] < 2e-16 && radius[1] < 2e-16, "the last root is (1, 1)");
    expect(sparseres_solution_root_radius(solution, 2, radius, 1) == SPARSERES_INVALID_ARGUMENT, "a short buffer");
    expect(sparseres_solution_root_radius(solution, 3, radius, 2) == SPARSERES_INVALID_ARGUMENT, "no such root");
    sparseres_solution_free(solution);
    sparseres_system_free(system);
}

static void instances(void) {
    sparseres_system *family;
    sparseres_plan *plan;
    sparseres_options *options;
    sparseres_solver *solver;
    const sparseres_solution *solution;
    double square = 2, radius;
    check(sparseres_system_parse("parameters a\n x^2 = a", &family));
    check(sparseres_plan_new(family, NULL, &plan));
    check(sparseres_options_new(&options));
    for (int certify = 0; certify < 2; certify++) {
        check(sparseres_options_set_certify(options, certify));
        check(sparseres_options_set_solve_effort(options, 2));
        check(sparseres_solver_new(plan, options, &solver));
        check(sparseres_solver_solve(solver, &square, 1, &solution));
        check(sparseres_solution_root_radius(solution, 0, &radius, 1));
        expect(sparseres_solution_is_certified(solution) == certify, "certified only on request");
        expect(certify ? radius < 4e-16 : isinf(radius) != 0, "a radius only on request");
        sparseres_solver_free(solver);
    }
    check(sparseres_options_set_solve_effort(options, 0));
    expect(sparseres_solver_new(plan, options, &solver) == SPARSERES_INVALID_ARGUMENT, "no effort is refused");
    sparseres_options_free(options);
    sparseres_plan_free(plan);
    sparseres_system_free(family);
}

static void one_polynomial(void) {
    sparseres_companion *companion;
    double roots[4];
    char warning[8];
    expect(sparseres_companion_parse("1 two", &companion) == SPARSERES_PARSE, "a word is refused");
    expect(strstr(sparseres_last_error(), "coefficient 2") != NULL, "and its place is named");
    check(sparseres_companion_parse("0.01 -0.2 1", &companion));
    check(sparseres_companion_roots(companion, roots, 4));
    check(sparseres_companion_warning(companion, warning, sizeof warning, NULL));
    expect(roots[0] == 0.1 && roots[2] == 0.1 && warning[0] == 0, "one tenth, twice");
    expect(sparseres_companion_has_cluster(companion), "a repeated root is a cluster");
    sparseres_companion_free(companion);
}

int main(void) {
    one_system();
    instances();
    one_polynomial();
    return 0;
}
