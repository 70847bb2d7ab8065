/* Forgets the roots of an earlier pass. `is_isolated` says that the pass will check how far apart the eigenvalues are. */
static void part_start_pass(part_work *w, int is_isolated) {
    w->isolated = mask_of(is_isolated);
    w->total = w->worst_start = lanes_of(ZERO);
    w->failed = w->unsure = mask_of(0);
    w->listed = 0;
}

/* Lists the roots that were found and meet the conditions, and their mirror images. */
static void part_list_roots(part_work *w) {
    for (int image = 0; image <= PART_HAS_SYMMETRY; image++) {
        if (image) part_mirror(w);
        part_finish(w);
        /* A root that is not shown is written too, and then overwritten, since a branch would cost more. */
        for (int lane = 0; lane < LANES && w->listed < ROOM; lane++) {
            for (int j = 0; j < ROOT_LENGTH; j++) w->roots[w->listed * ROOT_LENGTH + j] = lanes_get(&w->answer[j], lane);
            w->listed += lanes_get(&w->shown, lane) > 0.0;
        }
    }
}

/* Follows real eigenvalues to their roots, as many at a time as there are lanes, and lists those roots. */
static void part_follow_real(part_work *w, const number *values, int count) {
    for (int first = 0; first < count; first += LANES) {
        w->value[0] = lanes_gather(values + first, count - first);
        w->value[1] = lanes_of(ZERO);
        w->wanted = lanes_below(lanes_counting(first), lanes_of(NUMBER(count)));
        part_real_follow(w);
        if (lanes_any(w->doubtful)) part_real_weigh(w);
        if (lanes_any(w->found)) part_list_roots(w);
        /* By a symmetry, a real eigenvalue may stand for two imaginary roots. */
        if (PART_HAS_SYMMETRY && lanes_any(w->imaginary)) {
            w->wanted = w->imaginary;
            part_complex_follow(w);
        }
    }
    w->observed = lanes_most(w->worst_start);
}
