// Five-point pose by sparseres, PoseLib and OpenGV on the same planted scenes. five_point.py loads this as a library,
// because PoseLib's C++ is inside a Python extension.
#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <chrono>
#include <functional>
#include <opengv/relative_pose/CentralRelativeAdapter.hpp>
#include <opengv/relative_pose/methods.hpp>
#include <random>
#include <sparseres.h>
#include <vector>

namespace poselib {
int relpose_5pt(const std::vector<Eigen::Vector3d> &, const std::vector<Eigen::Vector3d> &,
                std::vector<Eigen::Matrix3d> *);
}

namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using Clock = std::chrono::steady_clock;

constexpr size_t scene_count = 5000;
constexpr int rounds = 7;
// An essential matrix of norm one that is farther than this from the true one is a miss.
constexpr double miss_distance = 1e-6;

enum class Motion { general, forward, planar, driving };

struct Scene {
    std::vector<Vector3d> before, after;
    opengv::bearingVectors_t before_aligned, after_aligned;
    Matrix3d essential;
};

Scene planted(Motion motion, std::mt19937_64 &engine) {
    auto between = [&](double low, double high) { return std::uniform_real_distribution<>(low, high)(engine); };
    auto direction = [&] {
        std::normal_distribution<> gauss;
        return Vector3d{gauss(engine), gauss(engine), gauss(engine)}.normalized();
    };
    Eigen::AngleAxisd turn(between(-0.6, 0.6), direction());
    Vector3d step = direction();
    if (motion == Motion::forward) {
        turn.angle() /= 30;
        step = (Vector3d::UnitZ() + step / 60) / 10;
    } else if (motion == Motion::driving) {
        turn.axis() = Vector3d::UnitY();
        step = Vector3d{step.x(), 0, step.z()}.normalized();
    }
    const Vector3d wall = Vector3d::UnitZ() + direction() / 2;
    Scene scene;
    while (scene.before.size() < 5) {
        const Vector3d ray{between(-0.6, 0.6), between(-0.6, 0.6), 1};
        const double depth = motion == Motion::planar ? 5 / wall.dot(ray) : between(2, 8);
        scene.before.push_back(ray.normalized());
        scene.after.push_back((turn * (depth * ray) + step).normalized());
    }
    scene.before_aligned.assign(scene.before.begin(), scene.before.end());
    scene.after_aligned.assign(scene.after.begin(), scene.after.end());
    scene.essential = turn.matrix().colwise().cross(-step).normalized();
    return scene;
}

// Each contender writes up to ten matrices for each scene, row by row, and their number.
struct Answers {
    using RowMajor = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;
    std::vector<double> matrices = std::vector<double>(90 * scene_count);
    std::vector<int32_t> counts = std::vector<int32_t>(scene_count);

    Eigen::Map<RowMajor> at(size_t scene, int32_t k) { return Eigen::Map<RowMajor>(&matrices[90 * scene + 9 * k]); }

    template <class List> void keep(size_t scene, const List &list) {
        counts[scene] = static_cast<int32_t>(std::min<size_t>(list.size(), 10));
        for (int32_t k = 0; k < counts[scene]; k++) at(scene, k) = list[k].real();
    }

    double error(size_t scene, const Matrix3d &truth) {
        double least = 2;
        for (int32_t k = 0; k < counts[scene]; k++) {
            const Matrix3d found = at(scene, k).normalized();
            least = std::min({least, (found - truth).norm(), (found + truth).norm()});
        }
        return least;
    }
};

}  // namespace

// For each of five contenders, writes the microseconds, the percentage missed and the median error. Returns a status.
extern "C" int race(int motion, double *figures) {
    sparseres_relpose *solver = nullptr;
    if (const int status = sparseres_relpose_new(&solver)) return status;
    std::mt19937_64 engine(1);
    std::vector<Scene> scenes;
    std::vector<Vector3d> before, after;
    while (scenes.size() < scene_count) {
        const Scene &scene = scenes.emplace_back(planted(static_cast<Motion>(motion), engine));
        before.insert(before.end(), scene.before.begin(), scene.before.end());
        after.insert(after.end(), scene.after.begin(), scene.after.end());
    }
    Answers answers;
    std::vector<Matrix3d> list;
    int status = 0;
    auto ours = [&](size_t first, size_t count) {
        status |= sparseres_relpose_essentials(solver, count, before[5 * first].data(), after[5 * first].data(),
                                               answers.at(first, 0).data(), &answers.counts[first]);
    };
    auto each = [](auto solve) {
        return [solve] {
            for (size_t k = 0; k < scene_count; k++) solve(k);
        };
    };
    // OpenGV's matrix has the first view on its left.
    auto adapter = [&](size_t k) {
        return opengv::relative_pose::CentralRelativeAdapter(scenes[k].after_aligned, scenes[k].before_aligned);
    };
    const std::array<std::function<void()>, 5> contenders{
        [&] { ours(0, scene_count); },
        each([&](size_t k) { ours(k, 1); }),
        each([&](size_t k) {
            list.clear();
            poselib::relpose_5pt(scenes[k].before, scenes[k].after, &list);
            answers.keep(k, list);
        }),
        each([&](size_t k) { answers.keep(k, opengv::relative_pose::fivept_nister(adapter(k))); }),
        each([&](size_t k) { answers.keep(k, opengv::relative_pose::fivept_stewenius(adapter(k))); }),
    };
    for (int round = 0; round < rounds; round++) {
        for (size_t way = 0; way < contenders.size(); way++) {
            const auto start = Clock::now();
            contenders[way]();
            const double time = std::chrono::duration<double, std::micro>(Clock::now() - start).count() / scene_count;
            std::vector<double> errors;
            for (size_t k = 0; k < scene_count; k++) errors.push_back(answers.error(k, scenes[k].essential));
            std::sort(errors.begin(), errors.end());
            const auto missed = errors.end() - std::upper_bound(errors.begin(), errors.end(), miss_distance);
            double *row = figures + 3 * way;
            row[0] = round == 0 ? time : std::min(row[0], time);
            row[1] = 100.0 * static_cast<double>(missed) / scene_count;
            row[2] = errors[scene_count / 2];
        }
    }
    sparseres_relpose_free(solver);
    return status;
}
