/* Data that are special for their family: circles, given as general conics. The roots go straight into flat arrays. */
#include "example.h"

enum { COUNT = 200, PARAMETERS = 12, ROOM = 4, WIDTH = 2 };

/* Two circles through the point (1, 2). */
static void circles(double *row, uint64_t *state) {
    for (double *conic = row; conic < row + PARAMETERS; conic += 6) {
        const double d = uniform(state), e = uniform(state);
        const double coefficients[6] = {1, 0, 1, d, e, -5 - d - 2 * e};
        for (size_t k = 0; k < 6; k++) conic[k] = coefficients[k];
    }
}

int main(void) {
    static double parameters[COUNT * PARAMETERS];
    uint64_t state = 1;
    for (size_t k = 0; k < COUNT; k++) circles(parameters + k * PARAMETERS, &state);

    sparseres_system *family;
    sparseres_options *options;
    sparseres_plan *plan;
    sparseres_solver *solver;
    check(sparseres_system_parse("parameters p[1..2][1..6]\n p*[x^2, x*y, y^2, x, y, 1] = 0;", &family));
    check(sparseres_options_new(&options));
    check(sparseres_options_set_real_only(options, true));
    check(sparseres_options_set_work_limit(options, 1000));
    check(sparseres_options_set_samples(options, parameters, LENGTH(parameters)));
    check(sparseres_plan_new(family, options, &plan));
    check(sparseres_solver_new(plan, options, &solver));

    char text[1024];
    check(sparseres_plan_explanation(plan, text, sizeof text, NULL));
    printf("%s", text);
    check(sparseres_plan_sample_relations(plan, text, sizeof text, NULL));
    expect(text[0] == 'p', "the relations of circles are seen");
    expect(sparseres_solver_root_width(solver) == WIDTH, "a real root has two doubles");

    static double roots[COUNT][ROOM][WIDTH];
    static size_t counts[COUNT];
    static sparseres_status statuses[COUNT];
    check(sparseres_solver_solve_batch_into(solver, parameters, LENGTH(parameters), &roots[0][0][0],
                                            COUNT * ROOM * WIDTH, counts, statuses, COUNT));
    for (size_t k = 0; k < COUNT; k++) {
        const double nearest = fmin(fabs(roots[k][0][0] - 1), fabs(roots[k][1][0] - 1));
        expect(statuses[k] == SPARSERES_OK && counts[k] == 2 && nearest < 1e-9, "the circles meet at the planted point");
    }
    const sparseres_solution *solution;
    check(sparseres_solver_solve(solver, parameters, PARAMETERS, &solution));
    expect(!sparseres_solution_has_left_lanes(solution), "circles stay in the lanes");

    sparseres_solver_free(solver);
    sparseres_plan_free(plan);
    sparseres_options_free(options);
    sparseres_system_free(family);
    return 0;
}
