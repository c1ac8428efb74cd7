#pragma once

#include "nonlinear/frozen_operator.h"

namespace resolvent {

/// An iteration that stalls below this relative change has met the rounding of its loads.
constexpr double rounding_of_change = 1e5 * epsilon;

/// Steps of about this length without a basis would be cheaper. The stepper's state stays valid.
struct NoLastingBasis {
  double length;
};

struct StepperSetting {
  /// The relative error that the run would have if no error grew, roughly.
  double accuracy;
  /// This is the length of the whole run.
  double span;
  /// Its step, shift, norm, reference and memory limit count.
  Options options;
  /// This is the accuracy of each solve, or 0.
  double solve_accuracy;
  /// A norm that the solution is known to have, of which the state may be only a part.
  std::function<double()> known_norm;
  /// Is called between solves, and may throw.
  std::function<void()> poll;
  /// Whether a stepper may throw NoLastingBasis.
  bool may_resign = false;
};

/// One solution of a ChangingSystem, step by step. All but the accessors is collective.
class Stepper {
public:
  virtual ~Stepper() = default;

  /// What it has learnt of the problem stays.
  virtual void start(double time, const State &state) = 0;
  /// One step, which does not pass `latest` and is not much longer than `longest`. Throws
  /// Status::tolerance_not_reached if none will do.
  virtual void step(double latest, double longest) = 0;

  /// These are the ends of the last step, or both the time of the start.
  double begin() const { return begin_; }
  double end() const { return end_; }
  /// During that step the state is these vectors times these coordinates.
  virtual Eigen::Ref<const Matrix<double>> vectors() const = 0;
  virtual Matrix<double> coordinates(double time) const = 0;
  State state(double time) const { return vectors() * coordinates(time); }

protected:
  void set_step(double begin, double end) {
    begin_ = begin;
    end_ = end;
  }
  /// The length, or one that the time can still tell from 0.
  double resolvable(double length) const { return std::max(length, 8 * epsilon * std::abs(end_)); }
  /// Throws unless a step of this length is still worth trying.
  void check_length(double length, double span, const ChangingSystem &system) const {
    if (length > std::max(1e-20 * span, 16 * epsilon * std::abs(end_)))
      return;
    const std::string complaint = system.complaint();
    throw Failure(Status::tolerance_not_reached,
                  "no step from t = " + brief(end_, 6) + " succeeds" +
                      (complaint.empty() ? "; the solution may blow up there, or a term may jump "
                                           "with u, which a steep tanh in its place would mend"
                                         : ", since " + complaint));
  }

private:
  double begin_ = 0;
  double end_ = 0;
};

} // namespace resolvent
