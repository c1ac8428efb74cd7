#pragma once

#include "integrators/observed_spectrum.h"
#include "integrators/work_model.h"

namespace resolvent {

/// How far the bases of a step have come.
struct Standing {
  const WorkModel &model;
  double shift;
  double parts;
  /// Of all parts together.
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
  /// A band of few modes shows only when the bound suddenly falls. So much of what the next best
  /// way would cost is staked on that.
  static constexpr double stake = 0.3;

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

  /// `of_steps` is the work of the span at the pace of earlier steps, or 0 if there were none.
  StepPlan(const ShiftGoal &goal, const WorkModel &of_states, double of_steps, double of_other)
      : goal_(goal), of_states_(of_states), of_steps_(of_steps), of_other_(of_other) {}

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
  double reach(const Standing &standing) const;
  Forecast forecast(const Standing &standing) const;
  /// Whether the other method is the way to go once the bases can grow no more.
  bool is_other_method_next(const Standing &now) const { return of_other_ < work_in_steps(now); }
  /// Whether it pays to start again with best_shift(). `slowest` is that of ObservedSpectrum.
  bool should_change_shift(const Standing &standing, double slowest) const;

private:
  double solves_in_steps(const Standing &now) const;
  double work_in_steps(const Standing &now) const;

  ShiftGoal goal_;
  WorkModel of_states_;
  double of_steps_;
  double of_other_;
  bool in_steps_ = false;
  double band_ = 0;
  double band_of_steps_ = 0;
  double wasted_ = 0;
};

} // namespace resolvent
