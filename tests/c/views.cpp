// A view of a solution stays valid when the temporary that held the solution is gone. This runs under Valgrind.
#include "example.h"
#include <sparseres.hpp>

using namespace sparseres;

static_assert(!std::is_copy_constructible_v<Solver> && std::is_nothrow_move_constructible_v<Solver>);
static_assert(!std::is_copy_constructible_v<Solution> && std::is_copy_assignable_v<SolutionView>);

static bool has_roots(SolutionView solution, double size) {
    return solution.is_complete() && solution.size() == 2 && std::abs(solution[1].x[0] - size) < 1e-12;
}

int main() {
    const System system = System::parse("x^2 = 4");
    const Plan plan(System::parse("parameters a\n x^2 = a"));

    SolutionView of_solution = solve(system);
    const auto of_solver = Solver(plan).solve({9.0});
    const auto of_batch = Solver(plan).solve_batch(std::vector{16.0, 25.0});
    expect(has_roots(of_solution, 2) && has_roots(of_solver, 3) && has_roots(of_batch[1], 5), "views of temporaries");
    for (const SolutionView solution : Solver(plan).solve_batch(std::vector{1.0, 1.0}))
        expect(has_roots(solution, 1), "a loop over a temporary's batch");

    Solver solver(plan);
    of_solution = solver.solve({36.0});
    solver = Solver(plan);
    expect(has_roots(of_solution, 6), "a view of a solver that was replaced");

    expect(has_roots(solve(system), 2) && Solver(plan).solve({9.0}).size() == 2, "views within one expression");
    const Solution owned = solve(system);
    expect(has_roots(SolutionView(owned.get(), 1), 2), "a view of a C solution");

    const std::vector<OperationCount> counts = plan.operation_counts();
    expect(!counts.empty() && counts[0].stage == sparseres_plan_stage_name(plan.get(), 0), "the stages of the program");
    expect(plan.runs_as_machine_code() == sparseres_plan_runs_as_machine_code(plan.get()), "what runs the program");
    FlatBatch flat;
    Solver(plan, Options().real_only().machine_code(false)).solve_batch(std::array{49.0}, 2, flat);
    expect(flat.counts[0] == 2 && std::abs(*flat.root(0, 1) - 7) < 1e-12, "one row in the interpreter");
}
