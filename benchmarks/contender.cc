// One timed run of one method on one problem; benchmarks/run drives it.
//
//     contender NAME SETTING REFERENCE FILE.prm [--set ...]
//     contender bandwidth
//
// SETTING is a tolerance or a number of steps. The NAME `reference` writes the file REFERENCE,
// which the others are measured against. `export` writes the matrix and the start for SciPy beside
// it, and `import` measures what SciPy has put there. The error is the largest at Time/Output times
// and the end.

#include "analysis/initial_data.h"
#include "analysis/transient/evolution.h"
#include "app/command_line.h"
#include "app/runtime.h"
#include "base/stopwatch.h"
#include "equations/make_operator.h"
#include "input/machine.h"
#include "integrators/classical/classical.h"
#include "output/atomic_file.h"
#include "peers.h"
#include "studies/reference_solution.h"
#include "system/make_system.h"

#include <nlohmann/json.hpp>

#include <fstream>
#include <iostream>

namespace resolvent::benchmarks {
namespace {

template <typename T>
void write_array(const std::string &path, const T *values, Index size) {
  write_file(path, {reinterpret_cast<const char *>(values), size * sizeof(T)});
}

Vector<double> read_vector(const std::string &path, Index size) {
  Vector<double> values(size);
  if (!std::ifstream(path).read(reinterpret_cast<char *>(values.data()), size * 8))
    throw InputError("cannot read " + path);
  return values;
}

/// The lumped wave operator on (s·u, v). With s near its norm the two blocks are balanced, without
/// which the peers that work in the Euclidean norm would take far longer.
struct BalancedWave {
  explicit BalancedWave(Pencil &pencil) : half(pencil.size()), generator(2 * half, 2 * half) {
    const LocalMatrix stiffness = pencil.mass_diagonal().cwiseInverse().asDiagonal() *
                                  dynamic_cast<SparsePencil &>(pencil).stiffness().local_rows();
    scale = std::sqrt((stiffness.cwiseAbs() * Vector<double>::Ones(half)).maxCoeff());
    std::vector<Eigen::Triplet<double>> entries;
    for (Index i = 0; i < half; ++i) {
      entries.emplace_back(i, half + i, scale);
      for (LocalMatrix::InnerIterator entry(stiffness, i); entry; ++entry)
        entries.emplace_back(half + i, entry.col(), -entry.value() / scale);
    }
    generator.setFromTriplets(entries.begin(), entries.end());
  }

  Index half;
  LocalMatrix generator;
  double scale;
};

/// Keeps the states at some times.
class Outputs : public Observer<double> {
public:
  Outputs(Times times, Index size) : times(std::move(times)), states(size, count(this->times)) {}

  void step_done(const Trajectory<double> &step, const RunProgress & /*progress*/) override {
    for (; kept_ < count(times) && times[kept_] <= step.end(); ++kept_)
      step.state(times[kept_], states.col(kept_));
  }

  Times times;
  Matrix<double> states;

private:
  Index kept_ = 0;
};

class Contest {
public:
  Contest(const Problem &problem, std::string reference)
      : problem_(problem), all_(problem.parameters()), reference_(std::move(reference)),
        owner_(make_system(problem, problem.level())), loads_(problem, system_),
        op_(make_operator<double>(all_.model.equation, system_.pencil())),
        start_(initial_data(loads_)), y_(to_state<double>(start_)),
        outputs_(merged_times(all_.time.output_times, {}, 0, all_.time.end), y_.size()) {}

  nlohmann::json run(const std::string &name, double setting) {
    const Stopwatch watch;
    if (name == "reference")
      make_reference(setting);
    else if (name == "slepc" || name == "export" || name == "import")
      on_explicit_matrix(name, setting);
    else if (name == "sundials")
      with_sundials(setting);
    else if (name == "fixed-steps")
      adapt(all_.solver.tolerance, all_.time.end / setting);
    else if (name == "steps")
      step(std::lround(setting));
    else if (name == "damped-steps")
      step_with_damped_start(std::lround(setting));
    else
      adapt(setting);
    result_["seconds"] = watch.seconds();
    result_["memory"] = peak_memory(problem_.communicator());
    result_["dofs"] = space_.size().dofs;
    result_["error"] = largest_error();
    return result_;
  }

private:
  double largest_error() {
    const Vector<double> all = read_vector(reference_, outputs_.states.size());
    double norm = op_->norm(to_state<double>(start_));
    Vector<double> errors(outputs_.states.cols());
    for (Index k = 0; k < outputs_.states.cols(); ++k) {
      const auto reference = all.segment(k * y_.size(), y_.size());
      norm = std::max(norm, op_->norm(reference));
      errors[k] = op_->norm(outputs_.states.col(k) - reference);
    }
    return errors.maxCoeff<Eigen::PropagateNaN>() / norm;
  }

  void make_reference(double tolerance) {
    if (system_.modes())
      outputs_.states = reference_solution(system_, 0, all_.time.end, y_, problem_.memory_limit());
    else
      adapt(tolerance);
    write_array(reference_, outputs_.states.data(), outputs_.states.size());
  }

