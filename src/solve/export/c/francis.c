/* A row of the matrix of the QR algorithm. It has two more rows and columns of zeros, so that every reflector can have order three. */
typedef number part_qr_row[PART_ORDER + 2];

/* Applies the reflector I - u v' to three entries. */
#define PART_REFLECT(first, second, third)                                                            \
    do {                                                                                              \
        const number sum = PLUS_PRODUCT(PLUS_PRODUCT(PRODUCT(v[0], first), v[1], second), v[2], third); \
        first = MINUS_PRODUCT(first, sum, u[0]);                                                      \
        second = MINUS_PRODUCT(second, sum, u[1]);                                                    \
        third = MINUS_PRODUCT(third, sum, u[2]);                                                      \
    } while (0)

/* One sweep of Francis's algorithm over the rows from `low` to `high`, for the two shifts of the given sum and product. */
static void part_sweep(part_qr_row *h, int low, int high, number trace, number determinant) {
    const number shifted = DIFFERENCE(h[low][low], trace), below = h[low + 1][low];
    number v[3], scale;
    v[0] = PLUS_PRODUCT(PLUS_PRODUCT(determinant, h[low][low], shifted), h[low][low + 1], below);
    v[1] = PRODUCT(below, SUM(shifted, h[low + 1][low + 1]));
    v[2] = PRODUCT(below, h[low + 2][low + 1]);
    for (int k = low; k < high; k++) {
        const number head = part_make_reflector(v, 3, &scale);
        const number u[3] = {PRODUCT(v[0], scale), PRODUCT(v[1], scale), PRODUCT(v[2], scale)};
        if (k > low) {
            h[k][k - 1] = head;
            h[k + 1][k - 1] = h[k + 2][k - 1] = ZERO;
        }
        for (int j = k; j <= high; j++) PART_REFLECT(h[k][j], h[k + 1][j], h[k + 2][j]);
        /* The rows that give the next reflector go first. */
        for (int i = k + 3 < high ? k + 3 : high; i >= low; i--) PART_REFLECT(h[i][k], h[i][k + 1], h[i][k + 2]);
        for (int i = 0; i < 3; i++) v[i] = k + 1 + i <= high ? h[k + 1 + i][k] : ZERO;
    }
}

/* The eigenvalues of the block of order one or two from `low` to `high`. */
static void part_small_block(part_work *w, part_qr_row *h, int low, int high) {
    const number half = PRODUCT(NUMBER(0.5), DIFFERENCE(h[low][low], h[high][high])), mean = SUM(h[high][high], half);
    const number square = low < high ? PLUS_PRODUCT(PRODUCT(half, half), h[low][high], h[high][low]) : ZERO;
    const int is_pair = ROUGH(square) < 0.0;
    const number offset = ROOT(is_pair ? NEGATED(square) : square);
    w->re[low] = is_pair ? mean : SUM(mean, offset);
    w->re[high] = is_pair ? mean : DIFFERENCE(mean, offset);
    w->im[low] = is_pair ? offset : ZERO;
    w->im[high] = is_pair ? NEGATED(offset) : ZERO;
}

/* Finds every eigenvalue of the Hessenberg form. Returns whether the QR algorithm converged. */
APART int part_eigenvalues(part_work *w) {
    part_qr_row h[PART_ORDER + 2];
    for (int i = 0; i < PART_ORDER + 2; i++)
        for (int j = 0; j < PART_ORDER + 2; j++)
            h[i][j] = i < PART_ORDER && j < PART_ORDER && j + 1 >= i ? w->hessenberg[i][j] : ZERO;
    int high = PART_ORDER - 1, sweeps = 0;
    for (int round = 0; round < (SWEEPS_PER_ORDER + 1) * PART_ORDER && high >= 0; round++) {
        /* The block at hand starts below the lowest entry of the subdiagonal that is negligible. */
        int low = high;
        while (low > 0 && PART_DEFLATION * (SIZE(h[low - 1][low - 1]) + SIZE(h[low][low])) < SIZE(h[low][low - 1])) low--;
        if (low > 0) h[low][low - 1] = ZERO;
        if (PART_ORDER < 3 || high - low < 2) {
            part_small_block(w, h, low, high);
            high = low - 1;
            continue;
        }
        number trace = SUM(h[high - 1][high - 1], h[high][high]);
        const number determinant = MINUS_PRODUCT(PRODUCT(h[high - 1][high - 1], h[high][high]), h[high - 1][high], h[high][high - 1]);
        /* An odd shift, first and then now and again, breaks the cycles that a symmetric spectrum causes. */
        if (sweeps++ % (PART_ORDER + 4) == 0) trace = SUM(trace, NUMBER(0.3 * (SIZE(trace) + one_root(SIZE(determinant))) + 1e-3));
        part_sweep(h, low, high, trace, determinant);
    }
    return high < 0;
}
