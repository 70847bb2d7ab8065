// The three ready solvers from C++.
#include "sparseres.hpp"

#include <cmath>
#include <iostream>

int main() try {
    // A modified table in radians, with a tool 5 cm beyond the flange.
    const double quarter = std::acos(0.0);
    auto robot = sparseres::Robot::from_table({{0, 0, 0.3, 0}, {0, -quarter, 0, 0}, {0.4, 0, 0, 0}, {0.1, -quarter, 0.4, 0},
                                               {0, quarter, 0, 0}, {0, -quarter, 0, 0}},
                                              SPARSERES_TABLE_MODIFIED, SPARSERES_RADIANS);
    robot.set_tool(sparseres::pose_from_quaternion({0, 0, 0.05}, {0, 0, 0, 1})).set_limits("5", 0, 2 * quarter);
    robot.set_base(sparseres::pose_from_quaternion({1, 0, 0}, {0, 0, 1, 0}));
    sparseres::Arm arm{robot};
    const sparseres::Joints planted{0.1, 0.2, 0.3, 0.4, 0.5, 0.6};
    const auto solutions = arm.solve(arm.forward(planted), planted);
    std::cout << solutions.size() << " solutions\n";
    if (!robot.warning().empty() || solutions.size() != 4 || std::abs(solutions[0].joints[3] - 0.4) > 1e-9) return 1;

    // A step to the side moves each point along its row.
    std::vector<sparseres::Point> first, second;
    for (int k = 0; k < 30; k++) {
        first.push_back({0.4 * std::sin(k), 0.4 * std::sin(2.3 * k), 1});
        second.push_back({first[k][0] + 0.1 + 0.05 * std::sin(5.1 * k), first[k][1], 1});
    }
    const sparseres::Estimate estimate = sparseres::RelativePose{}.estimate(first, second, 1e-3);
    std::cout << estimate.found << " inliers\n";
    if (estimate.found != 30 || std::abs(estimate.pose[3] - 1) > 1e-9) return 1;

    sparseres::Ring ring;
    sparseres::Bonds bonds;
    bonds.fill({1.54, 109.5});
    const sparseres::Conformations answer = ring.solve(bonds);
    std::cout << answer.rigid.size() << " chairs\n";
    return answer.rigid.size() == 2 && answer.flexible && ring.members(bonds, 12).size() == 12 ? 0 : 1;
} catch (const sparseres::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
