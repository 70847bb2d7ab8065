// sparseres for C++17: handles that free themselves, exceptions and std::complex, over the C functions of sparseres.h.
// Whatever is not wrapped here takes a handle's get(), and check() turns its status into an exception.
// Licence: MIT OR Apache-2.0.
#ifndef SPARSERES_HPP
#define SPARSERES_HPP

#include "sparseres.h"

#include <array>
#include <complex>
#include <initializer_list>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

// A SolutionView shares ownership, so copying one is not trivial, and -Wall would warn of `for (const SolutionView s : batch)`. Such
// loops must go on compiling under -Werror. The warning is raised in the including file, so it stays off there too, unless that
// file defines SPARSERES_KEEP_WARNINGS.
#if !defined(SPARSERES_KEEP_WARNINGS)
#if (defined(__clang__) && __clang_major__ >= 10) || (!defined(__clang__) && defined(__GNUC__) && __GNUC__ >= 11)
#pragma GCC diagnostic ignored "-Wrange-loop-construct"
#endif
#endif

namespace sparseres {

using Complex = std::complex<double>;

/// A failure, with the message that names its cause.
class Error : public std::runtime_error {
  public:
    Error(sparseres_status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    sparseres_status status() const noexcept { return status_; }

  private:
    sparseres_status status_;
};

inline void check(sparseres_status status) {
    if (status != SPARSERES_OK) throw Error(status, sparseres_last_error());
}

/// Owns a C handle. It moves, and does not copy.
template <class T, void (*Free)(T *)> class Handle {
  public:
    /// Calls a C function that makes a handle, with all its arguments but the last.
    template <class... Parameters, class... Arguments>
    explicit Handle(sparseres_status (*make)(Parameters...), Arguments... arguments) {
        T *made = nullptr;
        check(make(arguments..., &made));
        handle_.reset(made, Free);
    }
    Handle(Handle &&) = default;
    Handle &operator=(Handle &&) = default;
    T *get() noexcept { return handle_.get(); }
    const T *get() const noexcept { return handle_.get(); }

  protected:
    /// Keeps the handle from being freed, for something that borrows from it.
    std::shared_ptr<const void> shared_owner() const noexcept { return handle_; }

  private:
    std::shared_ptr<T> handle_;
};

namespace detail {

template <class Values> using Element = std::decay_t<decltype(*std::declval<const Values &>().data())>;

// An Eigen view may skip over memory, which data() and size() do not show.
template <class Values>
auto is_contiguous(const Values &values, int) -> decltype(values.innerStride(), values.outerSize(), bool()) {
    return values.innerStride() == 1 && (values.outerSize() <= 1 || values.outerStride() == values.innerSize());
}
template <class Values> bool is_contiguous(const Values &, long) { return true; }

/// The number of doubles in a container of real or complex numbers.
template <class Values> std::size_t length(const Values &values) {
    static_assert(std::is_same_v<Element<Values>, double> || std::is_same_v<Element<Values>, Complex>,
                  "the elements must be double or std::complex<double>");
    if (!is_contiguous(values, 0)) throw Error(SPARSERES_INVALID_ARGUMENT, "the values are not contiguous in memory");
    return static_cast<std::size_t>(values.size()) * (sizeof(Element<Values>) / sizeof(double));
}

template <class Values> const double *doubles(const Values &values) {
    return reinterpret_cast<const double *>(values.data());
}

template <class T>
std::vector<std::string> names(const T *handle, std::size_t (*count)(const T *),
                               const char *(*name)(const T *, std::size_t)) {
    std::vector<std::string> all;
    for (std::size_t k = 0; k < count(handle); k++) all.emplace_back(name(handle, k));
    return all;
}

template <class T>
std::string text(const T *handle, sparseres_status (*write)(const T *, char *, std::size_t, std::size_t *)) {
    std::size_t length = 0;
    check(write(handle, nullptr, 0, &length));
    std::string written(length, '\0');
    check(write(handle, written.data(), length, nullptr));
    written.pop_back();
    return written;
}

}  // namespace detail

/// The options of every call. set() takes any sparseres_options_set_* function, and its values.
class Options : public Handle<sparseres_options, sparseres_options_free> {
  public:
    Options() : Handle(sparseres_options_new) {}
    template <class Setter, class... Values> Options &set(Setter setter, Values... values) {
        check(setter(get(), values...));
        return *this;
    }
    Options &real_only(bool real_only = true) { return set(sparseres_options_set_real_only, real_only); }
    Options &certify(bool certify = true) { return set(sparseres_options_set_certify, certify); }
    Options &torus(bool torus = true) { return set(sparseres_options_set_torus, torus); }
    /// With false, a plan's programs are interpreted, and no memory is made executable.
    Options &machine_code(bool machine_code = true) { return set(sparseres_options_set_machine_code, machine_code); }
    Options &threads(std::size_t threads) { return set(sparseres_options_set_threads, threads); }
    Options &seed(std::uint64_t seed) { return set(sparseres_options_set_seed, seed); }
    Options &work_limit(double microseconds) { return set(sparseres_options_set_work_limit, microseconds); }
    Options &samples(const std::vector<double> &parameters) {
        return set(sparseres_options_set_samples, parameters.data(), parameters.size());
    }
};

class System : public Handle<sparseres_system, sparseres_system_free> {
  public:
    using Handle::Handle;
    static System parse(const std::string &text) { return System(sparseres_system_parse, text.c_str()); }
    static System read(const std::string &path) { return System(sparseres_system_read, path.c_str()); }
    std::vector<std::string> variables() const {
        return detail::names(get(), sparseres_system_variable_count, sparseres_system_variable_name);
    }
    /// What the reader could use but found doubtful, one line for each; empty if nothing.
    std::string warnings() const { return detail::text(get(), sparseres_system_warnings); }
};

/// The operations of one stage of a plan's program, on an ordinary row. A fused multiply-add is one.
struct OperationCount {
    std::string stage;
    std::size_t per_row, per_root;
};

/// A plan never changes, so threads may share it.
class Plan : public Handle<sparseres_plan, sparseres_plan_free> {
  public:
    using Handle::Handle;
    explicit Plan(const System &system, const Options &options = {})
        : Handle(sparseres_plan_new, system.get(), options.get()) {}
    static Plan load(const std::string &path) { return Plan(sparseres_plan_load, path.c_str()); }
    void save(const std::string &path) const { check(sparseres_plan_save(get(), path.c_str())); }
    /// Writes a solver in C that needs no library to a path such as "folder/name.c", and its header to "folder/name.h".
    void export_to(const std::string &path) const { check(sparseres_plan_export(get(), path.c_str())); }
    std::vector<std::string> variables() const {
        return detail::names(get(), sparseres_plan_variable_count, sparseres_plan_variable_name);
    }
    std::vector<std::string> parameters() const {
        return detail::names(get(), sparseres_plan_parameter_count, sparseres_plan_parameter_name);
    }
    /// How batches are solved, one sentence on each line.
    std::string explanation() const { return detail::text(get(), sparseres_plan_explanation); }
    /// The stages of the program that a batch tries first for real roots; empty if the plan has no program.
    std::vector<OperationCount> operation_counts() const {
        std::vector<OperationCount> counts;
        for (std::size_t k = 0; k < sparseres_plan_stage_count(get()); k++)
            counts.push_back({sparseres_plan_stage_name(get(), k), sparseres_plan_stage_per_row(get(), k),
                              sparseres_plan_stage_per_root(get(), k)});
        return counts;
    }
    /// Whether that program runs as machine code here, unless Options::machine_code forbids it.
    bool runs_as_machine_code() const { return sparseres_plan_runs_as_machine_code(get()); }
};

struct Root {
    std::vector<Complex> x;
    bool real, singular;
    std::size_t multiplicity;
    double residual, condition;
};

/// A solution that is held by a Solution or a Solver. The view keeps that holder's memory alive, so it may outlive the holder.
/// But a solver reuses its memory: do not read a view of it after the solver's next solve. roots() makes a copy to keep.
class SolutionView {
  public:
    /// Without an owner, the C solution must outlive the view.
    SolutionView(const sparseres_solution *solution, std::size_t unknowns, std::shared_ptr<const void> owner = nullptr)
        : solution_(solution), unknowns_(unknowns), owner_(std::move(owner)) {}
    const sparseres_solution *get() const noexcept { return solution_; }
    std::size_t size() const { return sparseres_solution_root_count(solution_); }
    bool is_complete() const { return sparseres_solution_is_complete(solution_); }
    bool is_certified() const { return sparseres_solution_is_certified(solution_); }
    /// One of SPARSERES_EVIDENCE_*.
    std::int32_t evidence() const { return sparseres_solution_evidence(solution_); }
    bool has_curve() const { return sparseres_solution_has_curve(solution_); }

