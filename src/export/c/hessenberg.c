/* Each product of the action with a monomial of the basis is a wanted column, or in the basis itself. */
static void part_fill_action(part_work *w) {
    for (int i = 0; i < PART_ORDER; i++)
        for (int j = 0; j < PART_PADDED; j++) w->hessenberg[i][j] = 0.0;
    for (unsigned k = 0; k < sizeof part_action_rows / sizeof *part_action_rows; k++) {
        double *row = w->hessenberg[part_action_rows[k]];
        const int column = part_action_columns[k];
        if (column >= PART_WANTED)
            row[column - PART_WANTED] += part_action_weights[k];
        else
            for (int j = 0; j < PART_PADDED; j += LANES)
                lanes_store(row + j, lanes_load(row + j) + lanes_of(part_action_weights[k]) * lanes_load(&w->solved[column][j]));
    }
}

/* Scales rows and columns by powers of two, leaving the diagonal out of their norms as Parlett and Reinsch do. */
static void part_balance(part_work *w) {
    for (int k = 0; k < PART_ORDER; k++) {
        const double diagonal = w->hessenberg[k][k];
        double row = 0.0, column = 0.0;
        w->hessenberg[k][k] = 0.0;
        for (int i = 0; i < PART_ORDER; i++) {
            row += fabs(w->hessenberg[k][i]);
            column += fabs(w->hessenberg[i][k]);
        }
        const double up = row > 0.0 && column > 0.0 ? one_power_of_two(0.5 * (one_exponent(row) - one_exponent(column))) : 1.0;
        const double down = 1.0 / up;
        for (int i = 0; i < PART_ORDER; i++) {
            w->hessenberg[k][i] *= down;
            w->hessenberg[i][k] *= up;
        }
        w->hessenberg[k][k] = diagonal;
        w->balance[k] = up;
    }
}

/* Applies a reflector, which is zero up to entry k, from both sides. */
static void part_reflect_both_sides(part_work *w, int k, const double *v, double scale) {
    const int first = (k + 1) / LANES * LANES;
    for (int j = first; j < PART_PADDED; j += LANES) {
        lanes sum = lanes_of(0.0);
        for (int i = k + 1; i < PART_ORDER; i++) sum += lanes_of(v[i]) * lanes_load(&w->hessenberg[i][j]);
        sum *= lanes_of(scale);
        for (int i = k + 1; i < PART_ORDER; i++)
            lanes_store(&w->hessenberg[i][j], lanes_load(&w->hessenberg[i][j]) - lanes_of(v[i]) * sum);
    }
    for (int i = 0; i < PART_ORDER; i++) {
        double *row = w->hessenberg[i];
        lanes sum = lanes_of(0.0);
        for (int j = first; j < PART_PADDED; j += LANES) sum += lanes_load(row + j) * lanes_load(v + j);
        sum = lanes_of(lanes_sum(sum) * scale);
        for (int j = first; j < PART_PADDED; j += LANES) lanes_store(row + j, lanes_load(row + j) - sum * lanes_load(v + j));
    }
}

APART void part_make_hessenberg(part_work *w) {
    part_fill_action(w);
    part_balance(w);
    for (int k = 0; k + 2 < PART_ORDER; k++) {
        double *v = w->reflectors[k];
        for (int i = 0; i < PART_PADDED; i++) v[i] = 0.0;
        for (int i = k + 1; i < PART_ORDER; i++) v[i] = w->hessenberg[i][k];
        const double head = make_reflector(v + k + 1, PART_ORDER - k - 1, &w->scales[k]);
        part_reflect_both_sides(w, k, v, w->scales[k]);
        /* What is below the subdiagonal is never read. */
        w->hessenberg[k + 1][k] = head;
    }
    for (int k = 1; k < PART_ORDER; k++) w->reciprocals[k] = -1.0 / w->hessenberg[k][k - 1];
}

/* The product of a vector with the row i of the Hessenberg form, from its diagonal on. */
HELPER lanes part_row_times(const part_work *w, int i, const lanes *x) {
    lanes sum = lanes_of(0.0);
    for (int j = PART_ORDER - 1; j >= i; j--) sum += lanes_of(w->hessenberg[i][j]) * x[j];
    return sum;
}

/* From an eigenvector of the Hessenberg form to one of the action matrix. */
static void part_undo_hessenberg(const part_work *w, lanes *x) {
    for (int k = PART_ORDER - 3; k >= 0; k--) {
        lanes sum = lanes_of(0.0);
        for (int i = k + 1; i < PART_ORDER; i++) sum += lanes_of(w->reflectors[k][i]) * x[i];
        sum *= lanes_of(w->scales[k]);
        for (int i = k + 1; i < PART_ORDER; i++) x[i] -= lanes_of(w->reflectors[k][i]) * sum;
    }
    for (int i = 0; i < PART_ORDER; i++) x[i] *= lanes_of(w->balance[i]);
}

/* Hyman's recurrence: all rows but the first determine the eigenvector. It starts low, so that a far root does not overflow it. */
static void part_real_eigenvector(part_work *w) {
    lanes *x = w->vector[0];
    x[PART_ORDER - 1] = lanes_of(SMALL_START);
    for (int i = PART_ORDER - 1; i > 0; i--) x[i - 1] = (part_row_times(w, i, x) - w->value[0] * x[i]) * lanes_of(w->reciprocals[i]);
    part_undo_hessenberg(w, x);
}

static void part_complex_eigenvector(part_work *w) {
    lanes *re = w->vector[0], *im = w->vector[1];
    re[PART_ORDER - 1] = lanes_of(SMALL_START);
    im[PART_ORDER - 1] = lanes_of(0.0);
    for (int i = PART_ORDER - 1; i > 0; i--) {
        re[i - 1] = (part_row_times(w, i, re) - w->value[0] * re[i] + w->value[1] * im[i]) * lanes_of(w->reciprocals[i]);
        im[i - 1] = (part_row_times(w, i, im) - w->value[0] * im[i] - w->value[1] * re[i]) * lanes_of(w->reciprocals[i]);
    }
    part_undo_hessenberg(w, re);
    part_undo_hessenberg(w, im);
}
