/* Each product of the action with a monomial of the basis is a wanted column, or in the basis itself. */
static void part_fill_action(part_work *w) {
    for (int i = 0; i < PART_ORDER; i++)
        for (int j = 0; j < PART_PADDED; j++) w->hessenberg[i][j] = ZERO;
    for (unsigned k = 0; k < sizeof part_action_rows / sizeof *part_action_rows; k++) {
        number *row = w->hessenberg[part_action_rows[k]];
        const number weight = NUMBER(part_action_weights[k]);
        const int column = part_action_columns[k];
        if (column >= PART_WANTED)
            row[column - PART_WANTED] = SUM(row[column - PART_WANTED], weight);
        else
            for (int j = 0; j < PART_PADDED; j += LANES)
                lanes_store(row + j, PLUS_PRODUCT(lanes_load(row + j), lanes_of(weight), lanes_load(&w->solved[column][j])));
    }
}

/* Scales rows and columns by powers of two, leaving the diagonal out of their norms as Parlett and Reinsch do. */
static void part_balance(part_work *w) {
    for (int k = 0; k < PART_ORDER; k++) {
        const number diagonal = w->hessenberg[k][k];
        double row = 0.0, column = 0.0;
        w->hessenberg[k][k] = ZERO;
        for (int i = 0; i < PART_ORDER; i++) {
            row += SIZE(w->hessenberg[k][i]);
            column += SIZE(w->hessenberg[i][k]);
        }
        const double half = row > 0.0 && column > 0.0 ? one_rounded(0.5 * (one_exponent(row) - one_exponent(column))) : 0.0;
        const number up = NUMBER(one_power_of_two(half)), down = NUMBER(one_power_of_two(-half));
        for (int i = 0; i < PART_ORDER; i++) {
            w->hessenberg[k][i] = PRODUCT(w->hessenberg[k][i], down);
            w->hessenberg[i][k] = PRODUCT(w->hessenberg[i][k], up);
        }
        w->hessenberg[k][k] = diagonal;
        w->balance[k] = up;
    }
}

/* Applies a reflector, which is zero up to entry k, from both sides. All sums grow together, so that they overlap in the processor. */
static void part_reflect_both_sides(part_work *w, int k, const number *v, number scale) {
    const int first = (k + 1) / LANES * LANES;
    lanes sums[PART_PADDED];
    for (int j = first; j < PART_PADDED; j += LANES) sums[j] = lanes_of(ZERO);
    for (int i = k + 1; i < PART_ORDER; i++)
        for (int j = first; j < PART_PADDED; j += LANES) sums[j] = PLUS_PRODUCT(sums[j], lanes_of(v[i]), lanes_load(&w->hessenberg[i][j]));
    for (int i = k + 1; i < PART_ORDER; i++) {
        number *row = w->hessenberg[i];
        const lanes weight = lanes_of(PRODUCT(v[i], scale));
        for (int j = first; j < PART_PADDED; j += LANES) lanes_store(row + j, MINUS_PRODUCT(lanes_load(row + j), weight, sums[j]));
    }
    for (int i = 0; i < PART_ORDER; i++) sums[i] = lanes_of(ZERO);
    for (int j = first; j < PART_PADDED; j += LANES)
        for (int i = 0; i < PART_ORDER; i++) sums[i] = PLUS_PRODUCT(sums[i], lanes_load(&w->hessenberg[i][j]), lanes_load(v + j));
    for (int i = 0; i < PART_ORDER; i++) {
        number *row = w->hessenberg[i];
        const lanes weight = lanes_of(PRODUCT(lanes_sum(sums[i]), scale));
        for (int j = first; j < PART_PADDED; j += LANES) lanes_store(row + j, MINUS_PRODUCT(lanes_load(row + j), weight, lanes_load(v + j)));
    }
}

