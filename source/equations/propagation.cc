#include "equations/propagation.h"

#include "equations/lowered_pencil.h"
#include "equations/make_operator.h"
#include "integrators/norm_survey.h"

#include <utility>

namespace resolvent {
namespace {

template <typename Scalar>
Work plus_work_of(Work work, const std::unique_ptr<Operator<Scalar>> &op) {
  const SolverCounts counts = op ? op->counts() : SolverCounts();
  work.solves += counts.solves;
  work.iterations += counts.iterations;
  work.setups += counts.setups;
  return work;
}

} // namespace

void require(bool condition, const std::string &message) {
  if (!condition)
    throw Failure(Status::invalid_argument, message);
}

void check_options(const Options &options) {
  require(options.tolerance > 0 && options.tolerance < 1, "the tolerance must be between 0 and 1");
  require(options.shift >= 0 && options.step >= 0 && options.dimension >= 0 &&
              std::isfinite(options.shift + options.step),
          "shift, step and dimension must be positive, or 0 for automatic");
  require(options.memory_limit > 0, "the memory limit must be positive");
}

template <typename Scalar>
Propagation<Scalar>::Propagation(Equation equation, std::unique_ptr<Pencil> pencil)
    : is_heat_(equation == Equation::heat), pencil_(std::move(pencil)),
      op_(make_operator<Scalar>(equation, *pencil_)) {}

template <typename Scalar>
Work Propagation<Scalar>::total_work() const {
  return plus_work_of(plus_work_of(earlier_work_, op_), lowered_op_);
}

template <typename Scalar>
Work Propagation<Scalar>::work_since(const Work &before, const RunProgress &progress) const {
  const Work now = total_work();
  return {progress.steps, now.solves - before.solves, now.iterations - before.iterations,
          now.setups - before.setups, progress.largest_dimension};
}

template <typename Scalar>
Operator<Scalar> &Propagation<Scalar>::operator_for(double duration, const Options &options) {
  growth_ = {};
  if (!options.allow_growth)
    return *op_;
  require(is_heat_ && options.norm != Norm::energy,
          "only the matrices of a heat equation may grow, and in the norm l2");
  growth_ = {pencil_->logarithmic_norm(duration), duration};
  if (growth_.rate() == 0)
    return *op_;
  if (std::exchange(lowered_by_, growth_.rate()) != growth_.rate()) {
    earlier_work_ = plus_work_of(earlier_work_, std::exchange(lowered_op_, nullptr));
    lowered_pencil_ = std::make_unique<LoweredPencil>(*pencil_, -lowered_by_, 0);
    lowered_op_ = make_operator<Scalar>(Equation::heat, *lowered_pencil_);
  }
  return *lowered_op_;
}

template <typename Scalar>
Task<Scalar> Propagation<Scalar>::task_for(double tau, const Options &options) {
  check_options(options);
  require(std::isfinite(tau), "the time must be finite");
  require(tau >= 0 || op_->structure() == Structure::skew_adjoint,
          "only a skew-adjoint operator can run backwards in time");
  Task<Scalar> task(operator_for(std::abs(tau), options), std::abs(tau));
  task.direction = tau < 0 ? -1 : 1;
  task.options = options;
  task.measure = error_measure_for(task.op, options.norm, task.end);
  task.options.max_solves +=
      std::min(task.op.counts().solves, std::numeric_limits<long>::max() - options.max_solves);
  return task;
}

template <typename Scalar>
Task<Scalar> Propagation<Scalar>::task_through(const std::vector<double> &times,
                                               const Options &options) {
  require(!times.empty(), "there is no time to evolve to");
  Task<Scalar> task = task_for(times.back(), options);
  for (const double time : times) {
    require(task.direction * time >= (task.outputs.empty() ? 0 : task.outputs.back()),
            "the times must lead away from 0 in one direction");
    task.outputs.push_back(task.direction * time);
  }
  return task;
}

template <typename Scalar>
Task<Scalar> Propagation<Scalar>::task_of_phi(int j, double tau, Vector<Scalar> &y,
                                              const Options &options) {
  require(j >= 0 && j <= 20, "j must be between 0 and 20");
  Task<Scalar> task = task_for(tau, options);
  if (tau == 0) {
    y /= std::tgamma(j + 1);
  } else if (j > 0) {
    task.forcing.push_back(term(y, j, std::pow(task.end, -j), false));
    y.setZero();
  }
  return task;
}

template <typename Scalar>
ForcingTerm<Scalar> Propagation<Scalar>::term(const Vector<Scalar> &b, int j, double factor,
                                              bool folded) const {
  if (!std::isfinite(op_->norm(b)))
    throw Failure(Status::not_finite, "the data holds NaN or infinity");
  const PiecewisePolynomial monomial = PiecewisePolynomial::monomial(j - 1);
  return {std::make_shared<Load<Scalar>>(op_->as_load(b)), monomial.combined(factor, 0, monomial),
          folded && growth_.rate() == 0};
}

template <typename Scalar>
void Propagation<Scalar>::advance(Task<Scalar> task, Vector<Scalar> &y, RunProgress &progress,
                                  Observer<Scalar> &observer, const Driver<Scalar> &driver) {
  GrownObserver<Scalar> grown(observer, growth_);
  if (growth_.rate() > 0)
    task.solution_norm = [&](double time, In<Scalar> w) {
      return growth_.gain(time) * task.difference_norm(w);
    };
  double data_error = 0;
  y /= growth_.gain(0);
  try {
    while (progress.time < task.final_end) {
      if (driver) {
        Drive<Scalar> drive = driver(progress.time);
        task.forcing = std::move(drive.forcing);
        task.end = drive.end;
        data_error = std::max(data_error, drive.error);
      }
      for (ForcingTerm<Scalar> &term : task.forcing)
        term.amplitude = growth_.divided(term.amplitude, progress.time, task.end);
      integrator_.advance(task, y, progress, growth_.rate() > 0 ? grown : observer);
    }
  } catch (const Failure &) {
    y *= growth_.gain(progress.time);
    throw;
  }
  // The data's relative error is taken for that of the solution which it drives.
  progress.largest_error += data_error * progress.largest_norm;
  progress.largest_ratio += task.output_norms.is_empty() ? 0 : data_error;
}

template <typename Scalar>
void Propagation<Scalar>::run(Task<Scalar> task, Method method, Vector<Scalar> &y,
                              RunProgress &progress, Observer<Scalar> &observer,
                              const Driver<Scalar> &driver) {
  if (const std::pair wanted(method, growth_.rate()); std::exchange(made_for_, wanted) != wanted)
    integrator_ = Integrator<Scalar>(method);
  note_initial_norm(task, y, progress);
  // A caller's own time loop keeps its preconditioner from call to call.
  if (task.end > 0.5 * last_span_ && task.end < 2 * last_span_)
    progress.h = last_h_;
  if (task.options.relative_to == RelativeTo::current && (driver || !task.keeps_norm()) &&
      task.end > 0) {
    NormSurvey<Scalar> survey(
        merged_times(task.outputs, {}, 0, task.end), y.size(),
        [&](double time, In<Scalar> state) { return task.norm(time, state); }, observer);
    const auto run_silently = [&](double tolerance, Observer<Scalar> &watcher) {
      Task<Scalar> trial = task;
      trial.options.tolerance = tolerance;
      Vector<Scalar> state = y;
      RunProgress scratch = progress;
      advance(trial, state, scratch, watcher, driver);
    };
    task.output_norms = survey.find(run_silently, task.options.tolerance);
  }
  advance(task, y, progress, observer, driver);
  last_h_ = progress.h;
  last_span_ = task.end;
}

template class Propagation<double>;
template class Propagation<Complex>;

} // namespace resolvent
