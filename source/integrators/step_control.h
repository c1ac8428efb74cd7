#pragma once

#include "integrators/shift.h"
#include "integrators/step_growth.h"

#include <optional>

namespace resolvent {

/// Chooses the shift, the accuracy of the solves, the dimension and the length of Krylov steps.
///
/// A step aims at the whole span and grows until its bound is within the allowance. If it reaches
/// the dimension limit first, it goes as far as its basis can. It starts again only if its basis
/// shows that the shift is far off, or its bound that the solves were too rough.
template <typename Scalar>
class StepControl {
public:
  struct Outcome {
    std::unique_ptr<KrylovStep<Scalar>> step;
    /// Not acceptable only if rounding or a fixed dimension stands in the way.
    Assessment assessment;
    double reference_norm;
  };

  StepControl(const Task<Scalar> &task, Space space, Ledger &ledger, Observer<Scalar> &observer);

  /// A step from y at allowance.begin towards `end`. A `correction` is a small addition to the
  /// step before it: it keeps that step's shift, and its own norm means nothing. Collective.
  Outcome take(In<Scalar> y, const Forcing<Scalar> &forcing, double end, Allowance allowance,
               bool correction = false);
  /// Throws if the observer has asked to stop.
  void honour_stop() const { check_request(request_); }

private:
  struct Attempt;

  void prepare_shift(In<Scalar> y, Attempt &attempt);
  std::optional<Assessment> converge(StepGrowth<Scalar> &growth, const KrylovStep<Scalar> &step,
                                     Attempt &attempt);
  bool poll(const Attempt &attempt, Index dimension);
  bool revise_shift(const StepGrowth<Scalar> &growth, const KrylovStep<Scalar> &step,
                    Attempt &attempt, double slack);
  bool reduce_noise(const StepGrowth<Scalar> &growth, const KrylovStep<Scalar> &step,
                    const Assessment &assessment, Attempt &attempt);
  double accuracy(const Attempt &attempt) const;

  const Task<Scalar> &task_;
  Space space_;
  Ledger &ledger_;
  Observer<Scalar> &observer_;
  /// For all bases of a step together, from the memory limit.
  Index memory_dimension_;
  /// For one basis.
  Index work_dimension_;
  bool on_fields_;
  /// Scales the accuracy of the solves; it falls whenever they prove too rough.
  double strictness_ = 1;
  /// Falls when rounding forces folded steps to be shorter.
  double longest_step_ = infinity;
  int shortenings_left_ = 3;
  Request request_ = Request::proceed;
};

} // namespace resolvent
