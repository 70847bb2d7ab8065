/* Threads and fibres with small stacks solve from one plan, whose M11 is large enough for OpenBLAS to thread its LU. */
#include "support.h"
#include <pthread.h>
#include <sys/mman.h>
#include <ucontext.h>

enum { THREADS = 8, UNKNOWNS = 3, TERMS = 35, ROOTS = 64, STACK_BYTES = 256 * 1024, GUARD_BYTES = 32 << 20, CALLS = 900 };

typedef struct {
    const sparseres_plan *plan;
    uint64_t state;
} Job;

/* Plants the root (1, 1, 1), by making each polynomial's coefficients add up to zero. */
static void *solve(void *argument) {
    Job *job = argument;
    double coefficients[UNKNOWNS * TERMS] = {0};
    for (size_t k = 0; k < LENGTH(coefficients); k++)
        if (k % TERMS) coefficients[k - k % TERMS] -= coefficients[k] = uniform(&job->state);
    sparseres_solver *solver;
    const sparseres_solution *solution;
    check(sparseres_solver_new(job->plan, NULL, &solver));
    check(sparseres_solver_solve(solver, coefficients, LENGTH(coefficients), &solution));
    expect(sparseres_solution_eliminated(solution) > 200, "M11 above order 200");
    expect(sparseres_solution_is_complete(solution) && sparseres_solution_root_count(solution) == ROOTS, "all roots");
    bool found = false;
    for (size_t k = 0; k < ROOTS; k++) {
        double x[2 * UNKNOWNS];
        check(sparseres_solution_root(solution, k, x, LENGTH(x)));
        found |= fabs(x[0] - 1) + fabs(x[2] - 1) + fabs(x[4] - 1) < 1e-10;
    }
    expect(found, "the planted root");
    sparseres_solver_free(solver);
    return NULL;
}

static sparseres_plan *large_plan(void) {
    sparseres_options *options = new_options();
    check(sparseres_options_set_construction(options, SPARSERES_CONSTRUCTION_FULL_SUBDIVISION));
    check(sparseres_options_set_reduction(options, SPARSERES_REDUCTION_U_RESULTANT, 0));
    check(sparseres_options_set_effort(options, 0.1));
    sparseres_plan *plan = planned("(1 + x + y + z)^4; (1 + x + y + z)^4; (1 + x + y + z)^4;", options);
    sparseres_options_free(options);
    return plan;
}

/* Reading recurses as deeply as the functions of a text call each other. */
static void read_nested_calls(void) {
    static char text[CALLS * 40];
    int length = sprintf(text, "let f0(u) = u;");
    for (int k = 1; k <= CALLS; k++) length += sprintf(text + length, "let f%d(u) = f%d(u) + 1;", k, k - 1);
    sprintf(text + length, "f%d(x) = 0;", CALLS);
    sparseres_system_free(parsed(text));
}

static void plan_and_export(void) {
    size_t length;
    sparseres_plan *plan = planned("parameters p[1..3][1..4]\n p*[x*y, y*z, z*x, 1] + [x, y, z] = 0;", NULL);
    check(sparseres_plan_export_source(plan, "quadrics", NULL, 0, &length));
    sparseres_plan_free(plan);
}

static void work_on_fibre(void) {
    sparseres_plan *plan = large_plan();
    solve(&(Job){plan, 1});
    sparseres_plan_free(plan);
    read_nested_calls();
    plan_and_export();
}

static void *run_fibre(void *stack) {
    ucontext_t caller, fibre;
    expect(!getcontext(&fibre), "a context");
    fibre.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_BYTES};
    fibre.uc_link = &caller;
    makecontext(&fibre, work_on_fibre, 0);
    expect(!swapcontext(&caller, &fibre), "the fibre returns");
    return NULL;
}

/* The fibre's stack lies above its thread's, so that by its address it seems to have much room left. */
static void on_a_fibre(void) {
    /* From below: the thread's stack, a guard that is wider than any frame, and the fibre's stack. */
    const size_t bytes = STACK_BYTES + GUARD_BYTES + STACK_BYTES;
    char *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    expect(memory != MAP_FAILED && !mprotect(memory + STACK_BYTES, GUARD_BYTES, PROT_NONE), "two stacks");
    pthread_attr_t attributes;
    pthread_t thread;
    expect(!pthread_attr_init(&attributes) && !pthread_attr_setstack(&attributes, memory, STACK_BYTES), "a given stack");
    expect(!pthread_create(&thread, &attributes, run_fibre, memory + bytes - STACK_BYTES), "a thread starts");
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    munmap(memory, bytes);
}

static void on_threads(void) {
    sparseres_plan *plan = large_plan();
    pthread_attr_t attributes;
    pthread_t threads[THREADS];
    Job jobs[THREADS];
    expect(!pthread_attr_init(&attributes) && !pthread_attr_setstacksize(&attributes, STACK_BYTES), "a small stack");
    for (int k = 0; k < THREADS; k++) {
        jobs[k] = (Job){plan, (uint64_t)k + 1};
        expect(!pthread_create(&threads[k], &attributes, solve, &jobs[k]), "a thread starts");
    }
    for (int k = 0; k < THREADS; k++) pthread_join(threads[k], NULL);
    pthread_attr_destroy(&attributes);
    sparseres_plan_free(plan);
}

int main(void) {
    on_threads();
    on_a_fibre();
    return 0;
}
