/* Follows one of each pair of complex eigenvalues. If the matrix is trusted, only those near the axis could be real. */
static void part_follow_pairs(part_work *w, int is_trusted) {
    double re[PART_PADDED], im[PART_PADDED];
    int count = 0;
    for (int k = 0; k < PART_ORDER; k++) {
        const double margin = (fabs(w->re[k]) + w->im[k] + SMALL_EIGENVALUE) * REAL_MARGIN;
        re[count] = w->re[k];
        im[count] = w->im[k];
        count += w->im[k] > 0.0 && (!is_trusted || w->im[k] <= margin);
    }
    for (int first = 0; first < count; first += LANES) {
        w->value[0] = lanes_gather(re + first, count - first);
        w->value[1] = lanes_gather(im + first, count - first);
        w->wanted = lanes_below(lanes_counting(first), lanes_of(count));
        part_complex_follow(w);
    }
}

/* Finds every eigenvalue. It passes if they lead to as many simple roots as the family has, or if those that it skips are not real. */
static int part_full_pass(part_work *w) {
    double real[PART_PADDED];
    int count = 0;
    if (!part_eigenvalues(w)) return 0;
    for (int k = 0; k < PART_ORDER; k++) {
        if (!(fabs(w->re[k]) + fabs(w->im[k]) < DBL_MAX)) return 0;
        real[count] = w->re[k];
        count += fabs(w->im[k]) <= 0.0;
    }
    part_start_pass(w);
    part_follow_real(w, real, count);
    const int is_trusted = !lanes_any(w->failed) && w->observed <= TRUSTED_ERROR && w->error <= TRUSTED_ERROR;
    part_follow_pairs(w, is_trusted);
    const int has_failed = lanes_any(w->failed), is_full = (int)lanes_sum(w->total) == PART_ROOTS;
    /* A spurious eigenvalue is bound to fail. */
    return (is_full && (!has_failed || PART_ORDER > PART_ROOTS)) || (is_trusted && !has_failed);
}
