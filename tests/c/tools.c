/* Companion matrices, divisors, quotient rings, joint eigenvalues and robots, on cases that can be done by hand. */
#include "support.h"

/* (x - 1)(x - 2) and (x - 1)(x + 3), lowest power first. */
static const double F[] = {2, -3, 1}, G[] = {-3, 2, 1};

static void a_companion_matrix(void) {
    sparseres_companion *companion;
    double m[8];
    check(sparseres_companion_new(SPARSERES_BASIS_POWER, F, 3, NULL, 0, false, &companion));
    check(sparseres_companion_matrix(companion, m, LENGTH(m)));
    expect(sparseres_companion_degree(companion) == 2, "the degree");
    expect(m[0] + m[6] == 3 && m[0] * m[6] - m[2] * m[4] == 2, "the sum and the product of the roots");
    sparseres_companion_free(companion);
}

static void divisors(void) {
    sparseres_options *options = new_options();
    sparseres_gcd *gcd;
    double cofactor[2];
    check(sparseres_options_set_gcd_method(options, SPARSERES_GCD_SUBRESULTANTS));
    check(sparseres_options_set_gcd_degree(options, 1));
    check(sparseres_gcd_new(SPARSERES_BASIS_POWER, F, 3, G, 3, options, &gcd));
    check(sparseres_gcd_cofactor(gcd, 1, cofactor, LENGTH(cofactor), NULL));
    expect(sparseres_gcd_fits(gcd) && are_near(cofactor, (double[]){3, 1}, 2, 1e-12), "the cofactor x + 3");
    sparseres_gcd_free(gcd);
    check(sparseres_options_set_gcd_degree(options, 2));
    check(sparseres_gcd_new(SPARSERES_BASIS_POWER, F, 3, G, 3, options, &gcd));
    expect(!sparseres_gcd_fits(gcd), "no divisor of degree 2");
    sparseres_gcd_free(gcd);
    sparseres_options_free(options);

    double matrix[6];
    check(sparseres_subresultant_matrix(SPARSERES_BASIS_POWER, F, 3, G, 3, 2, matrix, LENGTH(matrix), NULL));
    expect(are_near(matrix, (double[]){2, -3, -3, 2, 1, 1}, 6, 0), "the last subresultant matrix is f beside g");
    expect(is_near(sparseres_geometric_mean((double[]){2, 0, -8}, 3), 4, 1e-14), "the mean of 2 and 8");

    sparseres_distinct_roots *roots;
    check(sparseres_distinct_roots_new(SPARSERES_BASIS_POWER, (double[]){1 + 1e-11, -2, 1}, 3, NULL, &roots));
    const double error = sparseres_distinct_roots_backward_error(roots);
    expect(sparseres_distinct_roots_count(roots) == 1 && error > 1e-13 && error < 1e-11, "nearly a double root");
    sparseres_distinct_roots_free(roots);
}

static void a_low_rank_matrix(void) {
    const double noisy[] = {2 + 1e-7, -3, 1};
    sparseres_options *options = new_options();
    sparseres_low_rank *low_rank;
    check(sparseres_options_set_alpha(options, 2));
    check(sparseres_low_rank_new(SPARSERES_BASIS_POWER, noisy, 3, G, 3, 1, options, &low_rank));
    expect(sparseres_low_rank_alpha(low_rank) == 2, "the weight that was given");
    expect(sparseres_low_rank_change(low_rank, 0) < 1e-7 && sparseres_low_rank_change(low_rank, 1) < 1e-7, "small changes");
    expect(sparseres_low_rank_singular_value_ratio(low_rank) > 1e12, "the matrix has lost rank");

    double f[3], g[3];
    size_t length;
    check(sparseres_low_rank_corrected(low_rank, 0, f, LENGTH(f), NULL));
    check(sparseres_low_rank_corrected(low_rank, 1, g, LENGTH(g), NULL));
    const double outer = f[2] * g[0] - f[0] * g[2];
    const double resultant = outer * outer - (f[2] * g[1] - f[1] * g[2]) * (f[1] * g[0] - f[0] * g[1]);
    expect(is_near(resultant, 0, 1e-12), "the corrected polynomials have a common root");
    check(sparseres_low_rank_matrix(low_rank, NULL, 0, &length));
    expect(length == 4 * 4, "Sylvester's matrix of two quadratics");
    sparseres_low_rank_free(low_rank);
    sparseres_options_free(options);
}

