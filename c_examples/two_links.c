/* Angles and inequalities: a planar arm of two links reaches the point p with its elbow bent to the left. */
#include "example.h"

#include <string.h>

static const char arm[] =
    "variables shoulder, elbow\n"
    "parameters length[1..2], p[1..2]\n"
    "let along(angle) = [cos(angle), sin(angle)];\n"
    "length[1]*along(shoulder) + length[2]*along(shoulder + elbow) = p;\n"
    "elbow > 0;";

int main(void) {
    sparseres_system *family;
    sparseres_plan *plan;
    sparseres_solver *solver;
    const sparseres_solution *solution;
    check(sparseres_system_parse(arm, &family));
    check(sparseres_plan_new(family, NULL, &plan));
    check(sparseres_solver_new(plan, NULL, &solver));

    const double parameters[] = {3, 4, 0, 5}; /* A right triangle. */
    double angles[4];
    check(sparseres_solver_solve(solver, parameters, LENGTH(parameters), &solution));
    print_roots(solution, 2);
    check(sparseres_solution_root(solution, 0, angles, LENGTH(angles)));
    expect(sparseres_solution_root_count(solution) == 1 && fabs(angles[2] - acos(0)) < 1e-12, "one right angle");

    /* The matrices are in the cosines and sines. */
    char names[128], planned_names[128];
    check(sparseres_system_polynomial_variables(family, names, sizeof names, NULL));
    check(sparseres_plan_polynomial_variables(plan, planned_names, sizeof planned_names, NULL));
    expect(strcmp(names, "cos(shoulder)\ncos(elbow)\nsin(shoulder)\nsin(elbow)") == 0, "the unknowns of the polynomials");
    expect(strcmp(names, planned_names) == 0, "the same in the plan");
    sparseres_solver_free(solver);
    sparseres_plan_free(plan);
    sparseres_system_free(family);
    return 0;
}
