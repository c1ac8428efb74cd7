#include "integrators/krylov_integrator.h"

#include "integrators/decades.h"
#include "integrators/step_control.h"

namespace resolvent {

template <typename Scalar>
Ending integrate_krylov(const Task<Scalar> &task, Space space, Vector<Scalar> &y, Ledger &ledger,
                        Observer<Scalar> &observer) {
  const Options &options = task.options;
  open_ledger(task, y, ledger);
  if (options.step > 0)
    check_work((task.final_end - ledger.time) / options.step, options);
  StepControl<Scalar> control(task, space, ledger, observer);
  const double start = ledger.time;
  double worth = start;
  while (ledger.time < task.end) {
    const double begin = ledger.time;
    const auto [end, share, work] = options.step > 0
                                        ? Decades{step_end(begin, options.step, task.end)}
                                        : cut_into_decades(task, begin, task.end, begin - start);
    Allowance allowance{task.planned_tolerance(), ledger.carried_error, ledger.largest_norm, begin,
                        task.final_end};
    allowance.output_norms = task.output_norms.is_empty() ? nullptr : &task.output_norms;
    allowance.least_share = share;
    const double further_worth = std::max(end, worth + work * (task.end - worth));
    control.count_as(worth, further_worth);
    const auto outcome = control.take(y, task.forcing, end, allowance);
    if (!outcome.step)
      return Ending::too_dear;
    const Assessment &assessment = outcome.assessment;
    worth = assessment.end < end ? std::max(worth, assessment.end) : further_worth;
    outcome.step->state(assessment.end, y);
    ledger.largest_norm = outcome.reference_norm;
    ledger.book(assessment.end, assessment.error_at_end, assessment.worst_error);
    if (allowance.output_norms != nullptr)
      ledger.largest_ratio = std::max(ledger.largest_ratio, assessment.worst_ratio);
    if (task.aim.displacement && outcome.step->aim().lowest_frequency == 0)
      ledger.horizon = task.final_end;
    observer.step_done(*outcome.step, ledger);
    if (ledger.time >= task.final_end)
      break;
    control.honour_stop();
    // Where the reference norm cannot rise, a missed tolerance stays missed.
    if (options.dimension == 0 && !task.norm_may_rise())
      check_tolerance(ledger, options);
  }
  return Ending::done;
}

template Ending integrate_krylov(const Task<double> &, Space, Vector<double> &, Ledger &,
                                 Observer<double> &);
template Ending integrate_krylov(const Task<Complex> &, Space, Vector<Complex> &, Ledger &,
                                 Observer<Complex> &);

} // namespace resolvent
