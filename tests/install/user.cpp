// A user's program, built against the installed library alone.
#include <sparseres.hpp>

int main() {
    const sparseres::Solution solution = sparseres::solve(sparseres::System::parse("x^2 + 4"));
    const bool is_solved = solution.is_complete() && solution.warning().empty() && solution.roots().size() == 2 &&
                           std::abs(solution[1].x[0] - sparseres::Complex(0, 2)) < 1e-14;
    const bool is_proved = solution.is_certified() && solution.evidence() == SPARSERES_EVIDENCE_MIXED_VOLUME &&
                           solution.radius(1)[0] < 1e-15;
    sparseres::Solver solver(sparseres::Plan(sparseres::System::parse("parameters a\n x^2 = a")),
                             sparseres::Options().real_only().certify());
    try {
        solver.solve({1.0, 2.0});
    } catch (const sparseres::Error &error) {
        return !(is_solved && is_proved && error.status() == SPARSERES_INVALID_ARGUMENT &&
                 solver.solve({9.0}).size() == 2 && solver.solve({2.0}).is_certified());
    }
    return 1;
}
