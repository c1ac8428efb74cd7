#include "integrators/resolvent/step_plan.h"

namespace resolvent {
namespace {

// Set by trial on the slit wave and on benchmarks/everyday. They change the cost of a run, and
// never its bound.

/// An estimate that the bases have passed by this factor was of too narrow a band.
constexpr double outgrown = 1.5;
/// Bases that are not done need at least so many times their dimension.
constexpr double least_growth = 1.05;
/// A shift stays unless the best is off by this factor: in a short step, whose cost hardly depends
/// on it, and in a long one, whose cost is its square.
constexpr double slack_of_short_step = 3;
constexpr double slack_of_long_step = 1.5;
/// A step is long if starting again loses this part of the work ahead, and its bases have shown
/// their band by this dimension.
constexpr double small_loss = 0.1;
constexpr double telling_basis = 20;
/// Bases up to this dimension are given up without a thought.
constexpr double cheap_basis = 16;
/// Below this part of the slowest frequency, a basis loses the digits of the small mass term.
constexpr double lowest_shift = 0.3;

} // namespace

void StepPlan::learn(const FrequencyEdge &edge, const FrequencyEdge &restarted) {
  band_ = goal_.band(edge);
  band_of_steps_ = goal_.band_in_steps(restarted, longest_basis);
}

double StepPlan::best_shift() const {
  return in_steps_ ? goal_.for_waves(band_of_steps_) : goal_.for_one_basis(band_);
}

double StepPlan::reach(const BasisStatus &now) const {
  const double whole = goal_.dimensions(now.shift, std::max(band_, 0.5 * now.shift));
  return goal_.span * std::min(now.dimension / now.parts / whole, 1.0);
}

double StepPlan::solves_in_steps(const BasisStatus &now) const {
  ShiftGoal of_states = goal_;
  of_states.on_profiles = false;
  const double shift = in_steps_ ? now.shift : of_states.for_waves(band_of_steps_);
  // Each step has a basis for its state too.
  const double bases = now.parts + (goal_.signal_frequency > 0 && !in_steps_ ? 1 : 0);
  return std::max(bases * of_states.dimensions(shift, band_of_steps_), now.dimension);
}

double StepPlan::work_in_steps(const BasisStatus &now) const {
  if (goal_.structure == Structure::self_adjoint)
    return infinity;
  if (stepping_work_ > 0)
    return std::max(stepping_work_ - now.work, 0.1 * stepping_work_);
  const double left = std::max(1 - reach(now) / goal_.span, 0.5);
  return state_model_.setup() + left * state_model_.steps(solves_in_steps(now));
}

StepPlan::Forecast StepPlan::forecast(const BasisStatus &now) const {
  const double in_full_band = now.parts * goal_.dimensions(now.shift, band_);
  double needed = std::min(now.trend, now.parts * now.model.space_dimension());
  if (now.dimension < outgrown * in_full_band)
    needed = std::min(needed, in_full_band);
  needed = std::max(needed, least_growth * now.dimension + 1);
  const double basis_work =
      needed > now.limit ? infinity : now.parts * now.model.basis(needed / now.parts) - now.work;

  const double stepping_work = work_in_steps(now);
  const double next_best = std::min(stepping_work, chebyshev_work_);
  const double spent = wasted_ + now.work;
  // A goal that keeps receding is given up at half the other method's cost. Had it been reached,
  // the run would have taken 0.8 of that or more, so either way the loss is below a factor of 2.
  const bool recedes =
      spent > 0.5 * chebyshev_work_ && basis_work > trial_work_fraction * chebyshev_work_;
  // Each dimension adds the rounding of its phases, and so one basis may be too long for the span.
  const bool rounds_off = now.dimension > longest_basis * now.parts &&
                          epsilon * goal_.span * now.shift * now.dimension > goal_.tolerance;
  const bool stays = !rounds_off && ((basis_work <= next_best && !recedes) ||
                                     (!in_steps_ && spent < trial_work_fraction * next_best));
  const Way way = stays                             ? Way::one_basis
                  : chebyshev_work_ < stepping_work ? Way::other_method
                                                    : Way::steps;
  return {way, in_steps_ ? next_best : std::min(basis_work, next_best), needed,
          basis_work <= stepping_work ? needed - now.dimension : solves_in_steps(now)};
}

bool StepPlan::should_change_shift(const BasisStatus &now, double slowest) const {
  const double best = best_shift();
  const double ratio = best / now.shift;
  const double lost = now.model.setup() + now.work;
  const Forecast ahead = forecast(now);
  if (ratio > slack_of_short_step && now.shift < lowest_shift * std::min(slowest, band_))
    return true;
  const double slack =
      lost < small_loss * ahead.work && best <= band_ && now.dimension >= telling_basis * now.parts
          ? slack_of_long_step
          : slack_of_short_step;
  if (ratio < 1 / slack)
    return lost < ahead.work || now.dimension <= cheap_basis * now.parts;
  if (ratio < slack)
    return false;
  // A low shift that is about to find all the modes is better than it looks.
  const double afresh =
      now.parts * std::min(goal_.dimensions(best, band_), 0.5 * ahead.dimension / now.parts);
  return now.model.setup() + now.parts * now.model.basis(afresh / now.parts) <
             now.parts * now.model.basis(ahead.dimension / now.parts) - now.work &&
         ahead.dimension > 3 * now.dimension;
}

} // namespace resolvent
