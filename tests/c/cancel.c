/* A batch reports its progress on the calling thread, and stops when the callback says so. */
#include "support.h"
#include <pthread.h>

enum { COUNT = 20000, ROOM = 4, WIDTH = 4 };

typedef struct {
    pthread_t caller;
    /* The callback cancels once so many instances are solved. */
    uint64_t enough;
    uint64_t done;
    size_t calls;
} Watch;

static double rows[COUNT][2], roots[COUNT][ROOM][WIDTH];
static size_t counts[COUNT];
static sparseres_status statuses[COUNT];

static bool watch_batch(void *context, const char *stage, uint64_t done) {
    Watch *watch = context;
    expect(pthread_equal(pthread_self(), watch->caller), "the calling thread");
    expect(!strcmp(stage, "instances solved") && watch->done <= done && done <= COUNT, "a count that grows");
    watch->done = done;
    watch->calls++;
    return done < watch->enough;
}

static sparseres_status solve_flat(sparseres_solver *solver) {
    return sparseres_solver_solve_batch_into(solver, &rows[0][0], 2 * COUNT, &roots[0][0][0], COUNT * ROOM * WIDTH, counts,
                                             statuses, COUNT);
}

static void cancel_on_threads(const sparseres_plan *plan, size_t threads, bool certify) {
    Watch watch = {pthread_self(), 0, 0, 0};
    sparseres_options *options = new_options();
    check(sparseres_options_set_threads(options, threads));
    check(sparseres_options_set_certify(options, certify));
    check(sparseres_options_set_progress(options, watch_batch, &watch));
    sparseres_solver *solver = new_solver(plan, options);
    fails(sparseres_solver_solve_batch(solver, &rows[0][0], 2 * COUNT, statuses, COUNT), SPARSERES_CANCELLED, "cancelled");
    expect(watch.calls == 1 && !sparseres_solver_solution(solver, 0), "one call, and no answers");

    watch = (Watch){pthread_self(), 100, 0, 0};
    fails(solve_flat(solver), SPARSERES_CANCELLED, "cancelled");
    size_t solved = 0;
    for (size_t k = 0; k < COUNT; k++) {
        const bool is_solved = statuses[k] == SPARSERES_OK && is_near(roots[k][3][0] * roots[k][3][2], rows[k][1], 1e-9);
        expect(is_solved || (statuses[k] == SPARSERES_CANCELLED && counts[k] == 0), "an answer, or a status that says none");
        solved += is_solved;
    }
    /* With more threads, the others may finish while the calling one is not scheduled. */
    expect(solved >= 100 && (threads > 1 || solved < 200), "it stops soon, and keeps what was solved");

    if (!certify) {
        watch = (Watch){pthread_self(), COUNT + 1, 0, 0};
        check(solve_flat(solver));
        expect(statuses[COUNT - 1] == SPARSERES_OK, "the solver works again");
    }
    sparseres_solver_free(solver);
    sparseres_options_free(options);
}

static void an_interval(const sparseres_plan *plan) {
    Watch watch = {pthread_self(), 0, 0, 0};
    sparseres_options *options = new_options();
    fails(sparseres_options_set_progress_interval(options, -1), SPARSERES_INVALID_ARGUMENT, "interval");
    check(sparseres_options_set_progress_interval(options, 1e6));
    check(sparseres_options_set_progress(options, watch_batch, &watch));
    sparseres_solver *solver = new_solver(plan, options);
    check(solve_flat(solver));
    expect(watch.calls == 0, "no call within the interval");
    sparseres_solver_free(solver);
    sparseres_options_free(options);
}

/* It cancels at one call only, which must not be taken for a numerical failure and passed over. */
static bool count_down(void *calls_left, const char *stage, uint64_t done) {
    (void)stage;
    (void)done;
    return --*(int *)calls_left != 0;
}

static void one_unknown(void) {
    /* (x - 1)^3, whose multiple root takes each call through all its stages. */
    const double cube[] = {-1, 3, -3, 1};
    int calls_left;
    sparseres_options *options = new_options();
    check(sparseres_options_set_progress(options, count_down, &calls_left));
    sparseres_distinct_roots *distinct;
    sparseres_status status = SPARSERES_CANCELLED;
    for (int calls = 1; status == SPARSERES_CANCELLED; calls++) {
        calls_left = calls;
        status = sparseres_distinct_roots_new(SPARSERES_BASIS_POWER, cube, 4, options, &distinct);
        expect(status == (calls_left > 0 ? SPARSERES_OK : SPARSERES_CANCELLED), "each refusal cancels");
    }
    sparseres_distinct_roots_free(distinct);

    sparseres_gcd *gcd;
    calls_left = 1;
    fails(sparseres_gcd_new(SPARSERES_BASIS_POWER, cube, 4, cube, 4, options, &gcd), SPARSERES_CANCELLED, "cancelled");

    sparseres_companion *companion;
    double found[6];
    check(sparseres_companion_new(SPARSERES_BASIS_POWER, cube, 4, NULL, 0, false, &companion));
    calls_left = 1;
    fails(sparseres_companion_roots_with_options(companion, options, found, 6), SPARSERES_CANCELLED, "cancelled");
    check(sparseres_companion_roots_with_options(companion, options, found, 6));
    expect(found[0] == 1 && found[4] == 1, "the roots are found at the next try");
    sparseres_companion_free(companion);
    sparseres_options_free(options);
}

int main(void) {
    uint64_t state = 1;
    for (size_t k = 0; k < COUNT; k++) {
        rows[k][0] = 5 + uniform(&state);
        rows[k][1] = 3 + uniform(&state);
    }
    sparseres_plan *plan = planned("parameters r, c\n x^2 + y^2 = r^2; x*y = c;", NULL);
    for (size_t threads = 1; threads <= 3; threads += 2) {
        cancel_on_threads(plan, threads, false);
        cancel_on_threads(plan, threads, true);
    }
    an_interval(plan);
    one_unknown();
    sparseres_plan_free(plan);
    return 0;
}