/* Reduces the action matrix to Hessenberg form by reflectors, which are kept for its eigenvectors. */
APART void part_make_hessenberg(part_work *w) {
    part_fill_action(w);
    part_balance(w);
    for (int k = 0; k + 2 < PART_ORDER; k++) {
        number *v = w->reflectors[k];
        for (int i = 0; i < PART_PADDED; i++) v[i] = ZERO;
        for (int i = k + 1; i < PART_ORDER; i++) v[i] = w->hessenberg[i][k];
        const number head = part_make_reflector(v + k + 1, PART_ORDER - k - 1, &w->scales[k]);
        part_reflect_both_sides(w, k, v, w->scales[k]);
        /* What is below the subdiagonal is never read. */
        w->hessenberg[k + 1][k] = head;
    }
    for (int k = 1; k < PART_ORDER; k++) w->reciprocals[k] = QUOTIENT(NUMBER(-1.0), w->hessenberg[k][k - 1]);
}

/* The sum of the products of weights and entries from `first` on, in two chains that overlap in the processor. */
HELPER lanes part_weighted_sum(const number *weights, const lanes *x, int first) {
    lanes even = lanes_of(ZERO), odd = lanes_of(ZERO);
    int j = PART_ORDER - 1;
    for (; j > first; j -= 2) {
        even = PLUS_PRODUCT(even, lanes_of(weights[j]), x[j]);
        odd = PLUS_PRODUCT(odd, lanes_of(weights[j - 1]), x[j - 1]);
    }
    if (j == first) even = PLUS_PRODUCT(even, lanes_of(weights[j]), x[j]);
    return SUM(even, odd);
}

/* From an eigenvector of the Hessenberg form to one of the action matrix. */
static void part_undo_hessenberg(const part_work *w, lanes *x) {
    for (int k = PART_ORDER - 3; k >= 0; k--) {
        const lanes sum = PRODUCT(part_weighted_sum(w->reflectors[k], x, k + 1), lanes_of(w->scales[k]));
        for (int i = k + 1; i < PART_ORDER; i++) x[i] = MINUS_PRODUCT(x[i], lanes_of(w->reflectors[k][i]), sum);
    }
    for (int i = 0; i < PART_ORDER; i++) x[i] = PRODUCT(x[i], lanes_of(w->balance[i]));
}

/* Hyman's recurrence: all rows but the first determine the eigenvector. It starts low, so that a far root does not overflow it. */
static void part_real_eigenvector(part_work *w) {
    lanes *x = w->vector[0];
    x[PART_ORDER - 1] = lanes_of(NUMBER(SMALL_START));
    for (int i = PART_ORDER - 1; i > 0; i--)
        x[i - 1] = PRODUCT(MINUS_PRODUCT(part_weighted_sum(w->hessenberg[i], x, i), w->value[0], x[i]), lanes_of(w->reciprocals[i]));
    part_undo_hessenberg(w, x);
}

/* The same recurrence for a complex eigenvalue. */
static void part_complex_eigenvector(part_work *w) {
    lanes *re = w->vector[0], *im = w->vector[1];
    re[PART_ORDER - 1] = lanes_of(NUMBER(SMALL_START));
    im[PART_ORDER - 1] = lanes_of(ZERO);
    for (int i = PART_ORDER - 1; i > 0; i--) {
        const lanes real = MINUS_PRODUCT(part_weighted_sum(w->hessenberg[i], re, i), w->value[0], re[i]);
        const lanes imaginary = MINUS_PRODUCT(part_weighted_sum(w->hessenberg[i], im, i), w->value[0], im[i]);
        re[i - 1] = PRODUCT(PLUS_PRODUCT(real, w->value[1], im[i]), lanes_of(w->reciprocals[i]));
        im[i - 1] = PRODUCT(MINUS_PRODUCT(imaginary, w->value[1], re[i]), lanes_of(w->reciprocals[i]));
    }
    part_undo_hessenberg(w, re);
    part_undo_hessenberg(w, im);
}
