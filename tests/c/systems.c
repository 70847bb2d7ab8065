/* Systems and supports from text, files and arrays, and their volumes. */
#include "support.h"

static void names_and_coefficients(void) {
    write_file("family.txt", "variables x, y\nparameters r, c\nx^2 + y^2 = r^2; x*y = c;");
    sparseres_system *system;
    check(sparseres_system_read("family.txt", &system));
    expect(sparseres_system_variable_count(system) == 2 && !strcmp(sparseres_system_variable_name(system, 1), "y"), "unknowns");
    expect(sparseres_system_parameter_count(system) == 2 && !strcmp(sparseres_system_parameter_name(system, 0), "r"), "parameters");

    const double parameters[] = {5, 12};
    double coefficients[10], sum = 0;
    size_t length;
    check(sparseres_system_coefficients(system, parameters, 2, coefficients, LENGTH(coefficients), &length));
    for (size_t k = 0; k < length; k++) sum += coefficients[k];
    expect(length == 10 && sum == 1 + 1 - 25 + 1 - 12, "five complex coefficients");
    sparseres_system_free(system);

    char warnings[512];
    system = parsed("V = 12; V*I = 60; V = I*R");
    check(sparseres_system_warnings(system, warnings, sizeof warnings, NULL));
    expect(strstr(warnings, "imaginary"), "a warning about I");
    sparseres_system_free(system);
}

/* x - i = 0 and y - 2x = 0. */
static void complex_arrays(void) {
    const size_t terms[] = {2, 2};
    const int32_t exponents[] = {1, 0, 0, 0, 0, 1, 1, 0};
    const double coefficients[] = {1, 0, 0, -1, 1, 0, -2, 0};
    sparseres_system *system;
    sparseres_solution *solution;
    check(sparseres_system_new_complex(2, terms, 2, exponents, LENGTH(exponents), coefficients, LENGTH(coefficients), &system));
    check(sparseres_solve(system, NULL, &solution));
    expect(sparseres_solution_root_count(solution) == 1 && has_root(solution, (double[]){0, 1, 0, 2}), "the root (i, 2i)");
    sparseres_solution_free(solution);
    sparseres_system_free(system);
}

/* Two unit triangles, and one of twice the size with a point on an edge. */
static void three_supports(void) {
    const size_t terms[] = {3, 3, 4};
    const int32_t points[] = {0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 2, 0, 0, 2};
    sparseres_supports *supports;
    check(sparseres_supports_new(2, terms, 3, points, LENGTH(points), &supports));
    expect(sparseres_supports_count(supports) == 3 && sparseres_supports_dimension(supports) == 2, "three in the plane");

    int32_t last[8];
    size_t vertices[4], length;
    check(sparseres_supports_points(supports, 2, last, LENGTH(last), NULL));
    expect(!memcmp(last, points + 12, sizeof last), "the points as given");
    check(sparseres_supports_vertices(supports, 2, vertices, LENGTH(vertices), &length));
    expect(length == 3 && vertices[0] != 1 && vertices[1] != 1 && vertices[2] != 1, "a point on an edge is no vertex");

    uint64_t volumes[3];
    check(sparseres_supports_partial_volumes(supports, NULL, volumes, LENGTH(volumes)));
    expect(volumes[0] == 2 && volumes[1] == 2 && volumes[2] == 1, "the products of the other degrees");
    sparseres_supports_free(supports);
}

/* The segments from 0 to (2, 0) and to (0, 3) have one cell. Its normal makes the lifts of each segment's ends equal. */
static void a_given_lifting(void) {
    write_file("segments.sites", "2 2\n2 2\n0 0\n2 0\n0 0\n0 3\n");
    sparseres_supports *supports;
    char warnings[8];
    check(sparseres_supports_read("segments.sites", &supports));
    check(sparseres_supports_warnings(supports, warnings, sizeof warnings, NULL));
    expect(warnings[0] == 0, "no warning");

    const int32_t lifting[] = {0, 4, 9, 0};
    sparseres_options *options = new_options();
    sparseres_volume *volume;
    check(sparseres_options_set_lifting(options, lifting, LENGTH(lifting)));
    check(sparseres_options_set_cells(options, true));
    check(sparseres_volume_new(supports, options, &volume));
    int32_t lifts[2];
    double normal[2];
    check(sparseres_volume_lifting(volume, 1, lifts, LENGTH(lifts), NULL));
    check(sparseres_volume_cell_normal(volume, 0, normal, LENGTH(normal)));
    expect(sparseres_volume_value(volume) == 6 && lifts[0] == 9 && lifts[1] == 0, "the volume and the lifts");
    expect(are_near(normal, (double[]){-2, 3}, 2, 1e-14), "the normal");
    sparseres_volume_free(volume);
    sparseres_options_free(options);
    sparseres_supports_free(supports);
}

int main(void) {
    unsigned major, minor, patch;
    expect(sscanf(sparseres_version(), "%u.%u.%u", &major, &minor, &patch) == 3 && major >= 1, "a version");
    names_and_coefficients();
    complex_arrays();
    three_supports();
    a_given_lifting();
    return 0;
}
