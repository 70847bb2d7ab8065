/* The plan for the samples goes first. The general one's answer replaces an incomplete one if it is complete, or longer. */
static int both_attempts(const double *parameters, double *roots, int *complete) {
    double others[ROOM * ROOT_LENGTH];
    const int count = special_attempt(parameters, roots, complete);
    if (*complete) return count;
    const int other_count = general_attempt(parameters, others, complete);
    if (!*complete && other_count <= count) return count;
    for (int k = 0; k < other_count * ROOT_LENGTH; k++) roots[k] = others[k];
    return other_count;
}

