// The two things that end the process do so by an abort, as the header says.
#include "example.h"
#include <csignal>
#include <sparseres.hpp>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static void throw_from_callback() {
    sparseres::Options options;
    const sparseres_progress callback = [](void *, const char *, uint64_t) -> bool { throw 1; };
    options.set(sparseres_options_set_progress, callback, nullptr);
    sparseres::Plan(sparseres::System::parse("parameters r, c\n x^2 + y^2 = r^2; x*y = c;"), options);
}

static void run_out_of_memory() {
    const std::vector<double> samples(1 << 24);
    sparseres::Options options;
    const rlimit nothing_more{0, 0};
    setrlimit(RLIMIT_AS, &nothing_more);
    options.samples(samples);
}

static bool aborts(void (*work)()) {
    const pid_t child = fork();
    if (child == 0) {
        const rlimit no_core{0, 0};
        setrlimit(RLIMIT_CORE, &no_core);
        close(STDERR_FILENO);
        try {
            work();
        } catch (...) {
        }
        _exit(0);
    }
    int status = 0;
    return waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
}

int main() {
    expect(aborts(throw_from_callback), "an exception that leaves a callback");
    expect(aborts(run_out_of_memory), "memory that runs out");
}
