#include "integrators/resolvent/krylov_integrator.h"

#include "integrators/resolvent/decades.h"
#include "integrators/resolvent/step_control.h"

namespace resolvent {

template <typename Scalar>
Ending integrate_krylov(const Task<Scalar> &task, KrylovSpace space, Vector<Scalar> &y,
                        RunProgress &progress, Observer<Scalar> &observer) {
  const Options &options = task.options;
  note_initial_norm(task, y, progress);
  if (options.step > 0)
    check_work((task.final_end - progress.time) / options.step, options);
  StepControl<Scalar> control(task, space, progress, observer);
  const double start = progress.time;
  double worth = start;
  while (progress.time < task.end) {
    const double begin = progress.time;
    const auto [end, share, work] = options.step > 0
                                        ? Decades{step_end(begin, options.step, task.end)}
                                        : cut_into_decades(task, begin, task.end, begin - start);
    ErrorBudget budget{task.planned_tolerance(), progress.carried_error, progress.largest_norm,
                       begin, task.final_end};
    budget.output_norms = task.output_norms.is_empty() ? nullptr : &task.output_norms;
    budget.least_share = share;
    const double further_worth = std::max(end, worth + work * (task.end - worth));
    control.count_as(worth, further_worth);
    const auto outcome = control.take(y, task.forcing, end, budget);
    if (!outcome.step)
      return Ending::too_expensive;
    const Assessment &assessment = outcome.assessment;
    worth = assessment.end < end ? std::max(worth, assessment.end) : further_worth;
    outcome.step->state(assessment.end, y);
    progress.largest_norm = outcome.reference_norm;
    progress.book(assessment.end, assessment.error_at_end, assessment.worst_error);
    if (budget.output_norms != nullptr)
      progress.largest_ratio = std::max(progress.largest_ratio, assessment.worst_ratio);
    if (task.measure.displacement && outcome.step->measure().lowest_frequency == 0)
      progress.horizon = task.final_end;
    observer.step_done(*outcome.step, progress);
    if (progress.time >= task.final_end)
      break;
    control.honour_stop();
    // Where the reference norm cannot rise, a missed tolerance stays missed.
    if (options.dimension == 0 && !task.norm_may_rise())
      check_tolerance(progress, options);
  }
  return Ending::done;
}

template Ending integrate_krylov(const Task<double> &, KrylovSpace, Vector<double> &, RunProgress &,
                                 Observer<double> &);
template Ending integrate_krylov(const Task<Complex> &, KrylovSpace, Vector<Complex> &,
                                 RunProgress &, Observer<Complex> &);

} // namespace resolvent
