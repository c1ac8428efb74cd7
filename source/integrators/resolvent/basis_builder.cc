#include "integrators/resolvent/basis_builder.h"

#include "integrators/resolvent/observed_spectrum.h"

#include <map>
#include <set>

namespace resolvent {
namespace {

constexpr Index watched_times = 4;

// Set by trial on the slit wave and on benchmarks/everyday. They change the cost of a run, and
// never its bound.

/// Parts of the error budget: what a bound may pass over, and what a basis need not grow for.
constexpr double negligible_part = 0.03;
constexpr double settled_part = 1e-3;
/// A basis is far from its goal if its bound is so many times too high, or if it is expected to
/// grow by this part.
constexpr double far_excess = 100;
constexpr double far_ahead = 0.5;
/// What a batch of solves depends on, in parts of the dimension.
struct Pace {
  double left;
  double batches_to_double;
};
constexpr Pace near_pace{0.05, 16};
constexpr Pace far_pace{0.2, 6};
constexpr Pace very_far_pace{0.2, 3};
/// The limits of a batch where one projection costs more than all the solves so far.
constexpr double least_expensive_batch = 0.15;
constexpr double most_expensive_batch = 0.5;
/// A late vector's solve is rougher by this part of the norm over the bound, up to an accuracy.
constexpr double relaxation = 0.3;
constexpr double roughest_solve = 1e-3;
/// The search for the longest step within reach strides by factors between these, and stops at one.
constexpr double first_stride = 1.1;
constexpr double longest_stride = 4;
constexpr double close_enough = 1.07;
/// A prime, with which successive trials of the norm visit all times.
constexpr int scattering = 29;

} // namespace

template <typename Scalar>
BasisBuilder<Scalar>::BasisBuilder(const Task<Scalar> &task, KrylovStep<Scalar> &step,
                                   const ErrorBudget &budget, const ErrorMeasure &measure,
                                   bool norm_may_rise)
    : task_(task), step_(step), budget_(budget), measure_(measure), norm_may_rise_(norm_may_rise),
      model_(task.op, step.plan().space == KrylovSpace::polynomial,
             step.bases() == Bases::profiles) {
  target(step.end(), watched_times);
}

template <typename Scalar>
Index BasisBuilder<Scalar>::dimension() const {
  Index sum = 0;
  for (const auto &part : step_.parts())
    sum += part->dimension();
  return sum;
}

template <typename Scalar>
Index BasisBuilder<Scalar>::largest_dimension() const {
  Index largest = 0;
  for (const auto &part : step_.parts())
    largest = std::max(largest, part->dimension());
  return largest;
}

template <typename Scalar>
Index BasisBuilder<Scalar>::live_parts() const {
  Index live = 0;
  for (const auto &part : step_.parts())
    live += part->dimension() > 0 || !part->exhausted() ? 1 : 0;
  return std::max<Index>(live, 1);
}

template <typename Scalar>
double BasisBuilder<Scalar>::solve_error() const {
  double largest = 0;
  for (const auto &part : step_.parts())
    largest = std::max(largest, part->solve_error());
  return largest;
}

template <typename Scalar>
double BasisBuilder<Scalar>::work() const {
  double sum = 0;
  for (const auto &part : step_.parts())
    sum += part->dimension() > 0 ? model_.basis(static_cast<double>(part->dimension())) : 0;
  return sum;
}

template <typename Scalar>
void BasisBuilder<Scalar>::target(double end, Index watched) {
  outputs_ = merged_times(task_.outputs, {}, budget_.begin, end);
  watched_ = watched > 1 ? thinned(outputs_, watched) : Times{end};
  truncation_.resize(count(watched_), count(step_.parts()));
  for (Index part = 0; part < truncation_.cols(); ++part)
    update(part);
}

template <typename Scalar>
void BasisBuilder<Scalar>::target_whole_step(const ErrorMeasure &measure) {
  measure_ = measure;
  budget_.for_tail = 0;
  target(step_.end(), watched_times);
}

template <typename Scalar>
void BasisBuilder<Scalar>::update(Index part) {
  measure_.negligible = negligible_part * budget_.at_end(outputs_.back());
  step_.project(part, outputs_.front(), outputs_.back(), measure_);
  truncation_.col(part) = step_.parts()[part]->truncation(step_.local(watched_));
}

/// The norm of the approximation, less its error bound, is a norm that the solution surely has.
template <typename Scalar>
void BasisBuilder<Scalar>::update_reference_norm() {
  if (!norm_may_rise_)
    return;
  const double begin = budget_.begin;
  const double end = outputs_.back();
  Times times = times_to_inspect(step_, step_.local({end})[0]);
  for (double &time : times)
    time = std::min(begin + time * std::abs(step_.plan().h), end);
  Vector<double> promise = Vector<double>::Zero(count(times));
  for (const auto &part : step_.parts())
    promise += part->norms(step_.local(times));
  Index highest = 0;
  promise.maxCoeff(&highest);
  std::set<double> trials{times[highest], end};
  // The energy does not tell when the displacement is large.
  if (measure_.displacement)
    trials = {peak_time_ > begin && peak_time_ < end ? peak_time_ : end,
              times[++norm_trials_ * scattering % count(times)],
              times[++norm_trials_ * scattering % count(times)]};

  Vector<Scalar> y(task_.op.size());
  std::map<double, double> norms;
  double peak = 0;
  for (const double time : trials) {
    step_.state(time, y);
    norms[time] = task_.norm(time, y);
    if (norms[time] > peak) {
      peak = norms[time];
      peak_time_ = time;
    }
  }
  const double error_at_end = truncation_.bottomRows(1).sum();
  for (const auto &[time, norm] : norms) {
    // With a long signal the bound at a new time is expensive, and scattered times are mostly new.
    const bool is_promising =
        !measure_.displacement || (time == peak_time_ && error_at_end < far_excess * norm);
    if (!is_promising || !(norm > 1.001 * budget_.reference_norm))
      continue;
    // The margin covers the inexactness, which is too expensive to evaluate here.
    const double error = time == end ? error_at_end : step_.truncation({time})[0];
    if (error < 0.5 * norm)
      budget_.reference_norm = std::max(budget_.reference_norm, norm - error);
  }
}

template <typename Scalar>
double BasisBuilder<Scalar>::allowed(double time) const {
  return time >= outputs_.back() ? budget_.at_end(time) : budget_.at_output(time);
}

/// A batch of b solves overshoots the goal by b/2 on average. That is balanced against the
/// projections that are left until the goal, within limits that keep the overshoot small.
template <typename Scalar>
Index BasisBuilder<Scalar>::batch_size(Index part, double expected) const {
  const auto n = static_cast<double>(step_.parts()[part]->dimension());
  const double in_solves = model_.projection(n) / model_.extension(n);
  const double excess = truncation_.col(part).maxCoeff() / allowed(outputs_.back());
  const double ahead = expected / static_cast<double>(std::max<Index>(dimension(), 1)) - 1;
  const bool far =
      task_.op.structure() != Structure::self_adjoint && (excess > far_excess || ahead > far_ahead);
  const Pace pace = !far ? near_pace : ahead > 1 ? very_far_pace : far_pace;
  const double left = n * pace.left;
  if (in_solves > n && n > longest_basis)
    return static_cast<Index>(n * std::clamp(ahead, least_expensive_batch, most_expensive_batch));
  const double longest = n / pace.batches_to_double;
  return 1 + static_cast<Index>(std::min(std::sqrt(2 * left * in_solves), longest));
}

template <typename Scalar>
bool BasisBuilder<Scalar>::grow(double accuracy, Index limit_of_one, Index limit_of_all,
                                double expected, const std::function<bool()> &poll) {
  Vector<double> urgency(count(watched_));
  for (Index k = 0; k < urgency.size(); ++k)
    urgency[k] = allowed(watched_[k]) > 0 ? allowed(outputs_.back()) / allowed(watched_[k]) : 1;
  // Bases that will not reach the end must all reach as far.
  const bool evenly =
      expected > static_cast<double>(std::min(limit_of_all, live_parts() * limit_of_one));
  Index worst = -1;
  double highest = -1;
  for (Index part = 0; part < truncation_.cols(); ++part) {
    const Index dimension = step_.parts()[part]->dimension();
    const double excess = urgency.cwiseProduct(truncation_.col(part)).maxCoeff();
    const bool counts = !(excess <= settled_part * allowed(outputs_.back()));
    const double priority = evenly ? 1 / static_cast<double>(dimension + 1) : excess;
    if (counts && !step_.parts()[part]->exhausted() && dimension < limit_of_one &&
        !(priority <= highest)) {
      worst = part;
      highest = priority;
    }
  }
  if (worst < 0) {
    // A load in the null space raises the norm without any basis.
    if (dimension() == 0)
      update_reference_norm();
    return false;
  }
  Approximation<Scalar> &part = *step_.parts()[worst];
  const Index batch = std::min(
      {batch_size(worst, expected), limit_of_one - part.dimension(), limit_of_all - dimension()});
  if (batch <= 0)
    return false;
  // Late vectors enter the solution with small weights, so their solves can be rougher.
  if (task_.op.structure() != Structure::dissipative && part.dimension() > 0)
    accuracy *= std::clamp(relaxation * budget_.reference(budget_.begin) /
                               (truncation_.col(worst).maxCoeff() + 1e-300),
                           1.0, std::max(roughest_solve / accuracy, 1.0));
  for (Index k = 0; k < batch && !part.exhausted(); ++k) {
    part.extend(accuracy);
    if (poll())
      break;
  }
  update(worst);
  update_reference_norm();
  if (const double norm = budget_.reference_norm; norm > 0)
    convergence_.note(static_cast<double>(dimension()),
                      urgency.cwiseProduct(truncation_.rowwise().sum()).maxCoeff() / norm,
                      allowed(outputs_.back()) / norm);
  return true;
}

template <typename Scalar>
void BasisBuilder<Scalar>::grow_all_to(Index dimension, double accuracy,
                                       const std::function<bool()> &poll) {
  for (Index index = 0; index < truncation_.cols(); ++index) {
    Approximation<Scalar> &part = *step_.parts()[index];
    while (part.dimension() < dimension && !part.exhausted()) {
      part.extend(accuracy);
      poll();
    }
    update(index);
  }
  update_reference_norm();
}

template <typename Scalar>
bool BasisBuilder<Scalar>::looks_converged() const {
  for (Index k = 0; k < count(watched_); ++k)
    if (truncation_.row(k).sum() > std::max(allowed(watched_[k]), 1e-11 * budget_.reference_norm))
      return false;
  return true;
}

template <typename Scalar>
Assessment BasisBuilder<Scalar>::assess() {
  const Index last = count(outputs_) - 1;
  const Vector<double> truncation =
      outputs_ == watched_ ? truncation_.rowwise().sum().eval() : step_.truncation(outputs_);
  const Times noisy = thinned(outputs_, watched_times);
  const Vector<double> sampled_noise = step_.inexactness(noisy);
  Vector<double> noise(last + 1);
  for (Index k = 0; k <= last; ++k) {
    const Index next = std::lower_bound(noisy.begin(), noisy.end(), outputs_[k]) - noisy.begin();
    noise[k] = noisy[next] == outputs_[k] ? sampled_noise[next] : sampled_noise.maxCoeff();
  }

  const Vector<double> errors = truncation + noise;
  Assessment result{outputs_.back(), errors[last], errors.maxCoeff(), 0, 0, true};
  double missed = 0;
  double worst_miss = 0;
  for (Index k = 0; k <= last; ++k) {
    const double time = outputs_[k];
    if (const double whole = budget_.carried_error + errors[k]; whole > 0)
      result.worst_ratio = std::max(result.worst_ratio, whole / budget_.reference(time));
    if (errors[k] <= allowed(time))
      continue;
    result.acceptable = false;
    // Only once the truncation has fallen below the noise is it clear that the noise will stay.
    if (truncation[k] <= noise[k])
      result.noise_ratio = std::max(result.noise_ratio, noise[k] / allowed(time));
    if (truncation[k] - allowed(time) > worst_miss) {
      worst_miss = truncation[k] - allowed(time);
      missed = time;
    }
  }
  if (worst_miss > 0 && !std::binary_search(watched_.begin(), watched_.end(), missed)) {
    watched_ = merged_times(watched_, {missed}, budget_.begin, outputs_.back());
    truncation_.resize(count(watched_), Eigen::NoChange);
    for (Index part = 0; part < truncation_.cols(); ++part)
      truncation_.col(part) = step_.parts()[part]->truncation(step_.local(watched_));
  }
  return result;
}

template <typename Scalar>
Assessment BasisBuilder<Scalar>::cut_short(double guess, double shortest) {
  const double begin = budget_.begin;
  const double whole = step_.end() - begin;
  measure_.keeps_tail = false;
  budget_.for_tail = 0;
  const auto is_within_reach = [&](double length) {
    target(begin + length, 1);
    update_reference_norm();
    return truncation_.sum() <=
           0.9 * std::max(allowed(outputs_.back()), 1e-13 * budget_.reference_norm);
  };
  double reached = 0;
  double missed = whole;
  double stride = first_stride;
  for (double length = std::min(guess, whole / stride); missed > close_enough * reached;
       stride = std::min(stride * stride, longest_stride)) {
    if (length < shortest || begin + length == begin)
      return {};
    (is_within_reach(length) ? reached : missed) = length;
    const double middle = std::sqrt(reached * missed);
    length = reached == 0
                 ? std::max(missed / stride, std::min(shortest, missed / first_stride))
                 : std::clamp(length == reached ? length * stride : length / stride,
                              length == reached ? 0 : middle, length == reached ? middle : missed);
  }
  Assessment result;
  for (const double part : {1.0, 0.8, 0.4}) {
    target(begin + part * reached, 1);
    result = assess();
    if (result.acceptable || result.noise_ratio >= 1)
      break;
  }
  return result;
}

template <typename Scalar>
Assessment BasisBuilder<Scalar>::shed_tail(double length, double share) {
  measure_.keeps_tail = false;
  budget_.for_tail = share;
  target(budget_.begin + length, 1);
  update_reference_norm();
  return assess();
}

template class BasisBuilder<double>;
template class BasisBuilder<Complex>;

} // namespace resolvent
