#pragma once

#include "integrators/resolvent/error_budget.h"
#include "integrators/resolvent/krylov_step.h"
#include "integrators/resolvent/work_model.h"

namespace resolvent {

/// What is known of a step's error if it ends at `end`.
struct Assessment {
  double end = 0;
  double error_at_end = infinity;
  double worst_error = infinity;
  /// The largest error of an output, with what the step has inherited, over its reference.
  double worst_ratio = infinity;
  /// The inexactness over what is allowed. Above 1, no dimension is enough.
  double noise_ratio = 0;
  bool acceptable = false;
};

/// Extends the bases of a step, and evaluates its bound as often as that pays. All is collective.
template <typename Scalar>
class BasisBuilder {
public:
  BasisBuilder(const Task<Scalar> &task, KrylovStep<Scalar> &step, const ErrorBudget &budget,
               const ErrorMeasure &measure, bool norm_may_rise);

  const KrylovStep<Scalar> &step() const { return step_; }
  const ErrorBudget &budget() const { return budget_; }
  const WorkModel &model() const { return model_; }
  Index dimension() const;
  Index largest_dimension() const;
  /// The parts that are not zero.
  Index live_parts() const;
  /// The largest relative error of a solve.
  double solve_error() const;
  /// The work done so far.
  double work() const;
  /// Forecasts the dimension of all bases together from the trend of the bound.
  double dimension_needed() const { return convergence_.dimension_needed(); }

  /// Extends the basis with the largest error, within the limits on one basis and on all of them.
  /// Returns false if it cannot. `poll` is called after each solve, and ends a batch by true.
  /// `expected` is the dimension of all bases at which the step will probably be done.
  bool grow(double accuracy, Index limit_of_one, Index limit_of_all, double expected,
            const std::function<bool()> &poll);
  void grow_all_to(Index dimension, double accuracy, const std::function<bool()> &poll);
  /// Makes the bound that of the whole step again, in this measure.
  void target_whole_step(const ErrorMeasure &measure);

  /// Whether the truncation is small enough, or so close to rounding, that assess() is worth it.
  bool looks_converged() const;
  Assessment assess();
  /// The longest shorter step that the bases as they are can take, without its tail. It is sought
  /// from the length `guess` on, down to `shortest`.
  Assessment cut_short(double guess, double shortest);
  /// A step of this length, which may spend a `share` of what is left of the tolerance on its tail.
  Assessment shed_tail(double length, double share);

private:
  void target(double end, Index watched);
  void update(Index part);
  void update_reference_norm();
  Index batch_size(Index part, double expected) const;
  double allowed(double time) const;

  const Task<Scalar> &task_;
  KrylovStep<Scalar> &step_;
  ErrorBudget budget_;
  ErrorMeasure measure_;
  bool norm_may_rise_;
  WorkModel model_;
  Convergence convergence_;
  /// The outputs up to the end that the bound is for, and that end.
  Times outputs_;
  /// A few of those, at which the growth is steered.
  Times watched_;
  /// The truncation of each part (column) at each watched time (row).
  Matrix<double> truncation_;
  /// Where the norm has looked largest, and how many times have been tried for it.
  double peak_time_ = 0;
  Index norm_trials_ = 0;
};

} // namespace resolvent
