/*
 * Sparse Householder elimination in the template. The columns of the excess and the wanted monomials come first, in the order in which
 * they are eliminated. Those of the basis follow, from the start of a new strip. Each strip of columns is stored row by row.
 *
 * The table of steps gives for each its number of rows, its number of strips, the rows that its reflector mixes, and the strips that
 * it changes.
 */
#define PART_FIRST_BASIS ((PART_ROWS + STRIP - 1) / STRIP * STRIP)
#define PART_PLACES (PART_ROWS * (PART_FIRST_BASIS + PART_PADDED))
#define PART_PLACE(row, column) (((column) / STRIP * PART_ROWS + (row)) * STRIP + (column) % STRIP)

/* Reflects one to four strips together, so that their sums overlap in the processor. */
HELPER void part_reflect(number *matrix, const uint16_t *strips, int together, const uint16_t *rows, int count, const number *v,
                         number scale) {
    for (int column = 0; column < STRIP; column += LANES) {
        number *starts[4];
        lanes sums[4];
        for (int k = 0; k < together; k++) {
            starts[k] = matrix + strips[k] * PART_ROWS * STRIP + column;
            sums[k] = lanes_of(ZERO);
        }
        for (int i = 0; i < count; i++)
            for (int k = 0; k < together; k++) sums[k] = PLUS_PRODUCT(sums[k], lanes_of(v[i]), lanes_load(starts[k] + rows[i] * STRIP));
        for (int k = 0; k < together; k++) sums[k] = PRODUCT(sums[k], lanes_of(scale));
        for (int i = 0; i < count; i++) {
            const lanes weight = lanes_of(v[i]);
            const int offset = rows[i] * STRIP;
            for (int k = 0; k < together; k++)
                lanes_store(starts[k] + offset, MINUS_PRODUCT(lanes_load(starts[k] + offset), weight, sums[k]));
        }
    }
}

/* Back substitution for the wanted columns. The diagonal holds minus the reciprocals of the pivots. */
static void part_substitute(part_work *w, const number *matrix) {
    lanes most = lanes_of(ZERO), spoilt = lanes_of(ZERO);
    for (int k = PART_WANTED - 1; k >= 0; k--) {
        const int excess = PART_ROWS - PART_WANTED, row = part_steps[part_step_starts[excess + k] + 2];
        lanes sums[PART_PADDED / LANES];
        for (int j = 0; j < PART_PADDED; j += LANES) sums[j / LANES] = lanes_load(matrix + PART_PLACE(row, PART_FIRST_BASIS + j));
        for (int later = PART_WANTED - 1; later > k; later--) {
            const lanes weight = lanes_of(matrix[PART_PLACE(row, excess + later)]);
            for (int j = 0; j < PART_PADDED; j += LANES)
                sums[j / LANES] = PLUS_PRODUCT(sums[j / LANES], weight, lanes_load(&w->solved[later][j]));
        }
        lanes largest = lanes_of(ZERO), total = lanes_of(ZERO);
        for (int j = 0; j < PART_PADDED; j += LANES) {
            const lanes entry = PRODUCT(sums[j / LANES], lanes_of(matrix[PART_PLACE(row, excess + k)]));
            lanes_store(&w->solved[k][j], entry);
            largest = lanes_larger(largest, lanes_magnitude(entry));
            total = SUM(total, entry);
        }
        most = lanes_larger(most, largest);
        spoilt = PLUS_PRODUCT(spoilt, total, lanes_of(ZERO));
    }
    /* Taking the larger of two numbers may drop a NaN. `spoilt` brings it back: it is zero unless some entry is not finite. */
    w->largest_solved = SUM(lanes_most(most), lanes_sum(spoilt));
}

/* Fills in the template, and expresses the wanted monomials in the basis. */
APART void part_eliminate(part_work *w) {
    ALIGNED number matrix[PART_PLACES];
    number v[PART_ROWS];
    double least = DBL_MAX, most = 0.0;
    for (int k = 0; k < PART_PLACES; k++) matrix[k] = ZERO;
    for (unsigned k = 0; k < sizeof part_places / sizeof *part_places; k++) matrix[part_places[k]] = w->sources[part_sources[k]];
    for (int pivot = 0; pivot < PART_ROWS; pivot++) {
        const uint16_t *step = part_steps + part_step_starts[pivot], *rows = step + 2, *strips = rows + step[0];
        const int count = step[0], strip_count = step[1];
        number *column = matrix + PART_PLACE(0, pivot), scale = ZERO;
        for (int i = 0; i < count; i++) v[i] = column[rows[i] * STRIP];
        const number head = count > 1 ? part_make_reflector(v, count, &scale) : v[0];
        least = one_smaller(least, SIZE(head));
        most = one_larger(most, SIZE(head));
        int done = 0;
        for (; done + 4 <= strip_count; done += 4) part_reflect(matrix, strips + done, 4, rows, count, v, scale);
        if (strip_count - done == 3) part_reflect(matrix, strips + done, 3, rows, count, v, scale);
        if (strip_count - done == 2) part_reflect(matrix, strips + done, 2, rows, count, v, scale);
        if (strip_count - done == 1) part_reflect(matrix, strips + done, 1, rows, count, v, scale);
        column[rows[0] * STRIP] = QUOTIENT(NUMBER(-1.0), head);
    }
    part_substitute(w, matrix);
    w->pivots = NUMBER(least / most);
}
