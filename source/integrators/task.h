#pragma once

#include "integrators/method.h"
#include "integrators/output_norms.h"
#include "krylov/approximation.h"
#include "krylov/operator.h"

#include <resolvent/integrators/options.h>

#include <memory>

namespace resolvent {

/// b(t) = Σ amplitude(t)·load in y' = A y + b(t).
template <typename Scalar>
struct ForcingTerm {
  std::shared_ptr<const Load<Scalar>> load;
  PiecewisePolynomial amplitude;
  /// Shares the basis of the state instead of getting its own. The amplitude must be a single
  /// polynomial, and of low degree, since rounding grows with it.
  bool folded = false;
};

template <typename Scalar>
using Forcing = std::vector<ForcingTerm<Scalar>>;

/// The solution during one step.
template <typename Scalar>
class Trajectory {
public:
  virtual ~Trajectory() = default;
  virtual double end() const = 0;
  virtual void state(double time, Out<Scalar> y) const = 0;
  /// A column for each time.
  virtual Matrix<Scalar> evaluate(const Functionals<Scalar> &functionals,
                                  const Times &times) const = 0;
  /// The largest error that this step may have added at any of the times.
  virtual double error_at(const Times &times) const = 0;
};

/// What is known so far of a run. With the state, it is all that a later call needs to go on.
struct RunProgress {
  double time = 0;
  /// Bounds the error of the state at `time`.
  double carried_error = 0;
  /// Bounds the error of every output so far.
  double largest_error = 0;
  double largest_norm = 0;
  long steps = 0;
  int largest_dimension = 0;
  /// The |h| of the last solves, so that a preconditioner is kept if it still suits. 0: none yet.
  double h = 0;
  /// Under RelativeTo::current: bounds the error of every output so far, over its own norm.
  double largest_ratio = 0;
  /// Beyond this time the carried error may grow: that of a displacement in proportion to the time,
  /// and under a Growth at its rate.
  double horizon = infinity;

  double relative_error() const {
    return std::max(largest_error > 0 ? largest_error / largest_norm : 0, largest_ratio);
  }
  /// Books a step that adds `error_at_end` to the state and at most `worst_error` to any output.
  void book(double end, double error_at_end, double worst_error);
};

/// An integrator stops short of the end if it would exceed Task::affordable_work.
enum class Ending { done, too_expensive };

enum class Request { proceed, finish_step, stop };

/// A setting that would make a run cheaper.
struct Remedy {
  /// Norm::l2 in place of a wave's energy.
  bool l2;
  double tolerance;
  /// The work now over the work then.
  double gain;
};

/// Is called on all ranks, and must answer the same on all.
template <typename Scalar>
class Observer {
public:
  virtual ~Observer() = default;
  /// Called between solves with the time that the work so far is worth.
  virtual Request poll(double /*time*/) { return Request::proceed; }
  /// Called when more is known of the work ahead, in the units of Costs.
  virtual void foresee(double /*work*/, const std::vector<Remedy> & /*remedies*/) {}
  /// Called when the work so far is given up for another method, and progress starts anew.
  virtual void change_method(Method /*method*/, const std::string & /*reason*/) {}
  /// Called when the steps so far are given up, and the run is back at its start.
  virtual void start_over(const std::string & /*reason*/) {}
  /// `progress` already includes the step.
  virtual void step_done(const Trajectory<Scalar> & /*step*/, const RunProgress & /*progress*/) {}
};

/// The part of the tolerance that a run plans to use. The rest lets it be extended later.
constexpr double default_share = 0.9;
/// The dimension of the steps into which a run is cut if one basis cannot serve it.
constexpr Index longest_basis = 240;

template <typename Scalar>
bool is_own_norm(const Operator<Scalar> &op, Norm norm) {
  return norm == Norm::automatic || norm == op.norms().own_norm();
}

/// y' = direction·A y + b(t), from the time reached to `end`.
template <typename Scalar>
struct Task {
  Task(Operator<Scalar> &op, double end) : op(op), end(end), final_end(end) {}

