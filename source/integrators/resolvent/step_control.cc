#include "integrators/resolvent/step_control.h"

#include "integrators/resolvent/decades.h"
#include "krylov/common_profile.h"

namespace resolvent {
namespace {

/// A basis of this dimension shows the frequencies of the data well enough to judge the shift.
constexpr Index pilot_dimension = 10;
constexpr Index smallest_dimension = 4;
constexpr double finest_accuracy = 1e-15;
/// The part of the tolerance that one of many steps may spend to get rid of a rough tail.
constexpr double share_of_tail = 0.5;
/// From so many radians of the slowest mode on, knowing that none is slower repays a factorisation.
constexpr double long_run = 20;

// Set by trial on the slit wave and on benchmarks/everyday. They change the cost of a run, and
// never its bound.

/// A new preconditioner must earn its cost, so an old shift stays unless it is off by this factor.
constexpr double stale_shift = 6;
/// The same after the first of many steps, and after the later ones.
constexpr double first_slack = 1.3;
constexpr double later_slack = 2;
/// Where no step is within reach, the shift rises by this factor, up to so many times ‖A‖.
constexpr double retreat = 3;
constexpr double highest_shift = 8;
constexpr int most_shift_changes = 3;
/// The accuracy of a solve over the tolerance: for the mass matrix, and where nothing oscillates.
constexpr double accuracy_of_mass = 1e-4;
constexpr double solves_of_decay = 30;
/// Another norm than the operator's own weighs a solve's error up to so many times.
constexpr double gain_of_other_norm = 1e3;
/// The solves' part of the error budget from which they, and not the basis, hold a step back: once
/// the basis can grow no more, and before.
constexpr double noisy = 0.5;
constexpr double noisy_while_growing = 0.9;
/// Rough solves are made so much more accurate than would just do, within a limit.
constexpr double tightening = 20;
constexpr double most_tightening = 1e6;
/// Lengths of a step, in units of StepPlan::reach.
struct Search {
  double first;
  double shortest;
};
constexpr Search with_tail{0.5, 0.4};
constexpr double without_tail = 0.6;
constexpr Search last_resort{0.3, 0.03};
constexpr double any_length = 1e-9;
/// A run is refused at once only if this part of its forecast is above the limit of solves.
constexpr double sure_part = 0.1;

} // namespace

/// What the tries at one step have in common.
template <typename Scalar>
struct StepControl<Scalar>::Attempt {
  double begin;
  double end;
  StepPlan plan;
  bool correction;
  int shift_changes_left;
  int tightenings_left = 3;
  int retreats_left = 12;
  StepPlan::Forecast forecast{};
  /// The work of the bases when that forecast was made.
  double forecast_at = 0;
  Assessment assessment{};
};

template <typename Scalar>
StepControl<Scalar>::StepControl(const Task<Scalar> &task, KrylovSpace space, RunProgress &progress,
                                 Observer<Scalar> &observer)
    : task_(task), space_(space), progress_(progress), observer_(observer), measure_(task.measure),
      begin_(progress.time) {
  const Operator<Scalar> &op = task.op;
  const bool keeps_images = op.structure() == Structure::dissipative && op.adjoint() == nullptr;
  const double bytes = op.communicator().max(static_cast<double>(op.size())) * sizeof(Scalar);
  const double vectors = task.options.memory_limit / std::max(bytes, 1.0) / (keeps_images ? 2 : 1);
  memory_dimension_ = static_cast<Index>(std::min(vectors - 1, 1e6));
  if (memory_dimension_ < std::max<Index>(smallest_dimension, task.options.dimension))
    throw Failure(Status::work_limit, "the memory limit leaves room for only " +
                                          std::to_string(static_cast<long>(vectors)) +
                                          " basis vectors; raise it or use more ranks");
  // A fixed dimension asks for the paper's space.
  on_profiles_ = space == KrylovSpace::resolvent && task.op.as_second_order() != nullptr &&
                 task.options.dimension == 0;
}

template <typename Scalar>
ShiftGoal StepControl<Scalar>::goal_for(In<Scalar> y, const Forcing<Scalar> &forcing, double end,
                                        const ErrorBudget &budget) const {
  const double begin = budget.begin;
  const double earliest = earliest_that_counts(task_, begin, end, begin - begin_);
  const double norm = budget.reference_norm;
  const double tolerance = norm > 0 ? budget.at_end(end) / norm : budget.tolerance;
  ShiftGoal goal{task_.op.structure(), is_complex<Scalar>, end - begin, earliest,
                 std::clamp(tolerance, epsilon, 1.0)};
  goal.signal_frequency = typical_frequency(forcing, begin, end);
  if constexpr (!is_complex<Scalar>)
    goal.on_profiles = on_profiles_ && !in_steps_ &&
                       (norm == 0 || find_common_profile(task_.op.communicator(), y).has_value());
  goal.radius = task_.op.guesses().radius();
  return goal;
}

template <typename Scalar>
typename StepControl<Scalar>::Outcome
StepControl<Scalar>::take(In<Scalar> y, const Forcing<Scalar> &forcing, double end,
                          ErrorBudget budget, bool correction) {
  const Options &options = task_.options;
  const double begin = budget.begin;
  const double weight = (counted_.second - counted_.first) / (end - begin);
  if (!correction && begin + 1.01 * longest_step_ < end)
    end = begin + longest_step_;
  const double stepping_work = last_length_ > 0 ? last_work_ * (end - begin) / last_length_ : 0;
  const double chebyshev_work =
      task_.affordable_work * weight * (end - begin) / (task_.end - begin_);
  if (stepping_work > chebyshev_work)
    return {};
  const bool automatic = options.shift == 0 && space_ == KrylovSpace::resolvent && !correction &&
                         options.dimension == 0;
  Attempt attempt{begin, end,
                  StepPlan(goal_for(y, forcing, end, budget),
                           WorkModel(task_.op, space_ == KrylovSpace::polynomial, false),
                           stepping_work, chebyshev_work),
                  correction, automatic && least_shift_ == 0 ? most_shift_changes : 0};
  if (in_steps_ || space_ == KrylovSpace::polynomial)
    attempt.plan.settle_for_steps();
  if (!correction)
    prepare_shift(y, attempt.plan);
  measure_.tolerance = attempt.plan.goal().tolerance;
  // Only a free oscillation has invariants to keep.
  measure_.keeps_tail =
      !measure_.displacement &&
      (options.dimension > 0 || (task_.op.structure() == Structure::skew_adjoint &&
                                 forcing.empty() && end >= task_.final_end));

  while (true) {
    const typename KrylovStep<Scalar>::Plan plan{
        space_,      task_.direction * progress_.h, begin,
        attempt.end, accuracy(attempt.plan.goal()), on_profiles_};
    auto step = std::make_unique<KrylovStep<Scalar>>(task_.op, plan, y, forcing);
    BasisBuilder<Scalar> builder(task_, *step, budget, measure_,
                                 !correction && (!forcing.empty() || task_.norm_may_rise()));
    const Verdict verdict = converge(builder, attempt);
    progress_.largest_dimension =
        std::max(progress_.largest_dimension, static_cast<int>(builder.largest_dimension()));
    budget.reference_norm = builder.budget().reference_norm;
    if (verdict == Verdict::too_expensive)
      return {};
    if (verdict == Verdict::done) {
      step->shorten(attempt.assessment.end);
      return {std::move(step), attempt.assessment, budget.reference_norm};
    }
    attempt.plan.waste(builder.work() +
                       (plan.h != task_.direction * progress_.h ? builder.model().setup() : 0));
  }
}

template <typename Scalar>
void StepControl<Scalar>::prepare_shift(In<Scalar> y, StepPlan &plan) {
  const Options &options = task_.options;
  const ShiftGoal &goal = plan.goal();
  if (space_ == KrylovSpace::polynomial) {
    progress_.h = goal.span;
  } else if (options.shift > 0) {
    progress_.h = (options.step > 0 ? options.step : task_.final_end) / options.shift;
  } else if (progress_.h == 0) {
    if (goal.structure != Structure::self_adjoint) {
      const FrequencyEdge guess =
          task_.start_frequencies ? task_.start_frequencies : task_.guess_frequencies(y);
      plan.learn(guess, guess);
    }
    progress_.h = 1 / plan.best_shift();
  } else {
    const double ratio = progress_.h * goal.for_decay();
    if (ratio > stale_shift ||
        (ratio < 1 / stale_shift && goal.structure == Structure::self_adjoint))
      progress_.h = 1 / goal.for_decay();
  }
}

template <typename Scalar>
double StepControl<Scalar>::accuracy(const ShiftGoal &goal) const {
  if (task_.solve_accuracy > 0)
    return task_.solve_accuracy;
  const double tolerance = strictness_ * goal.tolerance *
                           (is_own_norm(task_.op, task_.options.norm) ? 1 : 1 / gain_of_other_norm);
  if (space_ == KrylovSpace::polynomial)
    return std::max(accuracy_of_mass * tolerance * progress_.h / goal.span, finest_accuracy);
  if (goal.structure == Structure::self_adjoint)
    return std::max(tolerance / solves_of_decay, finest_accuracy);
  // Over a step of γ = τ/|h|, each of about γ solves has its error multiplied by about γ.
  const double gamma = std::min<double>(goal.span / progress_.h, longest_basis);
  const double share = gamma * progress_.h / goal.span;
  return std::max(share * tolerance / (0.3 * (4 + gamma) * (4 + gamma)), finest_accuracy);
}

template <typename Scalar>
BasisStatus StepControl<Scalar>::basis_status(const BasisBuilder<Scalar> &builder) const {
  const Index parts = builder.live_parts();
  // The vectors of profiles take half the memory.
  const Index in_memory = (builder.step().bases() == Bases::profiles ? 2 : 1) * memory_dimension_;
  const Index limit = std::max(in_memory - 4 * (parts - 1), smallest_dimension * parts);
  return {builder.model(),
          1 / progress_.h,
          static_cast<double>(parts),
          static_cast<double>(builder.dimension()),
          builder.work(),
          builder.dimension_needed(),
          static_cast<double>(std::min(limit, parts * builder.model().largest_dimension()))};
}

template <typename Scalar>
bool StepControl<Scalar>::poll(const BasisBuilder<Scalar> &builder, const Attempt &attempt) {
  check_work(static_cast<double>(task_.op.counts().solves), task_.options);
  const double done = attempt.plan.wasted() + builder.work();
  const double left =
      std::max(attempt.forecast.work - (builder.work() - attempt.forecast_at), 0.02 * done);
  const auto [begin, end] = counted_;
  request_ = std::max(request_, observer_.poll(begin + (end - begin) * done / (done + left)));
  return request_ != Request::proceed;
}

template <typename Scalar>
typename StepControl<Scalar>::Verdict StepControl<Scalar>::converge(BasisBuilder<Scalar> &builder,
                                                                    Attempt &attempt) {
  using Way = StepPlan::Way;
  const auto after_solve = [&] { return poll(builder, attempt); };
  const auto look_ahead = [&] {
    attempt.forecast = attempt.plan.forecast(basis_status(builder));
    attempt.forecast_at = builder.work();
  };
  look_ahead();
  if (const Index fixed = task_.options.dimension; fixed > 0) {
    attempt.forecast.work =
        basis_status(builder).parts * builder.model().basis(static_cast<double>(fixed));
    builder.grow_all_to(fixed, accuracy(attempt.plan.goal()), after_solve);
    attempt.assessment = builder.assess();
    return Verdict::done;
  }
  const Index limit_of_one = builder.model().largest_dimension();
  for (Index next_review = pilot_dimension;;) {
    const bool in_steps = attempt.forecast.way == Way::steps;
    const bool grown = builder.grow(accuracy(attempt.plan.goal()),
                                    in_steps ? std::min(longest_basis, limit_of_one) : limit_of_one,
                                    static_cast<Index>(basis_status(builder).limit),
                                    attempt.forecast.dimension, after_solve);
    attempt.assessment = builder.looks_converged() ? builder.assess() : Assessment{};
    if (attempt.assessment.acceptable)
      return Verdict::done;
    if (attempt.assessment.noise_ratio >= (grown ? noisy_while_growing : noisy))
      return reduce_noise(builder, attempt);
    if (request_ != Request::proceed && cut_on_request(builder, attempt))
      return Verdict::done;
    if (!grown)
      return cut_short(builder, attempt);

    if (builder.largest_dimension() >= next_review) {
      next_review = 2 * builder.largest_dimension();
      if (review(builder, attempt))
        return Verdict::again;
    }
    look_ahead();
    if (attempt.forecast.way == Way::other_method && next_review > pilot_dimension)
      return Verdict::too_expensive;
  }
}

/// Learns from the Ritz values. Returns true if the step must start again, with another shift.
template <typename Scalar>
bool StepControl<Scalar>::review(BasisBuilder<Scalar> &builder, Attempt &attempt) {
  StepPlan &plan = attempt.plan;
  if (plan.goal().structure == Structure::self_adjoint)
    return false;
  const ObservedSpectrum seen =
      observe_spectrum(builder.step(), measure_, builder.budget().reference_norm);
  plan.learn(seen.edge, seen.restarted);
  if (attempt.shift_changes_left > 0 &&
      plan.should_change_shift(basis_status(builder), seen.slowest)) {
    --attempt.shift_changes_left;
    progress_.h = 1 / plan.best_shift();
    return true;
  }
  if (measure_.displacement && measure_.lowest_frequency == 0 &&
      seen.slowest * measure_.run_length > long_run) {
    measure_.lowest_frequency = task_.op.norms().certain_lowest_frequency(seen.slowest);
    if (measure_.lowest_frequency > 0)
      builder.target_whole_step(measure_);
  }
  if (space_ == KrylovSpace::polynomial)
    return false;
  const double work = plan.forecast(basis_status(builder)).work;
  const bool may_use_l2 = task_.op.norms().own_norm() == Norm::energy && !measure_.displacement;
  observer_.foresee(work,
                    find_remedies(builder.model(), plan.goal(), task_.options.tolerance, seen.edge,
                                  may_use_l2 ? seen.of_displacement : nullptr, work));
  return false;
}

/// Returns false if no step is within reach yet, and then leaves the basis as it was.
template <typename Scalar>
bool StepControl<Scalar>::cut_on_request(BasisBuilder<Scalar> &builder, Attempt &attempt) {
  const double reach = attempt.plan.reach(basis_status(builder));
  attempt.assessment = builder.cut_short(reach, 0.01 * reach);
  if (!attempt.assessment.acceptable) {
    honour_stop();
    builder.target_whole_step(measure_);
  }
  if (request_ == Request::finish_step)
    request_ = Request::proceed;
  return attempt.assessment.acceptable;
}

template <typename Scalar>
typename StepControl<Scalar>::Verdict StepControl<Scalar>::cut_short(BasisBuilder<Scalar> &builder,
                                                                     Attempt &attempt) {
  StepPlan &plan = attempt.plan;
  const bool oscillates = plan.goal().structure != Structure::self_adjoint;
  const BasisStatus now = basis_status(builder);
  if (plan.is_other_method_next(now))
    return Verdict::too_expensive;
  if (oscillates && space_ == KrylovSpace::resolvent)
    check_work(sure_part * attempt.forecast.solves, task_.options);

  // A step that is far shorter than its bases should reach is held back by a tail. Leaving that out
  // costs its norm once, and following it would cost every step.
  const double reach = plan.reach(now);
  const double guess = last_length_ > 0 ? last_length_ : reach;
  const bool automatic = task_.options.shift == 0 && space_ == KrylovSpace::resolvent;
  const bool may_shed = oscillates && space_ == KrylovSpace::resolvent;
  const auto is_open = [&] {
    return !attempt.assessment.acceptable && attempt.assessment.noise_ratio < noisy;
  };
  attempt.assessment = builder.cut_short(std::max(guess, may_shed ? with_tail.first * reach : 0),
                                         reach * (may_shed ? with_tail.shortest : any_length));
  if (may_shed && is_open())
    attempt.assessment = builder.shed_tail(without_tail * reach, share_of_tail);
  const bool has_shed = attempt.assessment.acceptable && builder.budget().for_tail > 0;
  if (may_shed && is_open())
    attempt.assessment = builder.cut_short(last_resort.first * reach,
                                           reach * (automatic ? last_resort.shortest : any_length));
  if (!attempt.assessment.acceptable && attempt.assessment.noise_ratio >= noisy)
    return reduce_noise(builder, attempt);

  const bool was_in_steps = plan.is_in_steps();
  in_steps_ = oscillates;
  if (automatic && oscillates && !attempt.correction) {
    const ObservedSpectrum seen =
        observe_spectrum(builder.step(), measure_, builder.budget().reference_norm);
    plan.learn(seen.edge, seen.restarted);
    plan.settle_for_steps();
    // Once the tail is shed, the next step finds out for itself what is left.
    const double shift =
        has_shed ? plan.goal().for_waves(plan.goal().band(seen.restarted)) : plan.best_shift();
    const double ratio = std::max(shift, least_shift_) * progress_.h;
    if (const double slack = was_in_steps ? later_slack : first_slack;
        ratio > slack || ratio < 1 / slack)
      progress_.h /= ratio;
  }
  if (attempt.assessment.acceptable) {
    const bool is_typical = was_in_steps && now.shift == 1 / progress_.h;
    last_length_ = is_typical ? attempt.assessment.end - attempt.begin : 0;
    last_work_ = now.work;
    return Verdict::done;
  }
  // Nothing is within reach. A higher shift resolves higher frequencies, up to the highest.
  const double highest =
      plan.goal().radius > 0 && oscillates ? highest_shift * plan.goal().radius : infinity;
  if (--attempt.retreats_left < 0 || !automatic || now.shift > highest)
    throw Failure(Status::tolerance_not_reached,
                  "no step, however short, meets the tolerance; loosen it, leave the shift "
                  "automatic or raise the memory limit");
  least_shift_ = retreat * now.shift;
  progress_.h = std::min(progress_.h, 1 / least_shift_);
  attempt.shift_changes_left = 0;
  return Verdict::again;
}

template <typename Scalar>
typename StepControl<Scalar>::Verdict
StepControl<Scalar>::reduce_noise(BasisBuilder<Scalar> &builder, Attempt &attempt) {
  const double noise_ratio = attempt.assessment.noise_ratio;
  const double known_frequency = measure_.lowest_frequency;
  const double asked = accuracy(attempt.plan.goal());
  if (review(builder, attempt))
    return Verdict::again;
  if (measure_.lowest_frequency > known_frequency) {
    attempt.assessment = builder.assess();
    return attempt.assessment.acceptable ? Verdict::done : Verdict::again;
  }
  // A direct solver is as exact as it can be, whatever it is asked. An iterative one may be far
  // from what it was asked, either way, and still gain from more iterations.
  const bool follows_request =
      task_.op.counts().iterations > 0 ||
      (builder.solve_error() > 0.01 * asked && builder.solve_error() < std::max(1e-2, 1e3 * asked));
  const bool can_tighten = task_.solve_accuracy == 0 && asked > finest_accuracy && follows_request;
  if (can_tighten && attempt.tightenings_left-- > 0) {
    strictness_ /= std::min(tightening * noise_ratio, most_tightening);
    return Verdict::again;
  }
  if (task_.op.precision().extend_precision())
    return Verdict::again;
  // Near rounding, a basis of states is the more accurate.
  if (builder.step().bases() != Bases::states) {
    on_profiles_ = false;
    return Verdict::again;
  }
  // Folding amplifies rounding by a power of the step, and the error budget is linear in it.
  if (builder.step().folded_order() > 1 && !attempt.correction && noise_ratio < most_tightening &&
      shortenings_left_-- > 0) {
    longest_step_ = (attempt.end - attempt.begin) / 3;
    attempt.end = attempt.begin + longest_step_;
    return Verdict::again;
  }
  return Verdict::done;
}

template class StepControl<double>;
template class StepControl<Complex>;

} // namespace resolvent
