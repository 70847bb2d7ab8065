/* The options of plans and what a plan tells of itself, on Sylvester's matrix of a circle and a hyperbola. */
#include "support.h"

static const char *const CIRCLE = "variables x, y\n parameters r, c\n x^2 + y^2 = r^2; x*y = c;";
/* With y hidden, the circle once, and the hyperbola times 1 and x. */
static const int32_t SYLVESTER[] = {0, 0, 1, 0, 1, 1};

static sparseres_options *hiding_y(void) {
    sparseres_options *options = new_options();
    check(sparseres_options_set_reduction(options, SPARSERES_REDUCTION_HIDE, 1));
    check(sparseres_options_set_effort(options, 0.1));
    return options;
}

static void expect_sylvester(const sparseres_plan *plan) {
    size_t hidden = 0, counts[2], length;
    expect(sparseres_plan_reduction(plan, &hidden) == SPARSERES_REDUCTION_HIDE && hidden == 1, "y is hidden");
    expect(sparseres_plan_matrix_size(plan) == 3 && sparseres_plan_matrix_degree(plan) == 2, "order 3, and degree 2 in y");
    check(sparseres_plan_row_counts(plan, counts, LENGTH(counts), &length));
    expect(length == 2 && counts[0] == 1 && counts[1] == 2, "each polynomial has as many rows as the other's degree");
}

static void the_matrix(const sparseres_plan *plan) {
    expect(sparseres_plan_variable_count(plan) == 2 && !strcmp(sparseres_plan_variable_name(plan, 1), "y"), "the unknowns");
    expect(sparseres_plan_parameter_count(plan) == 2, "the parameters");
    expect(sparseres_plan_construction(plan) == SPARSERES_CONSTRUCTION_GIVEN, "the rows were given");
    expect(sparseres_plan_constant_block(plan) == 0, "every row holds y");
    expect(sparseres_plan_eigenproblem_order(plan) == 4, "an eigenvalue for each root");

    int32_t rows[6], columns[3];
    size_t entries[64], length;
    check(sparseres_plan_rows(plan, rows, LENGTH(rows), &length));
    expect(length == 6 && rows[0] + rows[2] + rows[4] == 2 && rows[1] + rows[3] + rows[5] == 1, "the given rows");
    check(sparseres_plan_columns(plan, columns, LENGTH(columns), &length));
    expect(length == 3 && (1 << columns[0] | 1 << columns[1] | 1 << columns[2]) == 7, "the columns 1, x and x^2");
    check(sparseres_plan_entries(plan, entries, LENGTH(entries), &length));
    expect(length == 4 * (3 + 2 + 2), "an entry for each term of each row");

    char text[1024];
    check(sparseres_plan_symbolic_matrix(plan, text, sizeof text, NULL));
    expect(strstr(text, "y^2"), "the symbolic matrix holds the hidden unknown");
    check(sparseres_plan_matrix_market(plan, (double[]){5, 0, 12, 0}, 4, text, sizeof text, NULL));
    expect(!strncmp(text, "%%MatrixMarket", 14) && strstr(text, "\n3 9 7\n"), "three blocks with seven entries");
}

static void given_rows(void) {
    sparseres_options *options = hiding_y();
    check(sparseres_options_set_rows(options, 3, SYLVESTER, LENGTH(SYLVESTER)));
    sparseres_plan *plan = planned(CIRCLE, options);
    sparseres_options_free(options);
    expect_sylvester(plan);
    the_matrix(plan);

    char text[256];
    check(sparseres_plan_indx(plan, text, sizeof text, NULL));
    sparseres_plan_free(plan);
    write_file("rows.indx", text);
    options = hiding_y();
    check(sparseres_options_set_rows_from_indx(options, "rows.indx"));
    plan = planned(CIRCLE, options);
    expect_sylvester(plan);
    sparseres_plan_free(plan);
    sparseres_options_free(options);
}

static void the_incremental_construction(void) {
    sparseres_options *options = hiding_y();
    check(sparseres_options_set_construction(options, SPARSERES_CONSTRUCTION_INCREMENTAL));
    check(sparseres_options_set_direction(options, (double[]){1}, 1));
    check(sparseres_options_set_distinguished(options, 0));
    check(sparseres_options_set_seed(options, 7));
    sparseres_plan *plan = planned(CIRCLE, options);
    expect_sylvester(plan);
    expect(sparseres_plan_construction(plan) == SPARSERES_CONSTRUCTION_INCREMENTAL, "the construction asked for");
    sparseres_plan_free(plan);

    sparseres_system *system = parsed(CIRCLE);
    check(sparseres_options_set_direction(options, (double[]){1, 2, 3}, 3));
    fails(sparseres_plan_new(system, options, &plan), SPARSERES_INVALID_ARGUMENT, "direction");
    sparseres_system_free(system);
    sparseres_options_free(options);
}

static void the_torus(void) {
    sparseres_options *options = new_options();
    check(sparseres_options_set_effort(options, 0.1));
    check(sparseres_options_set_torus(options, true));
    sparseres_plan *plan = planned("parameters a\n x^3 = a*x", options);
    expect(sparseres_plan_root_bound(plan) == 2 && sparseres_plan_has_template(plan), "the root 0 is left out");
    sparseres_plan_free(plan);
    sparseres_options_free(options);
}

static void the_program(void) {
    sparseres_options *options = new_options();
    check(sparseres_options_set_effort(options, 0.1));
    sparseres_plan *plan = planned(CIRCLE, options);
    const size_t stages = sparseres_plan_stage_count(plan);
    size_t per_row = 0, per_root = 0;
    for (size_t k = 0; k < stages; k++) {
        expect(strlen(sparseres_plan_stage_name(plan, k)) > 0, "each stage has a name");
        per_row += sparseres_plan_stage_per_row(plan, k);
        per_root += sparseres_plan_stage_per_root(plan, k);
    }
    expect(per_row > 0 && per_root > 0, "rows and roots take operations");
    expect(!sparseres_plan_stage_name(plan, stages) && strstr(sparseres_last_error(), "no stage"), "a stage past the last");
    expect(sparseres_plan_stage_count(NULL) == 0 && !sparseres_plan_runs_as_machine_code(NULL), "no plan has no program");

    double roots[2][8];
    check(sparseres_options_set_real_only(options, true));
    for (int machine_code = 0; machine_code < 2; machine_code++) {
        size_t count;
        sparseres_status status;
        check(sparseres_options_set_machine_code(options, machine_code));
        sparseres_solver *solver = new_solver(plan, options);
        check(sparseres_solver_solve_batch_into(solver, (double[]){5, 12}, 2, roots[machine_code], 8, &count, &status, 1));
        expect(status == SPARSERES_OK && count == 4, "a batch of one row");
        sparseres_solver_free(solver);
    }
    expect(are_near(roots[0], roots[1], 8, 0), "the interpreter gives the same roots");
    sparseres_plan_free(plan);
    sparseres_options_free(options);
}

int main(void) {
    the_program();
    given_rows();
    the_incremental_construction();
    the_torus();
    return 0;
}
