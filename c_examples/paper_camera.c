/* The camera of Emiris's section 6: five matches a and b, a rotation quaternion (1, q), and (1, d) proportional to
   (0, t)(1, q). This form has no root for planar motion or zero rotation; ransac.c shows the solver to use. */
#include "example.h"

/* (a.q)(d.b) + a.b + (a x q).b + (a x q).(d x b) + a.(d x b), which is symmetric in the three axes. */
static int write_axis(char *text, size_t room, const double *a, const double *b, int i) {
    int j = (i + 1) % 3, k = (i + 2) % 3;
    return snprintf(text, room,
                    "+ %.17g*q%d*(%.17g*d1 + %.17g*d2 + %.17g*d3)"
                    "+ (%.17g + %.17g*q%d - %.17g*q%d)*(%.17g + %.17g*d%d - %.17g*d%d)",
                    a[i], i + 1, b[0], b[1], b[2], a[i], a[j], k + 1, a[k], j + 1, b[i], b[k], j + 1, b[j], k + 1);
}

int main(void) {
    const double q[3] = {0.1, -0.2, 0.15}, t[3] = {0.6, -0.3, 0.5}, square = 1 + 0.01 + 0.04 + 0.0225;
    char text[8192] = "variables q1, q2, q3, d1, d2, d3\n 1 + d1*q1 + d2*q2 + d3*q3;";
    size_t used = 0;
    while (text[used]) used++;
    uint64_t state = 1;
    for (int match = 0; match < 5; match++) {
        double b[3] = {0, 0, 4}, a[3], along = 0;
        for (int i = 0; i < 3; i++) along += q[i] * (b[i] += uniform(&state));
        for (int i = 0; i < 3; i++) { /* a = R b + t */
            double cross = q[(i + 1) % 3] * b[(i + 2) % 3] - q[(i + 2) % 3] * b[(i + 1) % 3];
            a[i] = ((2 - square) * b[i] + 2 * along * q[i] + 2 * cross) / square + t[i];
        }
        for (int i = 0; i < 3; i++) used += (size_t)write_axis(text + used, sizeof text - used, a, b, i);
        text[used++] = ';';
    }

    sparseres_system *system;
    sparseres_options *options;
    sparseres_solution *solution;
    check(sparseres_system_parse(text, &system));
    check(sparseres_options_new(&options));
    check(sparseres_options_set_real_only(options, true));
    check(sparseres_solve(system, options, &solution));
    print_roots(solution, 6);
    bool found = false;
    for (size_t k = 0; k < sparseres_solution_root_count(solution); k++) {
        double x[12];
        check(sparseres_solution_root(solution, k, x, LENGTH(x)));
        found |= fabs(x[0] - q[0]) + fabs(x[2] - q[1]) + fabs(x[4] - q[2]) < 1e-9;
    }
    expect(found, "the planted rotation");
    sparseres_solution_free(solution);
    sparseres_options_free(options);
    sparseres_system_free(system);
    return 0;
}
