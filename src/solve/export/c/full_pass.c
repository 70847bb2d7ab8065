/* Whether the eigenvalues that would be skipped are truly off the axis. Errors scatter a cluster of real ones into a wide ring. */
static int part_is_axis_clear(const part_work *w) {
    for (int i = 0; i < PART_ORDER; i++) {
        const double own = SIZE(w->re[i]) + SIZE(w->im[i]);
        if (!(ROUGH(w->im[i]) > (own + SMALL_EIGENVALUE) * REAL_MARGIN)) continue;
        double reach = (own + SMALL_EIGENVALUE) * ROUGH(w->error) * CLUSTER_ALLOWANCE;
        for (int j = 0; j < PART_ORDER; j++) {
            const double gap = SIZE(DIFFERENCE(w->re[i], w->re[j])) + SIZE(DIFFERENCE(w->im[i], w->im[j]));
            if (j != i) reach *= (own + SIZE(w->re[j]) + SIZE(w->im[j])) / gap;
        }
        if (!(reach < ROUGH(w->im[i]))) return 0;
    }
    return 1;
}

/* Follows one of each pair of complex eigenvalues. If the matrix is trusted, only those near the axis could be real. */
static void part_follow_pairs(part_work *w, int is_trusted) {
    number re[PART_PADDED], im[PART_PADDED];
    int count = 0;
    for (int k = 0; k < PART_ORDER; k++) {
        const double margin = (SIZE(w->re[k]) + SIZE(w->im[k]) + SMALL_EIGENVALUE) * REAL_MARGIN;
        re[count] = w->re[k];
        im[count] = w->im[k];
        count += ROUGH(w->im[k]) > 0.0 && (!is_trusted || ROUGH(w->im[k]) <= margin);
    }
    for (int first = 0; first < count; first += LANES) {
        w->value[0] = lanes_gather(re + first, count - first);
        w->value[1] = lanes_gather(im + first, count - first);
        w->wanted = lanes_below(lanes_counting(first), lanes_of(NUMBER(count)));
        part_complex_follow(w);
    }
}

/* Finds every eigenvalue. It passes if they lead to as many simple roots as the family has, or if those that it skips are not real. */
static int part_full_pass(part_work *w) {
    number real[PART_PADDED];
    int count = 0;
    if (!part_eigenvalues(w)) return 0;
    for (int k = 0; k < PART_ORDER; k++) {
        if (!(SIZE(w->re[k]) + SIZE(w->im[k]) < DBL_MAX)) return 0;
        real[count] = w->re[k];
        count += SIZE(w->im[k]) <= 0.0;
    }
    part_start_pass(w, 0);
    part_follow_real(w, real, count);
    /* Only a spurious eigenvalue may fail. */
    if (PART_ORDER == PART_ROOTS && lanes_any(w->failed)) return 0;
    const int is_accurate = w->is_usable && ROUGH(w->observed) <= TRUSTED_ERROR && ROUGH(w->error) <= TRUSTED_ERROR;
    const int is_trusted = is_accurate && !lanes_any(w->failed) && part_is_axis_clear(w);
    part_follow_pairs(w, is_trusted);
    const int has_failed = lanes_any(w->failed), is_full = (int)ROUGH(lanes_sum(w->total)) == PART_ROOTS;
    return (is_full && (!has_failed || PART_ORDER > PART_ROOTS)) || (is_trusted && !has_failed);
}
