// The C++ header with Eigen. Each column of a matrix is one instance, so its memory goes to the batch call as it is, and
// the roots come straight into an Eigen vector.
#include <Eigen/Dense>
#include <iostream>
#include <sparseres.hpp>

int main() try {
    const auto family = sparseres::System::parse("parameters r, c\n x^2 + y^2 = r^2; x*y = c;");
    std::cerr << family.warnings();
    sparseres::Solver solver{sparseres::Plan{family}};

    Eigen::Matrix<double, 2, Eigen::Dynamic> instances(2, 3);
    instances << 5, 13, 1, 12, 60, 3;
    double worst = 0;
    Eigen::Index column = 0;
    for (const sparseres::SolutionView &solution : solver.solve_batch(instances)) {
        for (std::size_t k = 0; k < solution.size(); k++) {
            Eigen::Vector2cd x;
            solution.copy_root(k, x);
            worst = std::max(worst, std::abs(x.prod() - instances(1, column)));
            std::cout << x.transpose() << '\n';
        }
        if (!solution.is_complete() || solution.size() != 4) return 1;
        column++;
    }

    // The real roots again, in flat arrays, by a plan that has seen these instances.
    sparseres::Options options;
    options.real_only().work_limit(1e3).samples({instances.data(), instances.data() + instances.size()});
    const sparseres::Plan plan{family, options};
    std::cout << plan.explanation();
    sparseres::FlatBatch flat;
    sparseres::Solver{plan, options}.solve_batch(instances, 4, flat);
    if (flat.counts != std::vector<std::size_t>{4, 4, 0}) return 1;
    worst = std::max(worst, std::abs(Eigen::Vector2d::Map(flat.root(1, 3)).prod() - 60));
    return worst < 1e-12 ? 0 : 1;
} catch (const sparseres::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
