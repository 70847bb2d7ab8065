/* A seven-joint arm from a URDF file, with one joint locked: the joints nearest to the present ones that reach a pose. */
#include "example.h"

int main(int count, char **arguments) {
    const char *path = count > 1 ? arguments[1] : "../../tests/fixtures/arm.urdf";
    sparseres_robot *robot;
    sparseres_arm *arm;
    char names[200];
    check(sparseres_robot_read_urdf(path, "base", "tool", SPARSERES_DEGREES, &robot));
    check(sparseres_robot_lock(robot, "swivel", 15));
    check(sparseres_robot_joint_names(robot, names, sizeof names, NULL));
    check(sparseres_arm_from_robot(robot, &arm));
    sparseres_robot_free(robot);
    printf("%s\n", names);

    const double position[3] = {0.5, 0.1, 0.8}, quaternion[4] = {0.5, 0.5, 0.5, 0.5}, present[6] = {0, 0, 0, 0, 0, 0};
    double pose[12], reached[12], joints[SPARSERES_ARM_MOST * 6], errors[SPARSERES_ARM_MOST * 2];
    int32_t found;
    check(sparseres_pose_from_quaternion(position, quaternion, pose));
    check(sparseres_arm_set_tolerance(arm, 1e-5));
    check(sparseres_arm_solve_near(arm, 1, pose, present, joints, NULL, errors, &found));
    expect(found > 0, "a solution within the limits");
    for (int j = 0; j < 6; j++) printf("%10.3f", joints[j]);
    printf("\nis the nearest of %d, and is off by %.1e\n", (int)found, errors[0]);
    check(sparseres_arm_forward(arm, joints, reached));
    for (int k = 0; k < 12; k++) expect(fabs(reached[k] - pose[k]) < 1e-9, "the pose");
    sparseres_arm_free(arm);
    return 0;
}
