/* A host that traps exceptions, rounds upwards and flushes tiny results gets the usual answers, and keeps its state. */
#include "support.h"
#include <fenv.h>
#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

enum { COUNT = 2000, ROOM = 4, WIDTH = 4, TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW };

typedef struct {
    double roots[COUNT][ROOM][WIDTH];
    size_t counts[COUNT];
    sparseres_status statuses[COUNT];
    double tiny_root[2], radius;
} Answers;

static double rows[COUNT][2];
static int hosts_traps, hosts_rounding = FE_TONEAREST;

static void expect_hosts_modes(void) {
    expect(fegetexcept() == hosts_traps && fegetround() == hosts_rounding, "the host's traps and rounding");
}

static bool listen(void *calls, const char *stage, uint64_t done) {
    (void)stage;
    (void)done;
    expect_hosts_modes();
    ++*(size_t *)calls;
    return true;
}

static void solve_all(Answers *answers) {
    size_t calls = 0;
    sparseres_options *options = new_options();
    check(sparseres_options_set_threads(options, 2));
    check(sparseres_options_set_progress(options, listen, &calls));
    sparseres_plan *plan = planned("parameters r, c\n x^2 + y^2 = r^2; x*y = c;", options);
    sparseres_solver *solver = new_solver(plan, options);
    check(sparseres_solver_solve_batch_into(solver, &rows[0][0], 2 * COUNT, &answers->roots[0][0][0], COUNT * ROOM * WIDTH,
                                            answers->counts, answers->statuses, COUNT));
    expect(calls > 0, "the callback ran");
    sparseres_solver_free(solver);
    sparseres_plan_free(plan);
    sparseres_options_free(options);

    sparseres_system *system = parsed("3*x = 1e-295");
    sparseres_solution *solution;
    check(sparseres_solve(system, NULL, &solution));
    check(sparseres_solution_root(solution, 0, answers->tiny_root, 2));
    check(sparseres_solution_root_radius(solution, 0, &answers->radius, 1));
    sparseres_solution_free(solution);
    sparseres_system_free(system);
}

int main(void) {
    static Answers usual, strict;
    uint64_t state = 1;
    for (size_t k = 0; k < COUNT; k++) {
        rows[k][0] = uniform(&state);
        rows[k][1] = uniform(&state);
    }
    const double awkward[][2] = {{0, 0}, {2, 2}, {NAN, 1}, {1e200, 1}, {1e-160, 1e-320}};
    memcpy(rows[COUNT - LENGTH(awkward)], awkward, sizeof awkward);

    feclearexcept(FE_ALL_EXCEPT);
    solve_all(&usual);
    expect(!fetestexcept(FE_ALL_EXCEPT), "the library's exceptions are not recorded for the host");

    /* Most AArch64 processors cannot trap. */
    hosts_traps = feenableexcept(TRAPS) < 0 ? 0 : TRAPS;
    fesetround(hosts_rounding = FE_UPWARD);
    feraiseexcept(FE_INEXACT);
#if defined(__x86_64__)
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    solve_all(&strict);
    expect(_MM_GET_FLUSH_ZERO_MODE() == _MM_FLUSH_ZERO_ON, "the host still flushes");
#else
    solve_all(&strict);
#endif
    expect_hosts_modes();
    expect(fetestexcept(FE_ALL_EXCEPT) == FE_INEXACT, "the host's own record is kept");
    expect(!memcmp(&usual, &strict, sizeof usual), "the same bits");
    return 0;
}