    /// Why the solution is not complete, or why an instance of a batch failed.
    std::string warning() const { return detail::text(solution_, sparseres_solution_warning); }

    /// Writes a root into a container of complex numbers, without allocating.
    template <class Values> void copy_root(std::size_t index, Values &x) const {
        static_assert(std::is_same_v<detail::Element<Values>, Complex>, "a root needs std::complex<double>");
        check(sparseres_solution_root(solution_, index, reinterpret_cast<double *>(x.data()), detail::length(x)));
    }

    /// For each unknown, a distance from a root's value within which a true root lies; infinite where none was shown.
    std::vector<double> radius(std::size_t index) const {
        std::vector<double> distances(unknowns_);
        check(sparseres_solution_root_radius(solution_, index, distances.data(), distances.size()));
        return distances;
    }

    Root operator[](std::size_t index) const {
        Root root{std::vector<Complex>(unknowns_),
                  sparseres_solution_root_is_real(solution_, index),
                  sparseres_solution_root_is_singular(solution_, index),
                  sparseres_solution_root_multiplicity(solution_, index),
                  sparseres_solution_root_residual(solution_, index),
                  sparseres_solution_root_condition(solution_, index)};
        copy_root(index, root.x);
        return root;
    }

    std::vector<Root> roots() const {
        std::vector<Root> all;
        for (std::size_t k = 0; k < size(); k++) all.push_back((*this)[k]);
        return all;
    }

