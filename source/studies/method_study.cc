#include "analysis/analysis.h"
#include "analysis/initial_data.h"
#include "analysis/transient/evolution.h"
#include "equations/make_operator.h"
#include "input/text.h"
#include "integrators/chebyshev/chebyshev.h"
#include "integrators/classical/classical.h"
#include "integrators/resolvent/shift.h"
#include "krylov/arnoldi_approximation.h"
#include "studies/reference_solution.h"
#include "studies/study.h"
#include "system/make_system.h"

namespace resolvent {
namespace {

constexpr std::size_t error_table = 0;
constexpr std::size_t rate_table = 1;
constexpr double missing = std::numeric_limits<double>::quiet_NaN();

std::string cell(double value) {
  return std::isnan(value) ? "" : to_text(value);
}

/// The slope of the least-squares line through the last three quarters of a curve on logarithmic
/// axes, as far as it is above `floor`.
double fitted_rate(std::vector<double> errors, double floor) {
  while (!errors.empty() && !(errors.back() > floor && std::isfinite(errors.back())))
    errors.pop_back();
  const Index first = count(errors) / 4;
  const Index points = count(errors) - first;
  if (points < 3)
    return missing;
  Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(points, static_cast<double>(first + 1),
                                               static_cast<double>(errors.size()))
                         .log();
  const Eigen::ArrayXd y = Eigen::ArrayXd::Map(errors.data() + first, points).log();
  x -= x.mean();
  return -(x * y).sum() / x.square().sum();
}

/// All curves of one discretisation and one value of q.
template <typename Scalar>
class Comparison {
public:
  Comparison(const Job &job, StudyLog &log, const Level &level)
      : job_(job), all_(job.parameters()), log_(log), equation_(all_.model.equation),
        time_(all_.time.end), owner_(make_system(job.problem(), level)),
        loads_(job.problem(), system_, level.constants), meter_(new_operator()),
        start_(to_state<Scalar>(initial_data(loads_))),
        q_(level.constants.count("q") > 0 ? level.constants.at("q") : missing) {
    job.console().say(describe(all_, space_.size(), job.communicator().size()) +
                      (std::isnan(q_) ? "" : ", q = " + brief(q_)));
    if (all_.study.lead_time > 0)
      start_ = reference_solution(system_, 0, all_.study.lead_time, start_,
                                  job.problem().memory_limit());
    homogeneous_ = evolve(Method::resolvent, 0.1, 0).is_homogeneous();
  }

  void krylov_study() {
    if (!homogeneous_)
      job_.console().note("a krylov study measures φ_j(τA)v, so it leaves out the sources, the "
                          "boundary values and the nonlinearity");
    for (const int j : all_.study.phi_indices) {
      reference_ = reference_solution(system_, j, time_, start_, job_.problem().memory_limit());
      for (const Method method : all_.study.methods)
        if (method == Method::resolvent || method == Method::automatic)
          for (const double shift : shifts())
            dimension_curve(Method::resolvent, shift, j);
        else if (method == Method::polynomial_krylov)
          dimension_curve(method, missing, j);
        else if (method == Method::chebyshev)
          term_curve(j);
        else if (j == 0)
          step_curve(method);
    }
  }

  void work_study() {
    const std::vector<double> &tolerances = all_.study.tolerances;
    if (homogeneous_) {
      reference_ = reference_solution(system_, 0, time_, start_, job_.problem().memory_limit());
    } else {
      double finest = all_.solver.tolerance;
      for (const double tolerance : tolerances)
        finest = std::min(finest, tolerance);
      job_.console().note(
          "with sources, the reference is a run of the resolvent method at the tolerance " +
          brief(finest / 100));
      Evolution<Scalar> reference = evolve(Method::resolvent, finest / 100, 0);
      reference.advance(nobody_);
      reference_ = to_state<Scalar>(reference.solution().unknowns);
    }
    for (const Method method : all_.study.methods) {
      if (is_classical(method)) {
        for (const int steps : all_.study.steps)
          whole_run(method, missing, steps);
        continue;
      }
      for (const double shift :
           method == Method::resolvent && homogeneous_ ? shifts() : std::vector<double>{0})
        if (shift > 0 || (tolerances.empty() && method == Method::resolvent && homogeneous_))
          dimension_curve(method, shift, 0);
        else
          for (const double tolerance : tolerances)
            whole_run(method, tolerance, 0);
    }
  }

private:
  struct Sample {
    Method method;
    long n;
    double seconds;
    long solves;
    double shift = missing;
    int j = 0;
    double bound = missing;
    double tolerance = missing;
  };

