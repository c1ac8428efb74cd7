#include "integrators/integrate.h"

#include "integrators/chebyshev/chebyshev.h"
#include "integrators/classical/classical.h"
#include "integrators/resolvent/krylov_integrator.h"
#include "integrators/resolvent/step_plan.h"

#include <utility>

namespace resolvent {
namespace {

/// About a twentieth of a second, within which the models of work know nothing.
constexpr double little_work = 1e9;
/// The dimension by which a basis has shown what it will need.
constexpr double telling_dimension = 20;

std::string rounded(double number) {
  return brief(std::round(number), 6);
}

} // namespace

template <typename Scalar>
typename Integrator<Scalar>::Start Integrator<Scalar>::weigh_methods(const Task<Scalar> &task,
                                                                     const Vector<Scalar> &y,
                                                                     const RunProgress &progress) {
  const Options &options = task.options;
  if (options.shift > 0 || options.dimension > 0 || options.step > 0)
    return {{Method::resolvent, "a shift, step or dimension is set"}};
  if (progress.time >= task.end)
    return {{Method::resolvent, "no time is left to advance"}};
  Operator<Scalar> &op = task.op;
  const double span = task.end - progress.time;
  const double part = span / (task.final_end - progress.time);
  if (guessed_range_.empty())
    guessed_range_ = guess_range(op);
  const SeriesCost whole =
      predict_chebyshev(task.in_largest_norm(progress), progress.time, guessed_range_);
  if (!std::isfinite(whole.total) || whole.applications > static_cast<double>(options.max_solves))
    return {{Method::resolvent, "a Chebyshev series is out of reach"}};
  const double of_series = part * whole.total;
  const std::string series = "about " + rounded(whole.applications) + " Chebyshev terms";

  const WorkModel model(op, false, op.as_second_order() != nullptr);
  const double bases = std::max<double>(count(task.forcing), 1);
  const double setup = progress.h > 0 ? 0 : model.setup();
  const double affordable = std::max(of_series, part * little_work);
  if (setup + bases * model.basis(telling_dimension) < StepPlan::trial_work_fraction * affordable)
    return {{Method::resolvent, of_series < affordable ? "the problem is small"
                                                       : "it may well cost less than " + series},
            affordable};

  ShiftGoal goal{op.structure(), is_complex<Scalar>, span, span, options.tolerance};
  goal.signal_frequency = typical_frequency(task.forcing, progress.time, task.end);
  goal.on_profiles = op.as_second_order() != nullptr;
  const FrequencyEdge frequencies =
      op.structure() == Structure::self_adjoint ? FrequencyEdge() : task.guess_frequencies(y);
  const double band = goal.band(frequencies);
  const double solves =
      std::min(goal.dimensions(goal.for_waves(band), band), model.space_dimension());
  const bool by_series = affordable < setup + bases * model.steps(solves);
  return {{by_series ? Method::chebyshev : Method::resolvent,
           series + " cost " + (by_series ? "less" : "more") + " than about " +
               rounded(bases * solves) + " solves"},
          affordable,
          frequencies};
}

template <typename Scalar>
void Integrator<Scalar>::prepare(const Task<Scalar> &task, const Vector<Scalar> &y,
                                 const RunProgress &progress) {
  start_ = wanted_ == Method::automatic ? weigh_methods(task, y, progress) : Start{choice_};
  if (choice_.method == Method::automatic)
    choice_ = start_->choice;
}

template <typename Scalar>
void Integrator<Scalar>::advance(Task<Scalar> task, Vector<Scalar> &y, RunProgress &progress,
                                 Observer<Scalar> &observer) {
  if (!start_)
    prepare(task, y, progress);
  const Start start = *std::exchange(start_, std::nullopt);
  const bool counts = task.end - progress.time > 0.1 * task.final_end;
  const auto announce = [&](const MethodChoice &choice) {
    if (counts && choice.method != choice_.method) {
      choice_ = choice;
      observer.change_method(choice.method, choice.reason);
    }
  };
  announce(start.choice);
  const Method method = start.choice.method;
  if (method != Method::resolvent && method != Method::polynomial_krylov)
    return advance_otherwise(task, method, y, progress, observer);

  task.affordable_work = start.of_series;
  task.start_frequencies = start.frequencies;
  const long solves = task.op.counts().solves;
  const KrylovSpace space =
      method == Method::resolvent ? KrylovSpace::resolvent : KrylovSpace::polynomial;
  if (integrate_krylov(task, space, y, progress, observer) == Ending::done)
    return;
  announce({Method::chebyshev, "after " + std::to_string(task.op.counts().solves - solves) +
                                   " solves, the resolvent method had more work ahead than these "
                                   "terms, and handed over at t = " +
                                   brief(progress.time)});
  advance_otherwise(task, Method::chebyshev, y, progress, observer);
}

template <typename Scalar>
void Integrator<Scalar>::advance_otherwise(const Task<Scalar> &given, Method method,
                                           Vector<Scalar> &y, RunProgress &progress,
                                           Observer<Scalar> &observer) {
  const double begin = progress.time;
  const Task<Scalar> task = given.in_largest_norm(progress);
  if (method == Method::chebyshev) {
    integrate_chebyshev(task, range_, y, progress, observer);
  } else if (task.options.step > 0) {
    const double steps = std::ceil((task.end - begin) / task.options.step - 1e-6);
    check_work(steps, task.options);
    integrate_classical(task, method, std::max(std::lround(steps), 1L), y, progress, observer);
  } else {
    integrate_classical_to_tolerance(task, method, y, progress, observer);
  }
  given.weigh_carried_error(begin, progress);
}

template class Integrator<double>;
template class Integrator<Complex>;

} // namespace resolvent