  private:
    const sparseres_solution *solution_;
    std::size_t unknowns_;
    std::shared_ptr<const void> owner_;
};

/// The solution of one system, which it owns.
class Solution : private Handle<sparseres_solution, sparseres_solution_free>, public SolutionView {
  public:
    Solution(const System &system, const Options &options)
        : Handle(sparseres_solve, system.get(), options.get()),
          SolutionView(Handle::get(), sparseres_system_variable_count(system.get()), shared_owner()) {}
    using SolutionView::get;
};

inline Solution solve(const System &system, const Options &options = {}) { return {system, options}; }

/// The answers of a batch in flat arrays, as sparseres_solver_solve_batch_into writes them. Reuse one, and it allocates only once.
struct FlatBatch {
    std::vector<double> roots;
    std::vector<std::size_t> counts;
    std::vector<sparseres_status> statuses;
    /// The doubles of one root, and the roots that each instance has room for.
    std::size_t width = 0, room = 0;
    const double *root(std::size_t instance, std::size_t index) const { return &roots[(instance * room + index) * width]; }
};

/// One thread's workspace for a plan. It reads parameters in place, from any container of real or complex numbers with
/// data() and size(), such as std::vector, std::array or an Eigen matrix.
class Solver : public Handle<sparseres_solver, sparseres_solver_free> {
  public:
    explicit Solver(const Plan &plan, const Options &options = {})
        : Handle(sparseres_solver_new, plan.get(), options.get()),
          unknowns_(sparseres_plan_variable_count(plan.get())),
          parameters_(sparseres_plan_parameter_count(plan.get())),
          root_width_(sparseres_solver_root_width(get())) {}

    template <class Values = std::vector<double>> SolutionView solve(const Values &parameters) {
        const auto call = is_real<Values> ? sparseres_solver_solve : sparseres_solver_solve_complex;
        const sparseres_solution *solution = nullptr;
        check(call(get(), detail::doubles(parameters), detail::length(parameters), &solution));
        return {solution, unknowns_, shared_owner()};
    }

    /// Solves instances that stand one after another in memory. One that fails is incomplete, and has a warning.
    template <class Values> std::vector<SolutionView> solve_batch(const Values &parameters) {
        const auto call = is_real<Values> ? sparseres_solver_solve_batch : sparseres_solver_solve_batch_complex;
        std::vector<sparseres_status> statuses(static_cast<std::size_t>(parameters.size()) / parameters_);
        check(call(get(), detail::doubles(parameters), detail::length(parameters), statuses.data(), statuses.size()));
        std::vector<SolutionView> solutions;
        solutions.reserve(statuses.size());
        for (std::size_t k = 0; k < statuses.size(); k++)
            solutions.emplace_back(sparseres_solver_solution(get(), k), unknowns_, shared_owner());
        return solutions;
    }

