#pragma once

#include "integrators/resolvent/basis_builder.h"
#include "integrators/resolvent/step_plan.h"

#include <optional>

namespace resolvent {

/// Chooses the shift, the accuracy of the solves, the dimension and the length of Krylov steps.
///
/// A step aims at the whole span and grows until its bound is within the error budget, unless its
/// StepPlan finds a cheaper way. It then goes as far as its bases can, or gives up. It starts again
/// only if its bases show that the shift is far off, or its bound that the solves were too rough.
template <typename Scalar>
class StepControl {
public:
  struct Outcome {
    /// Null if the method that Task::affordable_work stands for is cheaper.
    std::unique_ptr<KrylovStep<Scalar>> step;
    /// Not acceptable only if rounding or a fixed dimension stands in the way.
    Assessment assessment;
    double reference_norm;
  };

  StepControl(const Task<Scalar> &task, KrylovSpace space, RunProgress &progress,
              Observer<Scalar> &observer);

  /// A step from y at budget.begin towards `end`. A `correction` is a small addition to the
  /// step before it: it keeps that step's shift, and its own norm means nothing. Collective.
  Outcome take(In<Scalar> y, const Forcing<Scalar> &forcing, double end, ErrorBudget budget,
               bool correction = false);
  /// Has the work of the next step count as that of these times: in the progress, and beside the
  /// other method.
  void count_as(double begin, double end) { counted_ = {begin, end}; }
  /// Throws if the observer has asked to stop.
  void honour_stop() const { check_request(request_); }

private:
  struct Attempt;
  enum class Verdict { done, again, too_expensive };

  ShiftGoal goal_for(In<Scalar> y, const Forcing<Scalar> &forcing, double end,
                     const ErrorBudget &budget) const;
  void prepare_shift(In<Scalar> y, StepPlan &plan);
  double accuracy(const ShiftGoal &goal) const;
  BasisStatus basis_status(const BasisBuilder<Scalar> &builder) const;
  Verdict converge(BasisBuilder<Scalar> &builder, Attempt &attempt);
  bool poll(const BasisBuilder<Scalar> &builder, const Attempt &attempt);
  bool review(BasisBuilder<Scalar> &builder, Attempt &attempt);
  bool cut_on_request(BasisBuilder<Scalar> &builder, Attempt &attempt);
  Verdict cut_short(BasisBuilder<Scalar> &builder, Attempt &attempt);
  Verdict reduce_noise(BasisBuilder<Scalar> &builder, Attempt &attempt);

  const Task<Scalar> &task_;
  KrylovSpace space_;
  RunProgress &progress_;
  Observer<Scalar> &observer_;
  ErrorMeasure measure_;
  double begin_;

  /// The memory limit allows this dimension for all bases of a step together.
  Index memory_dimension_;
  bool on_profiles_;
  /// Scales the accuracy of the solves; it falls whenever they prove too rough.
  double strictness_ = 1;
  /// Falls when rounding forces folded steps to be shorter.
  double longest_step_ = infinity;
  int shortenings_left_ = 3;
  /// The length and the work of the last step that was planned as one of many, or 0.
  double last_length_ = 0;
  double last_work_ = 0;
  bool in_steps_ = false;
  /// Rises when no step is within reach of a lower shift.
  double least_shift_ = 0;
  std::pair<double, double> counted_;
  Request request_ = Request::proceed;
};

} // namespace resolvent
