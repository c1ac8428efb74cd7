#include "integrators/resolvent/decades.h"

#include "integrators/resolvent/work_model.h"

namespace resolvent {
namespace {

/// Measured on heat from a jump: a basis has one dimension more than the tolerance has digits,
/// times this power of the range.
constexpr double power_of_dimension = 0.27;
/// Smooth data needs fewer, and gains nothing from a cut. So each further step must save this much.
constexpr double worth_a_step = 0.85;
/// Beyond this range one shift loses the digits of the early outputs.
constexpr double widest_range = 1e4;

} // namespace

template <typename Scalar>
double earliest_that_counts(const Task<Scalar> &task, double begin, double end, double age) {
  const double earliest = merged_times(task.outputs, {}, begin, end).front() - begin;
  const bool is_undisturbed =
      task.op.structure() == Structure::self_adjoint &&
      std::all_of(task.forcing.begin(), task.forcing.end(), [](const ForcingTerm<Scalar> &term) {
        return term.amplitude.pieces().size() <= 1;
      });
  return is_undisturbed ? std::clamp(age, earliest, std::max(end - begin, earliest)) : earliest;
}

template <typename Scalar>
Decades cut_into_decades(const Task<Scalar> &task, double begin, double end, double age) {
  const double earliest = earliest_that_counts(task, begin, end, age);
  if (task.op.structure() == Structure::skew_adjoint || !(earliest > 1e-12 * begin))
    return {end};
  const double range = (end - begin) / earliest;
  const Options &options = task.options;
  if (earliest_that_counts(task, begin, end, infinity) < end - begin || options.shift > 0 ||
      options.dimension > 0)
    return range > widest_range ? Decades{begin + 0.1 * widest_range * earliest, 0, 0.25}
                                : Decades{end};

  const WorkModel model(task.op, false, false);
  const double digits = std::max(-std::log10(options.tolerance), 1.0);
  const auto work_of = [&](double steps) {
    // Each step after the first has a basis for its state, beside those of the loads.
    const double bases =
        steps * static_cast<double>(task.forcing.size() + 1) - (task.forcing.empty() ? 0 : 1);
    const double dimension = (digits + 1) * std::pow(range, power_of_dimension / steps);
    return steps * model.setup() + bases * model.basis(dimension);
  };
  double steps = std::max(std::ceil(std::log(range / 2) / std::log(widest_range)), 1.0);
  while (work_of(steps + 1) < worth_a_step * work_of(steps))
    ++steps;
  if (steps == 1)
    return {end};
  const double reached = (end - begin) / (task.final_end - begin);
  return {begin + earliest * std::pow(range, 1 / steps), reached / (steps + 0.25), 1 / steps};
}

template double earliest_that_counts(const Task<double> &, double, double, double);
template double earliest_that_counts(const Task<Complex> &, double, double, double);
template Decades cut_into_decades(const Task<double> &, double, double, double);
template Decades cut_into_decades(const Task<Complex> &, double, double, double);

} // namespace resolvent
