// The timed loops of whiteboard.py. PoseLib's C++ is inside a Python extension, which has no headers.
#include <Eigen/Core>
#include <chrono>
#include <functional>
#include <map>
#include <sparseres.h>
#include <string>
#include <vector>

using List = std::vector<Eigen::Vector3d>;

namespace poselib {
// Only its size matters here: a quaternion and a translation.
struct alignas(32) CameraPose {
    double numbers[7];
};
int up2p(const List &, const List &, std::vector<CameraPose> *);
int p3p(const List &, const List &, std::vector<CameraPose> *);
int relpose_upright_3pt(const List &, const List &, std::vector<CameraPose> *);
int gp3p(const List &, const List &, const List &, std::vector<CameraPose> *);
int p3ll(const List &, const List &, const List &, std::vector<CameraPose> *);
int gen_relpose_upright_4pt(const List &, const List &, const List &, const List &, std::vector<CameraPose> *);
int relpose_5pt(const List &, const List &, std::vector<Eigen::Matrix3d> *);
}  // namespace poselib

template <class Work> static double seconds(Work work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// In the next three, each of `count` rows has `width` parameters, and `room` doubles for its roots.

// `rows_per_call` must divide `count`. A call that fails ends the loop, and leaves its status in `failure`.
extern "C" double library_seconds(sparseres_solver *solver, size_t count, size_t width, size_t room, const double *rows,
                                  double *roots, size_t *counts, sparseres_status *statuses, size_t rows_per_call,
                                  sparseres_status *failure) {
    *failure = SPARSERES_OK;
    return seconds([&] {
        for (size_t k = 0; k < count && *failure == SPARSERES_OK; k += rows_per_call)
            *failure = sparseres_solver_solve_batch_into(solver, rows + k * width, rows_per_call * width, roots + k * room,
                                                         rows_per_call * room, counts + k, statuses + k, rows_per_call);
    });
}

extern "C" double export_seconds(int (*solve)(const double *, double *, int *), size_t count, size_t width, size_t room,
                                 const double *rows, double *roots, int *counts, int *complete) {
    return seconds([&] {
        for (size_t k = 0; k < count; k++) counts[k] = solve(rows + k * width, roots + k * room, complete + k);
    });
}

extern "C" double export_batch_seconds(void (*solve)(size_t, const double *, double *, int *, int *), size_t count,
                                       size_t /* width */, size_t /* room */, const double *rows, double *roots,
                                       int *counts, int *complete) {
    return seconds([&] { solve(count, rows, roots, counts, complete); });
}

// The seconds that a family's solver takes for `count` instances, each of so many lists of so many vectors.
extern "C" double poselib_seconds(const char *family, const double *numbers, int count, int lists, int vectors) {
    using Instance = std::vector<List>;
    std::vector<Instance> instances(count, Instance(lists, List(vectors)));
    for (Instance &instance : instances)
        for (List &list : instance)
            for (Eigen::Vector3d &vector : list) {
                vector = Eigen::Vector3d::Map(numbers);
                numbers += 3;
            }
    std::vector<poselib::CameraPose> poses;
    std::vector<Eigen::Matrix3d> matrices;
    const std::map<std::string, std::function<void(const Instance &)>> solvers{
        {"up2p", [&](auto &x) { poselib::up2p(x[0], x[1], &poses); }},
        {"p3p", [&](auto &x) { poselib::p3p(x[0], x[1], &poses); }},
        {"upright_3pt", [&](auto &x) { poselib::relpose_upright_3pt(x[0], x[1], &poses); }},
        {"gp3p", [&](auto &x) { poselib::gp3p(x[0], x[1], x[2], &poses); }},
        {"p3ll", [&](auto &x) { poselib::p3ll(x[0], x[1], x[2], &poses); }},
        {"rig_upright_4pt", [&](auto &x) { poselib::gen_relpose_upright_4pt(x[0], x[1], x[2], x[3], &poses); }},
        {"relpose_5pt", [&](auto &x) { poselib::relpose_5pt(x[0], x[1], &matrices); }},
    };
    const auto &solve = solvers.at(family);
    return seconds([&] {
        for (const Instance &instance : instances) {
            poses.clear();
            matrices.clear();
            solve(instance);
        }
    });
}
