/* Finds `count` real eigenvalues. Each is isolated by cuts, and then approached by Laguerre's steps. Returns whether all are sharp. */
static int part_find_real(part_work *w, int count) {
    for (int k = 0; k < PART_PADDED; k++) {
        w->re[k] = NUMBER(DBL_MAX);
        w->im[k] = ZERO;
    }
    for (int first = 0; first < count; first += LANES) {
        w->rank = lanes_counting(first);
        part_open_brackets(w);
        for (int k = 0; k < MOST_CUTS && lanes_any(w->open); k++) part_cut(w);
        part_start_steps(w);
        for (int k = 0; k < MOST_STEPS && lanes_any(w->open); k++) part_step(w);
        part_doubt_brackets(w);
        if (lanes_any(w->doubtful)) return 0;
        lanes_store(w->re + first, lanes_blend(w->wanted, w->root, lanes_of(NUMBER(DBL_MAX))));
    }
    return 1;
}

/*
 * Finds only the real eigenvalues, as the roots of the characteristic polynomial. It passes if each leads to a simple root of its own,
 * and no other eigenvalue is so near the axis that the errors seen could have moved it off.
 */
static int part_real_pass(part_work *w) {
    const int changes = (int)(sizeof part_sides / sizeof *part_sides);
    part_count_real(w);
    if (!(ROUGH(w->count) >= 0.0 && ROUGH(w->count) <= PART_ORDER)) return 0;
    const int count = (int)ROUGH(w->count);
    if (!part_find_real(w, count)) return 0;
    part_start_pass(w, 1);
    part_follow_real(w, w->re, count);
    if (lanes_any(w->failed)) return 0;
    /* The number of real eigenvalues must stay the same under each of a few small changes of the polynomial. */
    for (int first = 0; first < changes; first += LANES) {
        w->side = lanes_gather(part_sides + first, changes - first);
        w->bend = lanes_gather(part_bends + first, changes - first);
        part_doubt_count(w);
        if (lanes_any(w->doubtful)) return 0;
    }
    return 1;
}
