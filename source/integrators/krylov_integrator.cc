#include "integrators/krylov_integrator.h"

#include "integrators/step_control.h"

namespace resolvent {
namespace {

/// One shift cannot serve outputs whose distances from the beginning differ by much more.
constexpr double widest_range = 1e4;

} // namespace

template <typename Scalar>
Ending integrate_krylov(const Task<Scalar> &task, Space space, Vector<Scalar> &y, Ledger &ledger,
                        Observer<Scalar> &observer) {
  const Options &options = task.options;
  open_ledger(task, y, ledger);
  if (options.step > 0)
    check_work((task.final_end - ledger.time) / options.step, options);
  StepControl<Scalar> control(task, space, ledger, observer);
  while (ledger.time < task.end) {
    const double begin = ledger.time;
    double end = step_end(begin, options.step, task.end);
    if (task.op.structure() != Structure::skew_adjoint && options.step == 0) {
      const double earliest = merged_times(task.outputs, {}, begin, end).front() - begin;
      if (earliest > 1e-12 * begin && begin + widest_range * earliest < end)
        end = begin + 0.1 * widest_range * earliest;
    }
    Allowance allowance{task.planned_tolerance(), ledger.carried_error, ledger.largest_norm, begin,
                        task.final_end};
    allowance.output_norms = task.output_norms.is_empty() ? nullptr : &task.output_norms;
    const auto outcome = control.take(y, task.forcing, end, allowance);
    if (!outcome.step)
      return Ending::too_dear;
    const Assessment &assessment = outcome.assessment;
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
