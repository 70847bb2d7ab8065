/* Finds Newton's step. Where the normal equations give a poor one, it is found again with pivoting. */
static void part_kind_find_step(part_work *w) {
    part_kind_linearise(w);
    if (lanes_any(w->poor)) part_kind_pivot(w);
}

/* Follows the eigenvalue of each wanted lane to a simple root, and counts it. */
static void part_kind_follow(part_work *w) {
#if PART_REDUCES_IN_LOOPS
    part_kind_eigenvector(w);
#endif
    part_kind_propose(w);
    w->open = w->wanted;
    w->converged = mask_of(0);
    w->residual = lanes_of(ZERO);
    for (int k = 0; k < MOST_ITERATIONS; k++) {
        part_kind_find_step(w);
        part_kind_advance(w);
        if (!lanes_any(w->open)) break;
    }
    /* A root that may be multiple is moved a little. It is simple if one step leads back to it. */
    part_kind_doubt(w);
    if (lanes_any(w->open)) {
        part_kind_probe(w);
        part_kind_find_step(w);
        part_kind_come_back(w);
    }
    part_kind_accept(w);
}
