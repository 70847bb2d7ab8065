/* Misuse gets a status and a message that names its cause, and leaves the outputs alone. */
#include "support.h"

static bool cancel(void *context, const char *stage, uint64_t done) {
    (void)done;
    *(size_t *)context += strlen(stage);
    return false;
}

static void damaged_plans(const sparseres_plan *plan) {
    size_t length;
    sparseres_plan *loaded = NULL;
    check(sparseres_plan_to_bytes(plan, NULL, 0, &length));
    uint8_t *bytes = malloc(length);
    fails(sparseres_plan_to_bytes(plan, bytes, length - 1, NULL), SPARSERES_INVALID_ARGUMENT, "wrong length");
    check(sparseres_plan_to_bytes(plan, bytes, length, NULL));
    fails(sparseres_plan_from_bytes(bytes, length - 1, &loaded), SPARSERES_DAMAGED_PLAN, "bytes");
    bytes[length / 2] ^= 1;
    fails(sparseres_plan_from_bytes(bytes, length, &loaded), SPARSERES_DAMAGED_PLAN, "checksum");
    fails(sparseres_plan_load("no/such.plan", &loaded), SPARSERES_IO, "no/such.plan");
    fails(sparseres_plan_save(plan, "no/such.plan"), SPARSERES_IO, "no/such.plan");
    expect(loaded == NULL, "the output is untouched");
    free(bytes);
}

static void exports(const sparseres_plan *plan) {
    size_t length;
    char header[4096];
    check(sparseres_plan_export_header(plan, "circle", header, sizeof header, NULL));
    expect(strstr(header, "x*y = c") && strstr(header, "int circle_solve("), "the header has the problem and the function");
    check(sparseres_plan_export_source(plan, "circle", NULL, 0, &length));
    char *source = malloc(length);
    check(sparseres_plan_export_source(plan, "circle", source, length, NULL));
    expect(strlen(source) + 1 == length && strstr(source, "int circle_solve("), "the source has the function");
    free(source);
    fails(sparseres_plan_export_source(plan, "two words", NULL, 0, &length), SPARSERES_INVALID_ARGUMENT, "two_words");
    fails(sparseres_plan_export_header(plan, NULL, NULL, 0, &length), SPARSERES_NULL_POINTER, "name");
    fails(sparseres_plan_export(plan, "no/such.c"), SPARSERES_IO, "no/such.c");
    fails(sparseres_plan_export(NULL, "circle.c"), SPARSERES_NULL_POINTER, "plan");
}

static void robots_and_molecules(void) {
    const double points[3] = {0, 0, 0}, directions[3] = {0, 0, 1}, home[12] = {1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0};
    double atoms[18];
    sparseres_robot *robot = NULL;
    sparseres_arm *arm = NULL;
    fails(sparseres_robot_parse_urdf("<robot>\n<joint", NULL, NULL, SPARSERES_DEGREES, &robot), SPARSERES_PARSE, "line 2");
    fails(sparseres_robot_from_axes(points, directions, 1, home, 7, &robot), SPARSERES_INVALID_ARGUMENT, "unit of angles");
    check(sparseres_robot_from_axes(points, directions, 1, home, SPARSERES_RADIANS, &robot));
    fails(sparseres_robot_lock(robot, "elbow", 0), SPARSERES_INVALID_ARGUMENT, "elbow");
    fails(sparseres_arm_from_robot(robot, &arm), SPARSERES_INVALID_ARGUMENT, "1 (revolute)");
    sparseres_robot_free(robot);
    fails(sparseres_ring_read_atoms("no/such.xyz", NULL, atoms), SPARSERES_IO, "no/such.xyz");
}