  Operator<Scalar> &op;
  double end;
  /// Where the run ends, of which this task may be a part. The tolerance must last until then.
  double final_end;
  double direction = 1;
  Forcing<Scalar> forcing;
  /// The times at which the tolerance must hold.
  Times outputs;
  /// Further times at which the observer will look at the solution.
  Times samples;
  /// The norm of the solution, where y is only a part of it.
  std::function<double(double, In<Scalar>)> solution_norm;
  Options options;
  /// How errors are measured; see error_measure_for().
  ErrorMeasure measure;
  /// There are none unless the tolerance refers to the current norm.
  OutputNorms output_norms;
  double planned_share = default_share;
  /// The relative accuracy of every solve. 0: what the tolerance needs.
  double solve_accuracy = 0;
  /// What another method would cost from here to `end`, in the units of Costs.
  double affordable_work = infinity;
  /// guess_frequencies() of the first state, if that has been asked already.
  FrequencyEdge start_frequencies;

  double planned_tolerance() const { return planned_share * options.tolerance; }
  double norm(double time, In<Scalar> y) const {
    return solution_norm ? solution_norm(time, y) : difference_norm(y);
  }
  bool norm_may_rise() const {
    return !forcing.empty() || solution_norm || !is_own_norm(op, options.norm);
  }
  bool keeps_norm() const { return op.structure() == Structure::skew_adjoint && !norm_may_rise(); }
  double difference_norm(In<Scalar> y) const {
    const double own = op.norm(y);
    return is_own_norm(op, options.norm) || !std::isfinite(own) ? own : op.norms().other_norm(y);
  }
  FrequencyEdge guess_frequencies(In<Scalar> y) const {
    return op.guesses().frequencies(y, measure.displacement ? final_end : 0);
  }
  /// For the methods that know only the largest norm: this task, with the tolerance that all
  /// outputs to come need in that norm.
  Task in_largest_norm(const RunProgress &progress) const {
    Task scaled = *this;
    if (!output_norms.is_empty())
      scaled.options.tolerance *= output_norms.least_from(std::nextafter(progress.time, infinity)) /
                                  std::max(output_norms.largest(), progress.largest_norm);
    return scaled;
  }
  /// After such a method has run from `begin`, holds its error against those outputs.
  void weigh_carried_error(double begin, RunProgress &progress) const {
    if (!output_norms.is_empty() && progress.carried_error > 0)
      progress.largest_ratio = std::max(
          progress.largest_ratio,
          progress.carried_error / output_norms.least_from(std::nextafter(begin, infinity)));
  }
};

/// The measure of errors in a norm during a run. Throws if the operator does not have it.
/// Collective.
template <typename Scalar>
ErrorMeasure error_measure_for(Operator<Scalar> &op, Norm norm, double run_length);

/// The times in (begin, end].
Times times_between(const Times &times, double begin, double end);
/// The outputs and samples after `begin`, and the end.
Times merged_times(const Times &outputs, const Times &samples, double begin, double end);
/// The first and the last of the times, and some between them, closer together at the start.
Times thinned(const Times &times, Index most);
/// The end of a step of at most `step` (0: any length) from `begin`, without a sliver left over.
double step_end(double begin, double step, double end);
/// Throws if `solves` is above the limit of the options.
void check_work(double solves, const Options &options);
/// Throws on Request::stop.
void check_request(Request request);
/// Throws if the bound so far is above the tolerance.
void check_tolerance(const RunProgress &progress, const Options &options);

/// Checks that the state is finite and notes its norm in `progress`.
template <typename Scalar>
void note_initial_norm(const Task<Scalar> &task, const Vector<Scalar> &y, RunProgress &progress) {
  const double norm = task.norm(progress.time, y);
  if (!std::isfinite(norm))
    throw Failure(Status::not_finite, "the data holds NaN or infinity");
  progress.largest_norm = std::max(progress.largest_norm, norm);
}

} // namespace resolvent
