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
    for (const sparseres::SolutionView solution : solver.solve_batch(instances)) {
        for (std::size_t k = 0; k < solution.size(); k++) {
            Eigen::Vector2cd x;
            solution.copy_root(k, x);
            worst = std::max(worst, std::abs(x.prod() - instances(1, column)));
            std::cout << x.transpose() << '\n';
        }
        if (!solution.is_complete() || solution.size() != 4) return 1;
        column++;
    }
    return worst < 1e-12 ? 0 : 1;
} catch (const sparseres::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