static void bad_instances(const sparseres_plan *plan) {
    sparseres_solver *solver;
    const sparseres_solution *solution = NULL;
    double x[4], values[] = {5, NAN, 5, 12, INFINITY, 0};
    sparseres_status statuses[3];
    check(sparseres_solver_new(plan, NULL, &solver));
    fails(sparseres_solver_solve(solver, values, 2, &solution), SPARSERES_NOT_FINITE, "index 1 is NaN");
    fails(sparseres_solver_solve(solver, values + 4, 2, &solution), SPARSERES_NOT_FINITE, "infinite");
    fails(sparseres_solver_solve(solver, values, 3, &solution), SPARSERES_INVALID_ARGUMENT, "wrong length");
    fails(sparseres_solver_solve(solver, NULL, 2, &solution), SPARSERES_NULL_POINTER, "parameters");
    fails(sparseres_solver_solve(NULL, values, 2, &solution), SPARSERES_NULL_POINTER, "solver");
    fails(sparseres_solver_solve(solver, values, SIZE_MAX, &solution), SPARSERES_INVALID_ARGUMENT, "impossible");
    expect(solution == NULL, "the output is untouched");
    fails(sparseres_solver_solve_batch(solver, values, 6, statuses, 2), SPARSERES_INVALID_ARGUMENT, "wrong length");
    double roots[3 * 4 * 4];
    size_t counts[3];
    fails(sparseres_solver_solve_batch_into(solver, values, 6, roots, 47, counts, statuses, 3), SPARSERES_INVALID_ARGUMENT,
          "wrong length");
    fails(sparseres_solver_solve_batch_into(solver, values, 6, roots, 48, NULL, statuses, 3), SPARSERES_NULL_POINTER,
          "counts");
    check(sparseres_solver_solve_batch_into(solver, values, 6, roots, 48, counts, statuses, 3));
    expect(statuses[0] == SPARSERES_NOT_FINITE && counts[0] == 0 && counts[1] == 4, "a count for each instance");
    check(sparseres_solver_solve_batch(solver, values, 6, statuses, 3));
    expect(statuses[0] == SPARSERES_NOT_FINITE && statuses[1] == SPARSERES_OK, "a status for each instance");
    solution = sparseres_solver_solution(solver, 1);
    fails(sparseres_solution_root(solution, 4, x, 4), SPARSERES_INVALID_ARGUMENT, "index 4");
    fails(sparseres_solution_root(solution, 0, x, 3), SPARSERES_INVALID_ARGUMENT, "wrong length");
    expect(!sparseres_solver_solution(solver, 3) && sparseres_solution_root_count(NULL) == 0, "getters give nothing");
    sparseres_solver_free(solver);
}

int main(void) {
    sparseres_system *system = NULL;
    sparseres_options *options;
    sparseres_plan *plan = NULL;
    fails(sparseres_system_parse(NULL, &system), SPARSERES_NULL_POINTER, "text");
    fails(sparseres_system_parse("x", NULL), SPARSERES_NULL_POINTER, "out");
    fails(sparseres_system_parse("x^2;\n y^0.5;", &system), SPARSERES_PARSE, "line 2, column 4");
    fails(sparseres_system_parse("x^99999999999", &system), SPARSERES_LIMIT, "limit");
    const size_t terms[] = {2};
    const int32_t exponents[] = {1, 0, 0, 1};
    const double coefficients[] = {1, 2, NAN};
    fails(sparseres_system_new(2, terms, 1, exponents, 3, coefficients, 2, &system), SPARSERES_INVALID_ARGUMENT, "exponents");
    fails(sparseres_system_new(2, terms, 1, exponents, 4, coefficients + 1, 2, &system), SPARSERES_NOT_FINITE, "NaN");
    check(sparseres_system_new(2, terms, 1, exponents, 4, coefficients, 2, &system));
    fails(sparseres_plan_new(system, NULL, &plan), SPARSERES_UNDERDETERMINED, "too few equations");
    sparseres_system_free(system);

    size_t heard = 0;
    check(sparseres_system_parse("parameters r, c\n x^2 + y^2 = r^2; x*y = c;", &system));
    check(sparseres_options_new(&options));
    fails(sparseres_options_set_method(options, 99), SPARSERES_INVALID_ARGUMENT, "99 is no method");
    check(sparseres_options_set_progress(options, cancel, &heard));
    fails(sparseres_plan_new(system, options, &plan), SPARSERES_CANCELLED, "cancelled");
    expect(heard > 0, "the callback is told the stage");
    check(sparseres_options_set_progress(options, NULL, NULL));
    check(sparseres_options_set_max_columns(options, 3));
    fails(sparseres_plan_new(system, options, &plan), SPARSERES_LIMIT, "at least 4 columns");
    check(sparseres_plan_new(system, NULL, &plan));
    expect(strcmp(sparseres_plan_parameter_name(plan, 1), "c") == 0, "the second parameter's name");
    damaged_plans(plan);
    exports(plan);
    robots_and_molecules();
    bad_instances(plan);
    sparseres_plan_free(plan);
    sparseres_plan_free(NULL);
    sparseres_options_free(options);
    sparseres_system_free(system);
    return 0;
}
