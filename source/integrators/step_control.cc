#include "integrators/step_control.h"

#include "krylov/common_field.h"

namespace resolvent {
namespace {

/// A basis of this dimension shows the frequencies of the data well enough to judge the shift.
constexpr Index pilot_dimension = 10;
constexpr Index smallest_dimension = 4;
constexpr double finest_accuracy = 1e-15;

} // namespace

/// What the tries at one step have in common.
template <typename Scalar>
struct StepControl<Scalar>::Attempt {
  double begin;
  double end;
  ShiftGoal goal;
  bool correction;
  int shift_changes_left;
  int tightenings_left = 3;
  int retreats_left = 24;
};

template <typename Scalar>
StepControl<Scalar>::StepControl(const Task<Scalar> &task, Space space, Ledger &ledger,
                                 Observer<Scalar> &observer)
    : task_(task), space_(space), ledger_(ledger), observer_(observer) {
  const Operator<Scalar> &op = task.op;
  const bool general = op.structure() == Structure::dissipative;
  const double bytes = op.communicator().max(static_cast<double>(op.size())) * sizeof(Scalar);
  const double vectors = task.options.memory_limit / std::max(bytes, 1.0) / (general ? 2 : 1);
  memory_dimension_ = static_cast<Index>(std::min(vectors - 1, 1e6));
  if (memory_dimension_ < std::max<Index>(smallest_dimension, task.options.dimension))
    throw Failure(Status::work_limit, "the memory limit leaves room for only " +
                                          std::to_string(static_cast<long>(vectors)) +
                                          " basis vectors; raise it or use more ranks");
  work_dimension_ = space == Space::polynomial ? 60 : general ? 160 : longest_basis;
  // A fixed dimension asks for the paper's space.
  on_fields_ = space == Space::resolvent && task.op.as_second_order() != nullptr &&
               task.options.dimension == 0;
}

template <typename Scalar>
typename StepControl<Scalar>::Outcome
StepControl<Scalar>::take(In<Scalar> y, const Forcing<Scalar> &forcing, double end,
                          Allowance allowance, bool correction) {
  const Options &options = task_.options;
  const double begin = allowance.begin;
  const bool automatic = options.shift == 0 && space_ == Space::resolvent && !correction;
  Attempt attempt{begin, end, {}, correction, automatic && options.dimension == 0 ? 3 : 0};
  if (!correction && begin + 1.01 * longest_step_ < end)
    attempt.end = begin + longest_step_;
  const double earliest = merged_times(task_.outputs, {}, begin, attempt.end).front() - begin;
  const double norm = allowance.reference_norm;
  const double tolerance = norm > 0 ? allowance.at_end(attempt.end) / norm : allowance.tolerance;
  attempt.goal = {task_.op.structure(),         is_complex<Scalar>,
                  attempt.end - begin,          earliest,
                  std::max(tolerance, epsilon), std::min(memory_dimension_, work_dimension_)};
  for (const ForcingTerm<Scalar> &term : forcing)
    if (term.amplitude.pieces().size() > 1)
      attempt.goal.signal_frequency = std::max(
          attempt.goal.signal_frequency, typical_frequency(term.amplitude, begin, attempt.end));
  if constexpr (!is_complex<Scalar>)
    attempt.goal.on_fields = on_fields_ && forcing.empty() && ledger_.h == 0 &&
                             find_common_field(task_.op.communicator(), y).has_value();
  if (!correction)
    prepare_shift(y, attempt);

  std::function<double(double, In<Scalar>)> solution_norm;
  if (!correction && (!forcing.empty() || task_.solution_norm))
    solution_norm = [this](double time, In<Scalar> state) { return task_.norm(time, state); };
  while (true) {
    const typename KrylovStep<Scalar>::Plan plan{
        space_, task_.direction * ledger_.h, begin, attempt.end, accuracy(attempt), on_fields_};
    auto step = std::make_unique<KrylovStep<Scalar>>(task_.op, plan, y, forcing);
    StepGrowth<Scalar> growth(task_.op, *step, allowance, task_.outputs, solution_norm);
    const std::optional<Assessment> assessment = converge(growth, *step, attempt);
    ledger_.largest_dimension =
        std::max(ledger_.largest_dimension, static_cast<int>(growth.largest_dimension()));
    allowance = growth.allowance();
    if (!assessment)
      continue;
    if (assessment->end < attempt.end) {
      // The next step's shift comes for free.
      attempt.goal.on_fields = false;
      revise_shift(growth, *step, attempt, 2);
      step->shorten(assessment->end);
    }
    return {std::move(step), *assessment, allowance.reference_norm};
  }
}

template <typename Scalar>
void StepControl<Scalar>::prepare_shift(In<Scalar> y, Attempt &attempt) {
  const Options &options = task_.options;
  const ShiftGoal &goal = attempt.goal;
  if (space_ == Space::polynomial) {
    ledger_.h = goal.span;
  } else if (options.shift > 0) {
    ledger_.h = (options.step > 0 ? options.step : task_.final_end) / options.shift;
  } else if (ledger_.h == 0) {
    ledger_.h = 1 / goal.best([&] {
      return task_.start_frequencies ? task_.start_frequencies : task_.op.guess_frequencies(y);
    });
  } else {
    // A new preconditioner must earn its cost, so the old shift stays unless it is far off.
    const double ratio = ledger_.h * goal.for_decay();
    if (ratio > 6 || (ratio < 1.0 / 6 && goal.structure == Structure::self_adjoint))
      ledger_.h = 1 / goal.for_decay();
  }
}

template <typename Scalar>
double StepControl<Scalar>::accuracy(const Attempt &attempt) const {
  if (task_.solve_accuracy > 0)
    return task_.solve_accuracy;
  const ShiftGoal &goal = attempt.goal;
  if (space_ == Space::polynomial)
    return std::max(strictness_ * 1e-4 * goal.tolerance * ledger_.h / goal.span, finest_accuracy);
  // Over a step of γ = τ/|h|, each of about γ solves has its error multiplied by about γ.
  const double gamma = std::min(goal.span / ledger_.h, static_cast<double>(goal.dimension_limit));
  const double share =
      goal.structure == Structure::self_adjoint ? 1 : gamma * ledger_.h / goal.span;
  const double gain =
      goal.structure == Structure::self_adjoint ? 30 : 0.3 * (4 + gamma) * (4 + gamma);
  return std::max(strictness_ * share * goal.tolerance / gain, finest_accuracy);
}

template <typename Scalar>
bool StepControl<Scalar>::poll(const Attempt &attempt, Index dimension) {
  check_work(static_cast<double>(task_.op.counts().solves), task_.options);
  // A step of γ = τ/|h| takes about γ dimensions, and some more for the digits. The estimate
  // levels off, for the step may take longer.
  const double expected = attempt.goal.span / ledger_.h - std::log10(attempt.goal.tolerance);
  const double part = static_cast<double>(dimension) / expected;
  const Request request = observer_.poll(
      attempt.begin + attempt.goal.span * part / std::pow(1 + std::pow(part, 8), 0.125));
  request_ = std::max(request_, request);
  return request_ != Request::proceed;
}

template <typename Scalar>
std::optional<Assessment> StepControl<Scalar>::converge(StepGrowth<Scalar> &growth,
                                                        const KrylovStep<Scalar> &step,
                                                        Attempt &attempt) {
  const auto after_solve = [&] { return poll(attempt, growth.dimension()); };
  if (task_.options.dimension > 0) {
    growth.grow_all_to(task_.options.dimension, accuracy(attempt), after_solve);
    return growth.assess(attempt.end);
  }
  // A basis of fields may be longer: its vectors take half the memory, and the next step has none.
  const Index stretch = step.field_parts() == count(step.parts()) ? 2 : 1;
  const Index memory = std::max(stretch * memory_dimension_ - 4 * (count(step.parts()) - 1),
                                smallest_dimension * count(step.parts()));
  const auto reach = [&] {
    return space_ == Space::polynomial
               ? attempt.goal.span
               : 3 * static_cast<double>(growth.largest_dimension()) * ledger_.h;
  };
  bool piloted = false;
  while (true) {
    const bool grown =
        growth.grow(accuracy(attempt), stretch * work_dimension_, memory, after_solve);
    // From here on an oscillation takes about γ solves, which may be far too many.
    if (!grown && growth.dimension() >= attempt.goal.dimension_limit &&
        space_ == Space::resolvent && attempt.goal.structure == Structure::skew_adjoint)
      check_work(0.1 * attempt.goal.span / ledger_.h, task_.options);
    Assessment assessment;
    if (growth.looks_converged() || !grown)
      assessment = growth.assess(attempt.end);
    if (assessment.acceptable)
      return assessment;
    if ((!grown || request_ != Request::proceed) && assessment.noise_ratio < 0.5)
      assessment = growth.longest_step(reach());
    if (assessment.acceptable) {
      request_ = request_ == Request::stop ? request_ : Request::proceed;
      return assessment;
    }
    honour_stop();
    request_ = Request::proceed;

    if (assessment.noise_ratio >= (grown ? 0.9 : 0.5)) {
      if (reduce_noise(growth, step, assessment, attempt))
        return std::nullopt;
      return assessment;
    }
    if (!grown) {
      // Nothing is within reach. A shorter step with a larger shift resolves higher frequencies.
      if (--attempt.retreats_left < 0 || attempt.begin + 1e-3 * reach() == attempt.begin)
        throw Failure(Status::tolerance_not_reached,
                      "no step, however short, meets the tolerance; loosen it, leave the shift "
                      "automatic or raise the memory limit");
      if (task_.options.shift == 0 && space_ == Space::resolvent)
        ledger_.h /= 4;
      else
        attempt.end = attempt.begin + 0.01 * std::min(attempt.end - attempt.begin, reach());
      attempt.shift_changes_left = 0;
      return std::nullopt;
    }
    if (!piloted && growth.largest_dimension() >= pilot_dimension) {
      piloted = true;
      if (revise_shift(growth, step, attempt, 3))
        return std::nullopt;
    }
  }
}

template <typename Scalar>
bool StepControl<Scalar>::revise_shift(const StepGrowth<Scalar> &growth,
                                       const KrylovStep<Scalar> &step, Attempt &attempt,
                                       double slack) {
  if (attempt.shift_changes_left == 0 || attempt.goal.structure == Structure::self_adjoint)
    return false;
  const double shift = attempt.goal.best(
      [&] { return observed_frequencies(step, ledger_.h, growth.allowance().reference_norm); });
  const double ratio = shift * ledger_.h;
  if (ratio < slack && ratio > 1 / slack)
    return false;
  --attempt.shift_changes_left;
  ledger_.h = 1 / shift;
  return true;
}

template <typename Scalar>
bool StepControl<Scalar>::reduce_noise(const StepGrowth<Scalar> &growth,
                                       const KrylovStep<Scalar> &step, const Assessment &assessment,
                                       Attempt &attempt) {
  const double asked = accuracy(attempt);
  // A direct solver is as exact as it can be, whatever it is asked.
  const bool can_tighten = task_.solve_accuracy == 0 && asked > finest_accuracy &&
                           growth.solve_error() > 0.01 * asked &&
                           growth.solve_error() < std::max(1e-2, 1e3 * asked);
  if (can_tighten && attempt.tightenings_left-- > 0) {
    strictness_ /= std::min(20 * assessment.noise_ratio, 1e6);
    return true;
  }
  // Near rounding, a basis of states is the more accurate.
  if (step.field_parts() > 0) {
    on_fields_ = false;
    return true;
  }
  // Folding amplifies rounding by a power of the step, and the allowance is linear in it.
  if (step.folded_order() > 1 && !attempt.correction && assessment.noise_ratio < 1e6 &&
      shortenings_left_-- > 0) {
    longest_step_ = (attempt.end - attempt.begin) / 3;
    attempt.end = attempt.begin + longest_step_;
    return true;
  }
  return revise_shift(growth, step, attempt, 3);
}

template class StepControl<double>;
template class StepControl<Complex>;

} // namespace resolvent