  /// Each curve pays for its own preconditioner.
  std::unique_ptr<Operator<Scalar>> new_operator() const {
    return make_operator<Scalar>(equation_, system_.pencil());
  }

  std::vector<double> shifts() const {
    return all_.study.shifts.empty() ? std::vector<double>{all_.solver.shift} : all_.study.shifts;
  }

  double solve_accuracy() const {
    return all_.solver.linear_tolerance > 0 ? all_.solver.linear_tolerance : 1e-13;
  }

  Evolution<Scalar> evolve(Method method, double tolerance, double step) const {
    Strategy strategy(job_.problem());
    strategy.method = method;
    strategy.removes_offsets = false;
    strategy.options.tolerance = tolerance;
    strategy.options.step = step;
    strategy.options.shift = strategy.options.dimension = 0;
    return {loads_, strategy, to_components(equation_, start_)};
  }

  /// Writes a row, and returns its error. The approximation is overwritten.
  double record(const Sample &point, Vector<Scalar> &approximation) {
    const double initial_norm = meter_->norm(start_);
    log_.describe_last(space_.size(), name_of(point.method), point.bound / initial_norm,
                       initial_norm, meter_->norm(approximation));
    approximation -= reference_;
    double error = meter_->norm(approximation);
    error = std::isnan(error) ? infinity : error;
    const double euclidean =
        std::isinf(error) ? error : std::sqrt(job_.communicator().sum(approximation.squaredNorm()));
    log_.add(error_table, {name_of(point.method), std::to_string(space_.size().dofs), cell(q_),
                           std::to_string(point.n), cell(error), cell(euclidean),
                           brief(point.seconds, 5), cell(point.shift), std::to_string(point.j),
                           cell(point.bound), std::to_string(point.solves), cell(point.tolerance)});
    return error;
  }

  /// `next` computes the approximation for n = 1, 2, ..., or returns nothing if there is no more.
  void curve(const std::function<std::optional<Sample>(long, Vector<Scalar> &)> &next) {
    Vector<Scalar> approximation(start_.size());
    std::vector<double> errors;
    Sample last{};
    job_.console().start_progress();
    for (long n = 1; n <= all_.study.dimension; ++n) {
      const std::optional<Sample> point = next(n, approximation);
      if (!point)
        break;
      const bool cumulative = point->method < Method::chebyshev;
      log_.count_solves(point->solves - (cumulative ? last.solves : 0));
      last = *point;
      errors.push_back(record(last, approximation));
      if (last.seconds > 2)
        job_.console().progress(static_cast<double>(n) / all_.study.dimension,
                                "n = " + std::to_string(n));
    }
    if (errors.empty())
      all_.data.initial[0].fail("a study needs an initial state whose norm is not 0");
    const double rate = fitted_rate(errors, 1e-12 * meter_->norm(start_));
    const double theorem = last.method == Method::resolvent ? (last.j + q_) / 2 : missing;
    log_.add(rate_table, {name_of(last.method), std::to_string(space_.size().dofs), cell(q_),
                          cell(last.shift), std::to_string(last.j), cell(rate), cell(theorem)});
    job_.console().say("  " + name_of(last.method) +
                       (std::isnan(last.shift) ? "" : ", shift " + brief(last.shift)) +
                       ", j = " + std::to_string(last.j) + ": error " + brief(errors.back()) +
                       " at n = " + std::to_string(last.n) + " after " +
                       duration_text(last.seconds) +
                       (std::isnan(rate) ? "" : "; rate " + brief(rate)) +
                       (std::isnan(theorem) ? "" : " (theorem: " + brief(theorem) + ")"));
  }

  double automatic_shift() const {
    const ShiftGoal goal{meter_->structure(), is_complex<Scalar>, time_, time_,
                         all_.solver.tolerance};
    const double best = time_ * goal.for_waves(goal.band(meter_->guesses().frequencies(start_, 0)));
    // A basis much smaller than the shift has not yet begun to converge.
    return *to_number(brief(std::min(best, 0.7 * all_.study.dimension)));
  }

