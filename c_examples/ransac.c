/* Camera motion by RANSAC over the batch call, from noisy matches of which half are outliers. */
#include "example.h"
#include <string.h>

enum { MATCHES = 200, SAMPLES = 400 };
static const double NOISE = 3e-4, THRESHOLD = 1.5e-3;
static double first[MATCHES][3], second[MATCHES][3];

/* Sampson's distance of a match from an essential matrix, in normalised image coordinates. */
static double distance(const double *e, int match) {
    const double *a = first[match], *b = second[match];
    double line[3] = {0}, back[3] = {0};
    for (int k = 0; k < 9; k++) line[k / 3] += e[k] * a[k % 3], back[k % 3] += e[k] * b[k / 3];
    return fabs(b[0] * line[0] + b[1] * line[1] + line[2]) / hypot(hypot(line[0], line[1]), hypot(back[0], back[1]));
}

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

    /* A sample that draws one match twice is reported as degenerate, and so has no solutions. */
    static double firsts[SAMPLES * 15], seconds[SAMPLES * 15], essentials[SAMPLES * 90];
    static int32_t found[SAMPLES];
    for (int k = 0; k < SAMPLES * 5; k++) {
        int m = (int)((uniform(&state) + 1) / 2 * MATCHES);
        memcpy(firsts + 3 * k, first[m], sizeof first[m]);
        memcpy(seconds + 3 * k, second[m], sizeof second[m]);
    }
    sparseres_relpose *solver;
    check(sparseres_relpose_new(&solver));
    check(sparseres_relpose_essentials(solver, SAMPLES, firsts, seconds, essentials, found));

    const double *best = essentials;
    double least_cost = INFINITY;
    for (int sample = 0; sample < SAMPLES; sample++) {
        for (int k = 0; k < found[sample]; k++) {
            const double *e = essentials + 90 * sample + 9 * k;
            double cost = 0;
            for (int m = 0; m < MATCHES; m++) cost += fmin(distance(e, m), THRESHOLD);
            if (cost < least_cost) least_cost = cost, best = e;
        }
    }

    size_t inliers = 0;
    for (int m = 0; m < MATCHES; m++) {
        if (distance(best, m) > THRESHOLD) continue;
        memcpy(firsts + 3 * inliers, first[m], sizeof first[m]);
        memcpy(seconds + 3 * inliers++, second[m], sizeof second[m]);
    }
    double poses[SPARSERES_RELPOSE_MOST * 12], error = 0;
    int32_t count;
    check(sparseres_relpose_poses(solver, inliers, firsts, seconds, poses, NULL, &count));
    expect(count > 0, "a pose");
    printf("%zu inliers of %d; [R | t]:\n", inliers, MATCHES);
    for (int k = 0; k < 12; k++) {
        printf("%9.4f%s", poses[k], k % 4 == 3 ? "\n" : "");
        error = fmax(error, fabs(poses[k] - truth[k]));
    }
    expect(error < 0.02, "the planted motion");
    sparseres_relpose_free(solver);
    return 0;
}
