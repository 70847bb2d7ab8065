/* The camera of Emiris's section 6: five matches a and b, a rotation quaternion (1, q), and (1, d) proportional to
   (0, t)(1, q). This form has no root for planar motion or zero rotation; ransac.c shows the solver to use. */
#include "example.h"

static const char camera[] =
    "variables q[1..3], d[1..3]\n"
    "parameters a[1..5][1..3], b[1..5][1..3]\n"
    "dot(a[k], q)*dot(d, b[k]) + dot(a[k] + cross(a[k], q), b[k] + cross(d, b[k])) = 0 for k in 1..5;\n"
    "1 + dot(d, q) = 0;";

int main(void) {
    const double q[3] = {0.1, -0.2, 0.15}, t[3] = {0.6, -0.3, 0.5}, square = 1 + 0.01 + 0.04 + 0.0225;
    double parameters[30]; /* The rows of a, and then those of b. */
    uint64_t state = 1;
    for (int match = 0; match < 5; match++) {
        double *a = parameters + 3 * match, *b = a + 15, along = 0;
        for (int i = 0; i < 3; i++) {
            b[i] = uniform(&state) + (i == 2 ? 4 : 0);
            along += q[i] * b[i];
        }
        for (int i = 0; i < 3; i++) { /* a = R b + t */
            double cross = q[(i + 1) % 3] * b[(i + 2) % 3] - q[(i + 2) % 3] * b[(i + 1) % 3];
            a[i] = ((2 - square) * b[i] + 2 * along * q[i] + 2 * cross) / square + t[i];
        }
    }

    sparseres_system *family;
    sparseres_options *options;
    sparseres_plan *plan;
    sparseres_solver *solver;
    const sparseres_solution *solution;
    check(sparseres_system_parse(camera, &family));
    check(sparseres_options_new(&options));
    check(sparseres_options_set_real_only(options, true));
    check(sparseres_options_set_effort(options, 0.1));
    check(sparseres_plan_new(family, options, &plan));
    check(sparseres_solver_new(plan, options, &solver));
    check(sparseres_solver_solve(solver, parameters, LENGTH(parameters), &solution));
    print_roots(solution, 6);
    bool found = false;
    for (size_t k = 0; k < sparseres_solution_root_count(solution); k++) {
        double x[12];
        check(sparseres_solution_root(solution, k, x, LENGTH(x)));
        found |= fabs(x[0] - q[0]) + fabs(x[2] - q[1]) + fabs(x[4] - q[2]) < 1e-9;
    }
    expect(found, "the planted rotation");
    sparseres_solver_free(solver);
    sparseres_plan_free(plan);
    sparseres_options_free(options);
    sparseres_system_free(family);
    return 0;
}
