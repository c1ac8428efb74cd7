#pragma once

#include "integrators/resolvent/observed_spectrum.h"
#include "integrators/resolvent/work_model.h"

namespace resolvent {

/// Tells how far the bases of a step have come.
struct BasisStatus {
  const WorkModel &model;
  double shift;
  double parts;
  /// This is the dimension of all parts together.
  double dimension;
  double work;
  /// The dimension that the trend of the bound points to.
  double trend;
  /// The most that all parts together may have.
  double limit;
};

/// The three ways to the end of a step's span, and what each would cost from here: with the bases
/// that it has, in many steps, or by another method.
class StepPlan {
public:
  /// The data may have few modes, which shows only when the bound suddenly falls. So one basis is
  /// tried first, for up to this part of the cost of the alternative.
  static constexpr double trial_work_fraction = 0.3;

  enum class Way { one_basis, steps, other_method };

  struct Forecast {
    Way way;
    /// The work that is left.
    double work;
    /// The dimension at which the present bases will be done.
    double dimension;
    /// The solves that are left, if the method stays.
    double solves;
  };

  /// `stepping_work` is the work of the span at the pace of earlier steps, or 0 if there were none.
  StepPlan(const ShiftGoal &goal, const WorkModel &state_model, double stepping_work,
           double chebyshev_work)
      : goal_(goal), state_model_(state_model), stepping_work_(stepping_work),
        chebyshev_work_(chebyshev_work) {}

  const ShiftGoal &goal() const { return goal_; }
  /// From now on the shift is for many steps.
  void settle_for_steps() { in_steps_ = true; }
  bool is_in_steps() const { return in_steps_; }

  void learn(const FrequencyEdge &edge, const FrequencyEdge &restarted);
  /// Books work that has gone into nothing that the bases have.
  void waste(double work) { wasted_ += work; }
  double wasted() const { return wasted_; }

  double best_shift() const;
  /// The time that bases can follow in a full band.
  double reach(const BasisStatus &now) const;
  Forecast forecast(const BasisStatus &now) const;
  /// Whether the other method is the way to go once the bases can grow no more.
  bool is_other_method_next(const BasisStatus &now) const {
    return chebyshev_work_ < work_in_steps(now);
  }
  /// Whether it pays to start again with best_shift(). `slowest` is that of ObservedSpectrum.
  bool should_change_shift(const BasisStatus &now, double slowest) const;

private:
  double solves_in_steps(const BasisStatus &now) const;
  double work_in_steps(const BasisStatus &now) const;

  ShiftGoal goal_;
  WorkModel state_model_;
  double stepping_work_;
  double chebyshev_work_;
  bool in_steps_ = false;
  double band_ = 0;
  double band_of_steps_ = 0;
  double wasted_ = 0;
};

} // namespace resolvent
