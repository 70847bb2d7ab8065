/*
 * Sparse Householder elimination in the template. Its columns are the excess and the wanted in the order of their steps, and from a
 * new strip the basis. Each strip of columns is stored row by row. A step is listed as its numbers of rows and of strips, the rows
 * that its reflector mixes, and the strips that it changes.
 */
#define PART_FIRST_BASIS ((PART_ROWS + STRIP - 1) / STRIP * STRIP)
#define PART_PLACES (PART_ROWS * (PART_FIRST_BASIS + PART_PADDED))
#define PART_PLACE(row, column) (((column) / STRIP * PART_ROWS + (row)) * STRIP + (column) % STRIP)

/* Reflects one to four strips together, so that their sums overlap in the processor. */
HELPER void part_reflect(double *matrix, const uint16_t *strips, int together, const uint16_t *rows, int count, const double *v,
                         double scale) {
    for (int column = 0; column < STRIP; column += LANES) {
        double *starts[4];
        lanes sums[4];
        for (int k = 0; k < together; k++) {
            starts[k] = matrix + strips[k] * PART_ROWS * STRIP + column;
            sums[k] = lanes_of(0.0);
        }
        for (int i = 0; i < count; i++)
            for (int k = 0; k < together; k++) sums[k] += lanes_of(v[i]) * lanes_load(starts[k] + rows[i] * STRIP);
        for (int k = 0; k < together; k++) sums[k] *= lanes_of(scale);
        for (int i = 0; i < count; i++) {
            const lanes weight = lanes_of(v[i]);
            const int offset = rows[i] * STRIP;
            for (int k = 0; k < together; k++) lanes_store(starts[k] + offset, lanes_load(starts[k] + offset) - weight * sums[k]);
        }
    }
}

/* Back substitution for the wanted columns. The diagonal holds minus the reciprocals of the pivots. */
static void part_substitute(part_work *w, const double *matrix) {
    lanes most = lanes_of(0.0), spoilt = lanes_of(0.0);
    for (int k = PART_WANTED - 1; k >= 0; k--) {
        const int excess = PART_ROWS - PART_WANTED, row = part_steps[part_step_starts[excess + k] + 2];
        lanes sums[PART_PADDED / LANES];
        for (int j = 0; j < PART_PADDED; j += LANES) sums[j / LANES] = lanes_load(matrix + PART_PLACE(row, PART_FIRST_BASIS + j));
        for (int later = PART_WANTED - 1; later > k; later--) {
            const lanes weight = lanes_of(matrix[PART_PLACE(row, excess + later)]);
            for (int j = 0; j < PART_PADDED; j += LANES) sums[j / LANES] += weight * lanes_load(&w->solved[later][j]);
        }
        lanes largest = lanes_of(0.0), total = lanes_of(0.0);
        for (int j = 0; j < PART_PADDED; j += LANES) {
            const lanes entry = sums[j / LANES] * lanes_of(matrix[PART_PLACE(row, excess + k)]);
            lanes_store(&w->solved[k][j], entry);
            largest = lanes_larger(largest, lanes_magnitude(entry));
            total += entry;
        }
        most = lanes_larger(most, largest);
        spoilt += total * lanes_of(0.0);
    }
    /* The larger of two might drop a NaN. */
    w->largest_solved = lanes_most(most) + lanes_sum(spoilt);
}

APART void part_eliminate(part_work *w) {
    ALIGNED double matrix[PART_PLACES];
    double v[PART_ROWS], least = DBL_MAX, most = 0.0;
    for (int k = 0; k < PART_PLACES; k++) matrix[k] = 0.0;
    for (unsigned k = 0; k < sizeof part_places / sizeof *part_places; k++) matrix[part_places[k]] = w->sources[part_sources[k]];
    for (int pivot = 0; pivot < PART_ROWS; pivot++) {
        const uint16_t *step = part_steps + part_step_starts[pivot], *rows = step + 2, *strips = rows + step[0];
        const int count = step[0], strip_count = step[1];
        double *column = matrix + PART_PLACE(0, pivot), scale = 0.0;
        for (int i = 0; i < count; i++) v[i] = column[rows[i] * STRIP];
        const double head = count > 1 ? make_reflector(v, count, &scale) : v[0];
        least = one_smaller(least, fabs(head));
        most = one_larger(most, fabs(head));
        int done = 0;
        for (; done + 4 <= strip_count; done += 4) part_reflect(matrix, strips + done, 4, rows, count, v, scale);
        if (strip_count - done == 3) part_reflect(matrix, strips + done, 3, rows, count, v, scale);
        if (strip_count - done == 2) part_reflect(matrix, strips + done, 2, rows, count, v, scale);
        if (strip_count - done == 1) part_reflect(matrix, strips + done, 1, rows, count, v, scale);
        column[rows[0] * STRIP] = -1.0 / head;
    }
    part_substitute(w, matrix);
    w->pivots = least / most;
}