  void dimension_curve(Method method, double shift, int j) {
    const bool resolvent = method == Method::resolvent;
    const double gamma = !resolvent ? 1 : shift > 0 ? shift : automatic_shift();
    const Stopwatch setup;
    const std::unique_ptr<Operator<Scalar>> op = new_operator();
    ArnoldiApproximation<Scalar> krylov(
        *op, resolvent ? KrylovSpace::resolvent : KrylovSpace::polynomial, time_ / gamma, start_,
        Response::phi(j));
    double seconds = setup.seconds();
    curve([&](long n, Vector<Scalar> &y) -> std::optional<Sample> {
      if (krylov.exhausted())
        return std::nullopt;
      const Stopwatch watch;
      krylov.extend(solve_accuracy());
      krylov.project(gamma, gamma, {});
      seconds += watch.seconds();
      // The response is γ^j φ_j(γ hA).
      const double scale = std::pow(gamma, -j);
      y.setZero();
      krylov.add_to(gamma, y);
      y *= scale;
      const double bound = scale * (krylov.truncation({gamma})[0] + krylov.inexactness({gamma})[0]);
      return Sample{method, n, seconds, op->counts().solves, resolvent ? gamma : missing, j, bound};
    });
  }

  void term_curve(int j) {
    const std::unique_ptr<Operator<Scalar>> op = new_operator();
    ChebyshevSeries<Scalar> series(*op, j);
    curve([&](long n, Vector<Scalar> &y) {
      const Stopwatch watch;
      const long before = op->counts().solves;
      auto sum = series.sum(time_, start_, n, solve_accuracy());
      y = sum.value;
      return Sample{Method::chebyshev, n, watch.seconds(), op->counts().solves - before,
                    missing,           j, sum.error};
    });
  }

  void step_curve(Method method) {
    curve([&](long n, Vector<Scalar> &y) {
      const Stopwatch watch;
      const std::unique_ptr<Operator<Scalar>> op = new_operator();
      Task<Scalar> task(*op, time_);
      task.solve_accuracy = solve_accuracy();
      RunProgress progress;
      y = start_;
      if (!is_stable([&] { integrate_classical(task, method, n, y, progress, nobody_); }))
        y.setConstant(infinity);
      return Sample{method, n, watch.seconds(), op->counts().solves};
    });
  }

  static bool is_stable(const std::function<void()> &advance) {
    try {
      advance();
    } catch (const Failure &failure) {
      if (failure.status() != Status::not_finite)
        throw;
      return false;
    }
    return true;
  }

  void whole_run(Method method, double tolerance, int steps) {
    const Stopwatch watch;
    Evolution<Scalar> evolution = steps > 0 ? evolve(method, all_.solver.tolerance, time_ / steps)
                                            : evolve(method, tolerance, 0);
    const bool stable = is_stable([&] { evolution.advance(nobody_); });
    Sample point{method, steps, watch.seconds(), evolution.counts().solves};
    if (steps == 0) {
      point.n = evolution.progress().largest_dimension;
      point.bound = evolution.progress().largest_error;
      point.tolerance = tolerance;
    }
    Vector<Scalar> y = to_state<Scalar>(evolution.solution().unknowns);
    if (!stable)
      y.setConstant(infinity);
    log_.count_solves(point.solves);
    const double error = record(point, y);
    job_.console().say(
        "  " + name_of(method) +
        (steps > 0 ? ", " + std::to_string(steps) + " steps" : ", tolerance " + brief(tolerance)) +
        ": error " + brief(error) + " after " + std::to_string(point.solves) + " solves and " +
        duration_text(point.seconds));
  }

  const Job &job_;
  const Parameters &all_;
  StudyLog &log_;
  Equation equation_;
  double time_;
  std::unique_ptr<System> owner_;
  System &system_ = *owner_;
  const Space &space_ = system_.space();
  LoadCase loads_;
  /// This operator serves only for norms.
  std::unique_ptr<Operator<Scalar>> meter_;
  Vector<Scalar> start_;
  Vector<Scalar> reference_;
  double q_;
  bool homogeneous_ = true;
  Observer<Scalar> nobody_;
};

template <typename Scalar>
void compare(const Job &job, StudyLog &log, const Level &level) {
  Comparison<Scalar> comparison(job, log, level);
  if (job.parameters().study.type == StudyType::krylov)
    comparison.krylov_study();
  else
    comparison.work_study();
}

} // namespace

Json run_method_study(const Job &job) {
  StudyLog log(
      job, {{"errors.csv",
             {"method", "dofs", "q", "n", "error", "euclidean_error", "seconds", "shift", "j",
              "bound", "solves", "tolerance"}},
            {"rates.csv", {"method", "dofs", "q", "shift", "j", "fitted_rate", "theorem_rate"}}});
  for (Level level : study_levels(job.problem()))
    for (const Constants &constants : study_constants(job.parameters())) {
      level.constants = constants;
      log.part([&] {
        if (job.parameters().model.structure().is_complex())
          compare<Complex>(job, log, level);
        else
          compare<double>(job, log, level);
      });
    }
  return log.finish();
}

} // namespace resolvent
