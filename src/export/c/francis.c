/* A row of the matrix of the QR algorithm. It has two more rows and columns of zeros, so that every reflector can have order three. */
typedef double part_qr_row[PART_ORDER + 2];

/* One sweep of Francis's algorithm over the rows from `low` to `high`, for the two shifts of the given sum and product. */
static void part_sweep(part_qr_row *h, int low, int high, double trace, double determinant) {
    double v[3], scale;
    v[0] = determinant + h[low][low] * (h[low][low] - trace) + h[low][low + 1] * h[low + 1][low];
    v[1] = h[low + 1][low] * (h[low][low] + h[low + 1][low + 1] - trace);
    v[2] = h[low + 1][low] * h[low + 2][low + 1];
    for (int k = low; k < high; k++) {
        const double head = make_reflector(v, 3, &scale);
        const double a = v[0], b = v[1], c = v[2], scaled_a = a * scale, scaled_b = b * scale, scaled_c = c * scale;
        if (k > low) {
            h[k][k - 1] = head;
            h[k + 1][k - 1] = h[k + 2][k - 1] = 0.0;
        }
        for (int j = k; j <= high; j++) {
            const double sum = a * h[k][j] + b * h[k + 1][j] + c * h[k + 2][j];
            h[k][j] -= sum * scaled_a;
            h[k + 1][j] -= sum * scaled_b;
            h[k + 2][j] -= sum * scaled_c;
        }
        /* The rows that give the next reflector go first. */
        for (int i = k + 3 < high ? k + 3 : high; i >= low; i--) {
            const double sum = a * h[i][k] + b * h[i][k + 1] + c * h[i][k + 2];
            h[i][k] -= sum * scaled_a;
            h[i][k + 1] -= sum * scaled_b;
            h[i][k + 2] -= sum * scaled_c;
        }
        for (int i = 0; i < 3; i++) v[i] = k + 1 + i <= high ? h[k + 1 + i][k] : 0.0;
    }
}

/* The eigenvalues of the block of order one or two from `low` to `high`. */
static void part_small_block(part_work *w, part_qr_row *h, int low, int high) {
    const double half = 0.5 * (h[low][low] - h[high][high]), mean = h[high][high] + half;
    const double square = low < high ? half * half + h[low][high] * h[high][low] : 0.0, offset = one_root(fabs(square));
    w->re[low] = square < 0.0 ? mean : mean + offset;
    w->re[high] = square < 0.0 ? mean : mean - offset;
    w->im[low] = square < 0.0 ? offset : 0.0;
    w->im[high] = square < 0.0 ? -offset : 0.0;
}

/* Finds every eigenvalue of the Hessenberg form. Returns whether the QR algorithm converged. */
APART int part_eigenvalues(part_work *w) {
    part_qr_row h[PART_ORDER + 2];
    for (int i = 0; i < PART_ORDER + 2; i++)
        for (int j = 0; j < PART_ORDER + 2; j++)
            h[i][j] = i < PART_ORDER && j < PART_ORDER && j + 1 >= i ? w->hessenberg[i][j] : 0.0;
    int high = PART_ORDER - 1, sweeps = 0;
    for (int round = 0; round < (SWEEPS_PER_ORDER + 1) * PART_ORDER && high >= 0; round++) {
        int low = high;
        while (low > 0 && DEFLATION * (fabs(h[low - 1][low - 1]) + fabs(h[low][low])) < fabs(h[low][low - 1])) low--;
        if (low > 0) h[low][low - 1] = 0.0;
        if (PART_ORDER < 3 || high - low < 2) {
            part_small_block(w, h, low, high);
            high = low - 1;
            continue;
        }
        double trace = h[high - 1][high - 1] + h[high][high];
        const double determinant = h[high - 1][high - 1] * h[high][high] - h[high - 1][high] * h[high][high - 1];
        /* An odd shift, first and then now and again, breaks the cycles that a symmetric spectrum causes. */
        if (sweeps++ % (PART_ORDER + 4) == 0) trace += 0.3 * (fabs(trace) + one_root(fabs(determinant))) + 1e-3;
        part_sweep(h, low, high, trace, determinant);
    }
    return high < 0;
}
