/* Camera motion from noisy matches of which half are wrong, and every motion that five of the right ones allow. */
#include "example.h"
#include <string.h>

enum { MATCHES = 200 };
static const double NOISE = 3e-4;
static double first[MATCHES][3], second[MATCHES][3];

int main(void) {
    /* A turn about the vertical and a step sideways, as a car makes them. Odd matches are outliers. */
    const double c = cos(0.2), s = sin(0.2), truth[12] = {c, 0, s, 0.8, 0, 1, 0, 0, -s, 0, c, 0.6};
    uint64_t state = 1;
    for (int m = 0; m < MATCHES; m++) {
        double point[4] = {0, 0, 5, 1}, moved[3] = {0};
        for (int k = 0; k < 3; k++) point[k] += 2.5 * uniform(&state);
        for (int k = 0; k < 12; k++) moved[k / 4] += truth[k] * point[k % 4];
        for (int k = 0; k < 2; k++) {
            first[m][k] = point[k] / point[2] + NOISE * uniform(&state);
            second[m][k] = m % 2 ? uniform(&state) : moved[k] / moved[2] + NOISE * uniform(&state);
        }
        first[m][2] = second[m][2] = 1;
    }

    sparseres_relpose *solver;
    double pose[12], threshold, error = 0;
    uint8_t is_inlier[MATCHES];
    int32_t found;
    bool has_rival;
    check(sparseres_relpose_new(&solver));
    check(sparseres_relpose_set_search(solver, 7, 0.999, 10000));
    /* A threshold of 0 is estimated. */
    check(sparseres_relpose_estimate(solver, MATCHES, first[0], second[0], 0, pose, is_inlier, &found));
    check(sparseres_relpose_last_estimate(solver, &threshold, &has_rival, NULL));
    expect(found > 0 && !has_rival, "one pose");
    printf("%d inliers of %d, within %.1e radians; [R | t]:\n", (int)found, MATCHES, threshold);
    for (int k = 0; k < 12; k++) {
        printf("%9.4f%s", pose[k], k % 4 == 3 ? "\n" : "");
        error = fmax(error, fabs(pose[k] - truth[k]));
    }
    expect(error < 0.01, "the planted motion");

    /* For a RANSAC of your own, these calls solve samples of five. The first takes any number of samples at once. */
    double firsts[15], seconds[15], essentials[SPARSERES_RELPOSE_MOST * 9], poses[SPARSERES_RELPOSE_MOST * 12];
    uint8_t is_complete;
    for (int m = 0, taken = 0; m < MATCHES && taken < 5; m++) {
        if (!is_inlier[m]) continue;
        memcpy(firsts + 3 * taken, first[m], sizeof first[m]);
        memcpy(seconds + 3 * taken++, second[m], sizeof second[m]);
    }
    int32_t matrices;
    check(sparseres_relpose_essentials(solver, 1, firsts, seconds, essentials, &matrices));
    check(sparseres_relpose_last_complete(solver, 1, &is_complete));
    check(sparseres_relpose_poses(solver, 5, firsts, seconds, poses, NULL, &found));
    printf("five inliers give %d essential matrices, and %d poses with the points in front\n", (int)matrices, (int)found);
    expect(is_complete && found > 0 && found <= matrices, "a complete list");
    sparseres_relpose_free(solver);
    return 0;
}
