/* The length of a row of the action matrix, in whole strips. */
#define PART_PADDED ((PART_ORDER + STRIP - 1) / STRIP * STRIP)

/* All that one call knows. Where a field has two rows, they are the real parts and the imaginary ones. */
typedef struct {
    /* The instance, and the logarithms of its unknowns' scales. */
    number parameters[PARAMETERS], logarithms[PART_UNKNOWNS];
    int is_served, has_zero;

#if PART_ELIMINATES_IN_LOOPS
    /* The template's coefficients, the wanted monomials in terms of the basis, and the ratio of the smallest pivot to the largest. */
    number sources[PART_SOURCES], largest_solved, pivots;
    ALIGNED number solved[PART_WANTED][PART_PADDED];
#endif
#if PART_REDUCES_IN_LOOPS
    /* What leads back from the Hessenberg form, and an eigenvector in each lane. */
    ALIGNED number reflectors[PART_ORDER][PART_PADDED];
    number scales[PART_ORDER], balance[PART_ORDER], reciprocals[PART_ORDER];
    lanes vector[2][PART_ORDER];
#endif

    /* The action matrix, its eigenvalues, and their relative error: as the elimination suggests, and as observed. */
    ALIGNED number hessenberg[PART_ORDER][PART_PADDED];
    number re[PART_PADDED], im[PART_PADDED], error, observed;
    int is_usable;

    /* The number of real eigenvalues, the search for one in each lane, and the changes that must keep their number. */
    number count;
    lanes rank, root, slope, ends[2], above[2], side, bend;

    /* An eigenvalue in each wanted lane, and Newton's method from its eigenvector. */
    lanes value[2], x[2][PART_UNKNOWNS], change[2][PART_UNKNOWNS], sensitivity[PART_UNKNOWNS], residual;
    mask isolated, wanted, imaginary, open, poor, converged, doubtful;

    /* A real root in each lane that has found one: in the problem's unknowns, and in the caller's. */
    lanes point[PART_UNKNOWNS], condition, root_error, answer[ROOT_LENGTH], shown;
    mask found;

    /* A pass so far: the eigenvalues that led to roots, the farthest that one was from its root, and the roots that are listed. */
    lanes total, worst_start;
    mask failed, unsure;
    double *roots;
    int listed;

    /* What the traced blocks hand on to each other. */
    /* ARRAYS */
} part_work;