static void a_quotient_ring(void) {
    sparseres_system *system = parsed("x^3 = 2");
    sparseres_quotient *ring;
    int32_t basis[3];
    check(sparseres_quotient_new(system, NULL, &ring));
    check(sparseres_quotient_basis(ring, basis, LENGTH(basis)));
    expect(basis[0] == 0 && basis[1] == 1 && basis[2] == 2, "the basis 1, x, x^2");
    sparseres_quotient_free(ring);
    sparseres_system_free(system);
}

static void nearly_commuting_matrices(void) {
    const double matrices[] = {1, 0, 0, 2, 3, 1e-9, 0, 5};
    double points[8];
    sparseres_options *options = new_options();
    check(sparseres_options_set_joint_method(options, SPARSERES_JOINT_MOELLER_TENBERG));
    check(sparseres_joint_eigen(2, matrices, LENGTH(matrices), false, options, points, LENGTH(points), NULL, 0));
    expect(are_near(points, (double[]){1, 0, 3, 0, 2, 0, 5, 0}, 8, 1e-8), "the points (1, 3) and (2, 5)");
    check(sparseres_options_set_commutator_tolerance(options, 1e-12));
    fails(sparseres_joint_eigen(2, matrices, LENGTH(matrices), false, options, points, LENGTH(points), NULL, 0),
          SPARSERES_INVALID_ARGUMENT, "commute");
    sparseres_options_free(options);
}

static void a_robot_from_a_table(void) {
    /* At zero, the twists cancel in pairs, and the tool is at (1 + 2, -3, 4). */
    const double table[6][4] = {{0, 90, 4, 0}, {1, 0, 0, 0}, {2, -90, 3, 0}, {0, 90, 0, 0}, {0, -90, 0, 0}, {0, 0, 0, 0}};
    const double base[12] = {1, 0, 0, 10, 0, 1, 0, 0, 0, 0, 1, 0}, tool[12] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0.5};
    sparseres_robot *robot;
    sparseres_arm *arm;
    char warning[512];
    check(sparseres_robot_from_table(&table[0][0], 6, SPARSERES_TABLE_STANDARD, SPARSERES_RADIANS, &robot));
    check(sparseres_robot_warning(robot, warning, sizeof warning, NULL));
    expect(strstr(warning, "degrees"), "the table looks like degrees");
    sparseres_robot_free(robot);

    check(sparseres_robot_from_table(&table[0][0], 6, SPARSERES_TABLE_STANDARD, SPARSERES_DEGREES, &robot));
    check(sparseres_robot_set_base(robot, base));
    check(sparseres_robot_set_tool(robot, tool));
    check(sparseres_robot_set_limits(robot, "1", 5, 15));
    check(sparseres_arm_from_robot(robot, &arm));
    double pose[12], joints[SPARSERES_ARM_MOST][6];
    int32_t found;
    check(sparseres_arm_forward(arm, (double[6]){0}, pose));
    expect(are_near((double[]){pose[3], pose[7], pose[11]}, (double[]){13, -3, 4.5}, 3, 1e-12), "the base and the tool count");
    check(sparseres_arm_forward(arm, (double[]){10, 20, 30, 40, 50, 60}, pose));
    check(sparseres_arm_solve(arm, 1, pose, &joints[0][0], NULL, &found));
    expect(found == 4, "the limits leave one of the two shoulders");
    for (int32_t k = 0; k < found; k++) expect(is_near(joints[k][0], 10, 1e-7), "the first joint");
    sparseres_arm_free(arm);
    sparseres_robot_free(robot);
}

int main(void) {
    a_companion_matrix();
    divisors();
    a_low_rank_matrix();
    a_quotient_ring();
    nearly_commuting_matrices();
    a_robot_from_a_table();
    return 0;
}