  /// For a problem without sources or prescribed values.
  void with_sundials(double tolerance) {
    const ChangingTerms &terms = loads_.changing_terms();
    ChangingSystem system{system_.pencil(),
                          all_.model.structure(),
                          {},
                          [&](double time, const State &u) {
                            return terms.tangent(time, {space_.to_nodes(u.col(0))});
                          },
                          {}};
    if (!terms.is_empty())
      system.load = [&](double time, const State &u, const State & /*rate*/) -> Matrix<double> {
        return space_.to_load(terms.load(time, {space_.to_nodes(u.col(0))}, {}));
      };
    const SolverCounts counts =
        run_sundials(system, outputs_.times, tolerance, y_, outputs_.states);
    result_ = {
        {"solves", counts.solves}, {"iterations", counts.iterations}, {"setups", counts.setups}};
  }

  void adapt(double tolerance, double step = 0) {
    Strategy strategy(problem_);
    strategy.options.tolerance = tolerance;
    strategy.options.step = step;
    evolve(strategy);
  }

  void evolve(Strategy strategy) {
    strategy.outputs = outputs_.times;
    Evolution<double> evolution(loads_, strategy, start_);
    Observer<double> nobody;
    const bool is_one_output = outputs_.times.size() == 1;
    evolution.advance(is_one_output ? nobody : outputs_);
    if (is_one_output)
      outputs_.states = evolution.state();
    result_ = {{"method", name_of(evolution.method().method)},
               {"solves", evolution.counts().solves},
               {"iterations", evolution.counts().iterations},
               {"setups", evolution.counts().setups},
               {"setup_seconds", evolution.counts().setup_seconds},
               {"solve_seconds", evolution.counts().solve_seconds},
               {"bound", evolution.progress().relative_error()}};
  }

  /// The errors of the solves do not all add up, so they may be rougher than a bound would allow.
  double accuracy_for(long steps) const {
    return all_.solver.tolerance / static_cast<double>(steps);
  }

  void step(long steps) {
    Strategy strategy(problem_);
    strategy.options.step = all_.time.end / static_cast<double>(steps);
    strategy.solve_accuracy = accuracy_for(steps);
    evolve(strategy);
  }

  /// Heat without sources, in so many equal steps from each output to the next. The start is
  /// Rannacher's: four half steps of implicit Euler, with the same matrix.
  void step_with_damped_start(long steps) {
    Task<double> task(*op_, 2 * outputs_.times.front() / static_cast<double>(steps));
    task.final_end = all_.time.end;
    task.options = Strategy(problem_).options;
    task.solve_accuracy = accuracy_for(steps);
    RunProgress progress;
    Observer<double> nobody;
    integrate_classical(task, Method::implicit_euler, 4, y_, progress, nobody);
    for (Index k = 0; k < count(outputs_.times); ++k) {
      task.end = outputs_.times[k];
      integrate_classical(task, all_.solver.method, k == 0 ? steps - 2 : steps, y_, progress,
                          nobody);
      outputs_.states.col(k) = y_;
    }
    result_ = {{"solves", op_->counts().solves}, {"iterations", op_->counts().iterations}};
  }

  void on_explicit_matrix(const std::string &name, double tolerance) {
    const BalancedWave wave(system_.pencil());
    y_.head(wave.half) *= wave.scale;
    if (name == "slepc") {
      const double length = y_.norm();
      y_ /= length;
      result_["steps"] = run_slepc(wave.generator, all_.time.end, tolerance, y_);
      y_ *= length;
    } else if (name == "import") {
      y_ = read_vector(reference_ + ".end", y_.size());
    } else {
      const LocalMatrix matrix = all_.time.end * wave.generator;
      write_array(reference_ + ".offsets", matrix.outerIndexPtr(), matrix.rows() + 1);
      write_array(reference_ + ".columns", matrix.innerIndexPtr(), matrix.nonZeros());
      write_array(reference_ + ".values", matrix.valuePtr(), matrix.nonZeros());
      write_array(reference_ + ".start", y_.data(), y_.size());
    }
    y_.head(wave.half) /= wave.scale;
    outputs_.states = y_;
  }

  const Problem &problem_;
  const Parameters &all_;
  std::string reference_;
  std::unique_ptr<System> owner_;
  System &system_ = *owner_;
  const Space &space_ = system_.space();
  LoadCase loads_;
  std::unique_ptr<Operator<double>> op_;
  Components start_;
  Vector<double> y_;
  Outputs outputs_;
  nlohmann::json result_;
};

nlohmann::json compete(const Communicator &world, const std::vector<std::string> &arguments) {
  if (arguments.at(0) == "bandwidth") {
    const Bandwidths bandwidths = measure_bandwidths();
    return {{"triad", bandwidths.triad}, {"smoother", bandwidths.smoother}};
  }
  const Stopwatch watch;
  const std::string &reference = arguments.at(2);
  const CommandLine command = parse_command_line({arguments.begin() + 3, arguments.end()});
  std::vector<Assignment> assignments = read_parameter_file(command.file);
  assignments.insert(assignments.end(), command.assignments.begin(), command.assignments.end());
  std::vector<std::string> notes;
  const Problem problem(
      world, make_parameters(collect_settings(command.file.string(), assignments, notes), notes));
  Contest contest(problem, reference);
  const double assembly = watch.seconds();
  nlohmann::json result = contest.run(arguments[0], std::stod(arguments[1]));
  result["assembly"] = assembly;
  return result;
}

} // namespace
} // namespace resolvent::benchmarks

int main(int argc, char **argv) {
  const resolvent::Runtime runtime(argv[0]);
  try {
    std::cout << resolvent::benchmarks::compete(runtime.world(), {argv + 1, argv + argc}) << '\n';
    return 0;
  } catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
