/* From the parameters to the action matrix in Hessenberg form. Returns whether the plan serves them. */
static int part_make_matrix(part_work *w, const double *parameters) {
    int is_finite = 1;
    for (int k = 0; k < PARAMETERS; k++) {
        w->parameters[k] = NUMBER(parameters[k]);
        is_finite &= fabs(parameters[k]) <= DBL_MAX;
    }
    if (!is_finite) return 0;
    part_load(w);
    if (!w->is_served) return 0;
    for (int k = 0; w->has_zero && k < ROUNDS_WITH_ZEROS; k++) part_refit(w);
    part_scale(w);
    if (!w->is_served) return 0;
    part_reduce(w);
#if PART_ELIMINATES_IN_LOOPS
    part_eliminate(w);
    part_assess(w);
#endif
#if PART_REDUCES_IN_LOOPS
    part_make_hessenberg(w);
#endif
    return 1;
}

/* Writes the roots that it finds, and returns their number. */
APART int part_attempt(const double *parameters, double *roots, outcome *result) {
    part_work work, *w = &work;
    *result = HOPELESS;
    if (!part_make_matrix(w, parameters)) return 0;
    part_prepare_conditions(w);
    w->roots = roots;
    w->listed = 0;
#if PART_HAS_REAL_PASS
    const int has_passed = (w->is_usable && part_real_pass(w)) || part_full_pass(w);
#else
    const int has_passed = part_full_pass(w);
#endif
    /* A coefficient that vanishes may bring a curve of solutions, unless the template rules that out. */
    if (PART_SHOWS_FINITE || !w->has_zero) *result = has_passed && !lanes_any(w->unsure) ? COMPLETE : IMPRECISE;
    return w->listed;
}
