/* Inverse kinematics of an arm with three parallel axes: every way to reach one pose. */
#include "example.h"

int main(void) {
    const double table[6 * 4] = {
        /* a, alpha, d, theta */
        0, 90, 0.089, 0, -0.425, 0, 0, 0, -0.392, 0, 0, 0, 0, 90, 0.109, 0, 0, -90, 0.095, 0, 0, 0, 0.082, 0,
    };
    const double planted[6] = {10, -60, 80, -30, 45, 20};
    double pose[12], joints[SPARSERES_ARM_MOST * 6];
    int32_t found;
    sparseres_arm *arm;
    check(sparseres_arm_new(table, NULL, &arm));
    check(sparseres_arm_forward(arm, planted, pose));
    check(sparseres_arm_solve(arm, 1, pose, joints, NULL, &found));
    bool has_planted = false;
    for (int k = 0; k < found; k++) {
        double error = 0;
        for (int j = 0; j < 6; j++) {
            printf("%10.3f", joints[6 * k + j]);
            error += fabs(joints[6 * k + j] - planted[j]);
        }
        printf("\n");
        has_planted |= error < 1e-8;
    }
    expect(has_planted, "the planted joint angles");
    sparseres_arm_free(arm);
    return 0;
}
