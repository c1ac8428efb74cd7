#include "integrators/step_growth.h"

#include <set>

namespace resolvent {

double Allowance::at_end(double end) const {
  if (end >= final_end)
    return at_output();
  // A little is held back, or a short last step would be left with next to nothing.
  return at_output() * (end - begin) / (final_end - begin + 0.25 * (end - begin));
}

template <typename Scalar>
StepGrowth<Scalar>::StepGrowth(Operator<Scalar> &op, KrylovStep<Scalar> &step,
                               const Allowance &allowance, const Times &outputs,
                               std::function<double(double, In<Scalar>)> norm)
    : op_(op), step_(step), allowance_(allowance),
      outputs_(merged_times(outputs, {}, allowance.begin, step.end())), norm_(std::move(norm)),
      total_size_(static_cast<double>(op.communicator().total(op.size()))),
      watched_(thinned(outputs_, 4)), truncation_(count(watched_), count(step.parts())) {
  for (Index part = 0; part < truncation_.cols(); ++part)
    update(part);
}

template <typename Scalar>
Index StepGrowth<Scalar>::dimension() const {
  Index sum = 0;
  for (const auto &part : step_.parts())
    sum += part->dimension();
  return sum;
}

template <typename Scalar>
Index StepGrowth<Scalar>::largest_dimension() const {
  Index largest = 0;
  for (const auto &part : step_.parts())
    largest = std::max(largest, part->dimension());
  return largest;
}

template <typename Scalar>
double StepGrowth<Scalar>::solve_error() const {
  double largest = 0;
  for (const auto &part : step_.parts())
    largest = std::max(largest, part->solve_error());
  return largest;
}

template <typename Scalar>
void StepGrowth<Scalar>::update(Index part) {
  const Times since = step_.local(watched_);
  step_.parts()[part]->project(since.front(), since.back());
  truncation_.col(part) = step_.parts()[part]->truncation(since);
}

/// The norm of the approximation, less its error bound, is a norm that the solution surely has.
template <typename Scalar>
void StepGrowth<Scalar>::update_reference_norm() {
  if (!norm_)
    return;
  constexpr int candidates = 12;
  Times times;
  for (int k = 1; k <= candidates; ++k)
    times.push_back(allowance_.begin + (step_.end() - allowance_.begin) * k / candidates);
  const Vector<double> errors = step_.truncation(times);
  Vector<double> promise = -errors;
  for (const auto &part : step_.parts())
    promise += part->norms(step_.local(times));
  Index peak = 0;
  promise.maxCoeff(&peak);
  Vector<Scalar> y(op_.size());
  for (const Index k : std::set<Index>{peak, candidates - 1}) {
    step_.state(times[k], y);
    // The margin covers the inexactness, which is too dear to evaluate here.
    const double norm = norm_(times[k], y);
    if (errors[k] < 0.5 * norm)
      allowance_.reference_norm = std::max(allowance_.reference_norm, norm - errors[k]);
  }
}

template <typename Scalar>
double StepGrowth<Scalar>::allowed(double time, double end) const {
  return time >= end ? allowance_.at_end(end) : allowance_.at_output();
}

/// Evaluating the bound takes some n³ operations. Solves are batched until that is a small part of
/// their cost, and further while the error is far from its goal.
template <typename Scalar>
Index StepGrowth<Scalar>::batch_size(Index part) const {
  const auto n = static_cast<double>(step_.parts()[part]->dimension());
  const double dense = op_.structure() == Structure::dissipative ? 600
                       : step_.field_parts() > 0                 ? 30
                                                                 : 100;
  const double solve_cost = op_.costs().solve * total_size_ / op_.communicator().size();
  const double batch = std::sqrt(dense * n * n * (n + 200) / solve_cost * n / 10);
  const double excess = truncation_.col(part).maxCoeff() / allowance_.at_end(step_.end());
  const bool far = excess > 100 && op_.structure() != Structure::self_adjoint;
  return 1 + static_cast<Index>(far ? std::min(2 * batch, n / 6) : std::min(batch, n / 16));
}

template <typename Scalar>
bool StepGrowth<Scalar>::grow(double accuracy, Index limit_of_one, Index limit_of_all,
                              const std::function<bool()> &poll) {
  Index worst = -1;
  double worst_excess = -1;
  for (Index part = 0; part < truncation_.cols(); ++part) {
    if (step_.parts()[part]->exhausted())
      continue;
    const double share =
        allowance_.at_output() > 0 ? allowance_.at_end(step_.end()) / allowance_.at_output() : 1;
    const double excess = std::max(share * truncation_.col(part).maxCoeff(),
                                   truncation_(truncation_.rows() - 1, part));
    if (excess > worst_excess) {
      worst = part;
      worst_excess = excess;
    }
  }
  if (worst < 0)
    return false;
  Approximation<Scalar> &part = *step_.parts()[worst];
  const Index batch =
      std::min({batch_size(worst), limit_of_one - part.dimension(), limit_of_all - dimension()});
  if (batch <= 0)
    return false;
  // Late vectors enter the solution with small weights, so their solves can be rougher.
  if (op_.structure() != Structure::dissipative && part.dimension() > 0)
    accuracy *= std::clamp(0.3 * allowance_.reference_norm / truncation_.col(worst).maxCoeff(), 1.0,
                           std::max(1e-3 / accuracy, 1.0));
  for (Index k = 0; k < batch && !part.exhausted(); ++k) {
    part.extend(accuracy);
    if (poll())
      break;
  }
  update(worst);
  update_reference_norm();
  return true;
}

template <typename Scalar>
void StepGrowth<Scalar>::grow_all_to(Index dimension, double accuracy,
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
bool StepGrowth<Scalar>::looks_converged() const {
  for (Index k = 0; k < count(watched_); ++k)
    if (truncation_.row(k).sum() >
        std::max(allowed(watched_[k], step_.end()), 1e-11 * allowance_.reference_norm))
      return false;
  return true;
}

template <typename Scalar>
Assessment StepGrowth<Scalar>::assess(double end) const {
  const Times times = merged_times(outputs_, {}, allowance_.begin, end);
  const Vector<double> truncation = step_.truncation(times);
  const double noise_at_end = step_.inexactness(end);
  double noise = noise_at_end;
  for (const double time : thinned(times, 4))
    if (time < end)
      noise = std::max(noise, step_.inexactness(time));

  Assessment result{end, truncation[count(times) - 1] + noise_at_end};
  result.worst_error = truncation.maxCoeff() + noise;
  result.acceptable =
      result.error_at_end <= allowance_.at_end(end) && result.worst_error <= allowance_.at_output();
  // Only once the truncation has fallen below the noise is it clear that the noise will stay.
  if (!result.acceptable && truncation[count(times) - 1] <= noise_at_end)
    result.noise_ratio = noise_at_end / allowance_.at_end(end);
  if (!result.acceptable && truncation.maxCoeff() <= noise)
    result.noise_ratio = std::max(result.noise_ratio, noise / allowance_.at_output());
  return result;
}

template <typename Scalar>
Assessment StepGrowth<Scalar>::longest_step(double longest) const {
  const double begin = allowance_.begin;
  longest = std::min(longest, step_.end() - begin);
  Times ends;
  for (int k = 120; k > 0; --k)
    ends.push_back(begin + longest * std::pow(0.96, k));
  ends = merged_times(ends, {}, begin, begin + longest);
  if (ends.empty())
    return {};
  const Vector<double> truncation = step_.truncation(ends);

  double first_missed = infinity;
  const Times outputs = times_between(outputs_, begin, ends.back());
  if (!outputs.empty()) {
    const Vector<double> at_outputs = step_.truncation(outputs);
    for (Index k = count(outputs) - 1; k >= 0; --k)
      if (at_outputs[k] > 0.8 * allowance_.at_output())
        first_missed = outputs[k];
  }
  Assessment result;
  int attempts = 3;
  double margin = 0.9;
  for (Index k = count(ends) - 1; k >= 0 && attempts > 0 && !result.acceptable; --k) {
    const double goal = std::max(allowance_.at_end(ends[k]), 1e-13 * allowance_.reference_norm);
    if (ends[k] >= first_missed || truncation[k] > margin * goal)
      continue;
    result = assess(ends[k]);
    margin /= 3;
    --attempts;
  }
  return result;
}

template class StepGrowth<double>;
template class StepGrowth<Complex>;

} // namespace resolvent