    /// The same for real parameters, with room for so many roots of each instance. With one instance, this is the
    /// fastest single call.
    template <class Values> void solve_batch(const Values &parameters, std::size_t room, FlatBatch &out) {
        static_assert(is_real<Values>, "the parameters must be doubles");
        const std::size_t count = static_cast<std::size_t>(parameters.size()) / parameters_;
        out.width = root_width_;
        out.room = room;
        out.roots.resize(count * room * out.width);
        out.counts.resize(count);
        out.statuses.resize(count);
        check(sparseres_solver_solve_batch_into(get(), parameters.data(), detail::length(parameters), out.roots.data(),
                                                out.roots.size(), out.counts.data(), out.statuses.data(), count));
    }

  private:
    template <class Values> static constexpr bool is_real = std::is_same_v<detail::Element<Values>, double>;
    std::size_t unknowns_, parameters_, root_width_;
};

// The ready solvers.

using Point = std::array<double, 3>;
/// [R | t], row by row.
using Pose = std::array<double, 12>;
using Joints = std::array<double, 6>;
/// For each atom, the length of its bond to the next, and its angle in degrees.
using Bonds = std::array<std::array<double, 2>, 6>;
using Atoms = std::array<Point, 6>;

namespace detail {
template <class Row> const double *flat(const Row *rows) { return reinterpret_cast<const double *>(rows); }
template <class Row> double *flat(Row *rows) { return reinterpret_cast<double *>(rows); }
inline const char *or_null(const std::string &text) { return text.empty() ? nullptr : text.c_str(); }
}  // namespace detail

/// As sparseres_relpose_estimate gives it. `found` is the number of inliers, 0, or SPARSERES_DEGENERATE.
struct Estimate {
    std::int32_t found;
    Pose pose;
    std::optional<Pose> rival;
    std::vector<std::uint8_t> inliers;
    double threshold;
};

class RelativePose : public Handle<sparseres_relpose, sparseres_relpose_free> {
  public:
    RelativePose() : Handle(sparseres_relpose_new) {}
    /// The threshold is in radians. Zero estimates it.
    Estimate estimate(const std::vector<Point> &first, const std::vector<Point> &second, double threshold = 0) {
        if (first.size() != second.size()) throw Error(SPARSERES_INVALID_ARGUMENT, "the two cameras' lists differ in length");
        Estimate result{0, {}, Pose{}, std::vector<std::uint8_t>(first.size()), 0};
        bool has_rival = false;
        check(sparseres_relpose_estimate(get(), first.size(), detail::flat(first.data()), detail::flat(second.data()), threshold,
                                         result.pose.data(), result.inliers.data(), &result.found));
        check(sparseres_relpose_last_estimate(get(), &result.threshold, &has_rival, result.rival->data()));
        if (!has_rival) result.rival.reset();
        return result;
    }
};

/// The quaternion is x, y, z, w.
inline Pose pose_from_quaternion(const Point &position, const std::array<double, 4> &quaternion) {
    Pose pose;
    check(sparseres_pose_from_quaternion(position.data(), quaternion.data(), pose.data()));
    return pose;
}

/// A chain of named joints. `angles` is SPARSERES_DEGREES or SPARSERES_RADIANS.
class Robot : public Handle<sparseres_robot, sparseres_robot_free> {
  public:
    using Handle::Handle;
    static Robot from_table(const std::vector<std::array<double, 4>> &rows, std::int32_t form = SPARSERES_TABLE_STANDARD,
                            std::int32_t angles = SPARSERES_DEGREES) {
        return Robot(sparseres_robot_from_table, detail::flat(rows.data()), rows.size(), form, angles);
    }
    /// An empty base is the root, and an empty tip the only link without a child.
    static Robot read_urdf(const std::string &path, const std::string &base = "", const std::string &tip = "",
                           std::int32_t angles = SPARSERES_DEGREES) {
        return Robot(sparseres_robot_read_urdf, path.c_str(), detail::or_null(base), detail::or_null(tip), angles);
    }
    Robot &lock(const std::string &joint, double value) { return changed(sparseres_robot_lock(get(), joint.c_str(), value)); }
    Robot &set_limits(const std::string &joint, double lower, double upper) {
        return changed(sparseres_robot_set_limits(get(), joint.c_str(), lower, upper));
    }
    Robot &set_base(const Pose &pose) { return changed(sparseres_robot_set_base(get(), pose.data())); }
    Robot &set_tool(const Pose &pose) { return changed(sparseres_robot_set_tool(get(), pose.data())); }
    std::string warning() const { return detail::text(get(), sparseres_robot_warning); }

