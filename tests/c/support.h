/* What the tests of the C ABI share, beyond what the examples do. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include "example.h"
#include <string.h>

static inline bool is_near(double found, double wanted, double tolerance) { return fabs(found - wanted) <= tolerance; }

static inline bool are_near(const double *found, const double *wanted, size_t length, double tolerance) {
    for (size_t k = 0; k < length; k++)
        if (!is_near(found[k], wanted[k], tolerance)) return false;
    return true;
}

static inline void fails(sparseres_status found, sparseres_status wanted, const char *cause) {
    expect(found == wanted && strstr(sparseres_last_error(), cause), cause);
}

static inline sparseres_options *new_options(void) {
    sparseres_options *options;
    check(sparseres_options_new(&options));
    return options;
}

static inline sparseres_system *parsed(const char *text) {
    sparseres_system *system;
    check(sparseres_system_parse(text, &system));
    return system;
}

static inline sparseres_plan *planned(const char *text, const sparseres_options *options) {
    sparseres_system *system = parsed(text);
    sparseres_plan *plan;
    check(sparseres_plan_new(system, options, &plan));
    sparseres_system_free(system);
    return plan;
}

static inline sparseres_solver *new_solver(const sparseres_plan *plan, const sparseres_options *options) {
    sparseres_solver *solver;
    check(sparseres_solver_new(plan, options, &solver));
    return solver;
}

/* The tests run in a scratch folder. */
static inline void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    expect(file && fputs(text, file) >= 0 && fclose(file) == 0, "a file is written");
}

/* Whether a root of a system in two unknowns has these real and imaginary parts. */
static inline bool has_root(const sparseres_solution *solution, const double wanted[4]) {
    for (size_t k = 0; k < sparseres_solution_root_count(solution); k++) {
        double x[4];
        check(sparseres_solution_root(solution, k, x, LENGTH(x)));
        if (are_near(x, wanted, LENGTH(x), 1e-10)) return true;
    }
    return false;
}

#endif