  private:
    Robot &changed(sparseres_status status) {
        check(status);
        return *this;
    }
};

struct ArmSolution {
    Joints joints;
    bool singular;
    double position_error, rotation_error;
};

class Arm : public Handle<sparseres_arm, sparseres_arm_free> {
  public:
    explicit Arm(const Robot &robot) : Handle(sparseres_arm_from_robot, robot.get()) {}
    void set_tolerance(double distance) { check(sparseres_arm_set_tolerance(get(), distance)); }
    Pose forward(const Joints &joints) const {
        Pose pose;
        check(sparseres_arm_forward(get(), joints.data(), pose.data()));
        return pose;
    }
    /// With joints to be near, the nearest solution comes first.
    std::vector<ArmSolution> solve(const Pose &pose, const std::optional<Joints> &nearby = std::nullopt) {
        Joints joints[SPARSERES_ARM_MOST];
        double errors[2 * SPARSERES_ARM_MOST];
        std::int32_t singular[SPARSERES_ARM_MOST], found = 0;
        check(sparseres_arm_solve_near(get(), 1, pose.data(), nearby ? nearby->data() : nullptr, detail::flat(joints), singular, errors, &found));
        std::vector<ArmSolution> solutions;
        for (int k = 0; k < found; k++) solutions.push_back({joints[k], singular[k] != 0, errors[2 * k], errors[2 * k + 1]});
        return solutions;
    }
};

struct Conformation {
    Atoms atoms;
    std::array<double, 6> dihedrals;
    /// The largest differences from the given lengths and angles, or zeros if it is exact.
    double length_error, angle_error;
    bool is_approximate() const { return length_error > 0 || angle_error > 0; }
};

struct Conformations {
    std::vector<Conformation> rigid;
    bool flexible;
};

class Ring : public Handle<sparseres_ring, sparseres_ring_free> {
  public:
    Ring() : Handle(sparseres_ring_new) {}
    /// The bonds of a ring in an XYZ, SDF or MOL file: of its only one, or of the atoms with these numbers, from 1.
    static Bonds read_bonds(const std::string &path, const std::optional<std::array<std::size_t, 6>> &numbers = std::nullopt) {
        Atoms atoms;
        Bonds bonds;
        check(sparseres_ring_read_atoms(path.c_str(), numbers ? numbers->data() : nullptr, detail::flat(&atoms)));
        check(sparseres_ring_measure(detail::flat(&atoms), detail::flat(&bonds)));
        return bonds;
    }
    void set_tolerance(double length, double angle) { check(sparseres_ring_set_tolerance(get(), length, angle)); }
    Conformations solve(const Bonds &bonds) {
        Arrays out(SPARSERES_RING_MOST);
        std::int32_t flexible = 0, found = 0;
        check(sparseres_ring_solve(get(), 1, detail::flat(&bonds), detail::flat(out.atoms.data()), detail::flat(out.dihedrals.data()),
                                   nullptr, &flexible, &found));
        check(sparseres_ring_last_errors(get(), 1, out.errors.data()));
        return {out.first(static_cast<std::size_t>(found)), flexible != 0};
    }
    /// So many evenly spaced members of each flexible family.
    std::vector<Conformation> members(const Bonds &bonds, std::size_t each) {
        std::size_t found = 0;
        check(sparseres_ring_members(get(), detail::flat(&bonds), each, 0, nullptr, nullptr, nullptr, &found));
        Arrays out(found);
        check(sparseres_ring_members(get(), detail::flat(&bonds), each, found, detail::flat(out.atoms.data()),
                                     detail::flat(out.dihedrals.data()), out.errors.data(), &found));
        return out.first(found);
    }

  private:
    struct Arrays {
        explicit Arrays(std::size_t room) : atoms(room), dihedrals(room), errors(2 * room) {}
        std::vector<Conformation> first(std::size_t count) const {
            std::vector<Conformation> all;
            for (std::size_t k = 0; k < count; k++) all.push_back({atoms[k], dihedrals[k], errors[2 * k], errors[2 * k + 1]});
            return all;
        }
        std::vector<Atoms> atoms;
        std::vector<std::array<double, 6>> dihedrals;
        std::vector<double> errors;
    };
};

}  // namespace sparseres

#endif
