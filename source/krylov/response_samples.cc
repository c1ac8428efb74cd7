#include "krylov/response_samples.h"

#include "base/threads.h"

#include <utility>

namespace resolvent {
namespace {

/// std::abs guards against overflow, at several times the cost.
double modulus(Complex z) {
  return std::sqrt(std::norm(z));
}

} // namespace

double ResponseSamples::height(Index point, Complex of_start, Complex of_state,
                               const Complex *of_tail, Index tail_orders) const {
  if (!contour_->is_usable(point))
    return 0;
  double sum = 0;
  if (contour_->is_far(point, time_)) {
    const Complex z = contour_->points[point];
    const Complex inverse = std::conj(z) / std::norm(z);
    const double size = modulus(of_start);
    sum = modulus(steady_[point] * of_start - of_state) + of_high_orders_[point] * size;
    const bool cancels = of_high_orders_[point] > 0.1 * ceilings_[point];
    double plain = cancels ? ceilings_[point] * size + modulus(of_state) : infinity;
    for (Index k = 0; k < sums_.cols(); ++k, of_start *= inverse) {
      sum += variation_[k] * modulus(k < tail_orders ? of_start - of_tail[k] : of_start);
      plain += cancels && k < tail_orders ? variation_[k] * modulus(of_tail[k]) : 0;
    }
    sum = std::min(plain, sum);
  } else {
    Complex term = values_[point] * of_start - of_state;
    for (Index k = 0; k < tail_orders; ++k)
      term -= sums_(point, k) * of_tail[k];
    sum = modulus(term);
  }
  return std::isfinite(sum) ? sum : infinity;
}

std::vector<Matrix<Complex>> ResponseSampler::evaluate(const Vector<Complex> &points,
                                                       const Times &times) const {
  // So many points stay in the cache while all pieces of a signal pass by.
  constexpr Index points_at_once = 256;
  std::vector<Matrix<Complex>> result(times.size(),
                                      Matrix<Complex>(points.size(), 1 + tail_orders()));
  for_blocks(points.size(), points_at_once, [&](Index first, Index length) {
    const Vector<Complex> some = points.segment(first, length);
    const std::vector<Matrix<Complex>> sums = transients_.sums(some, times, tail_orders());
    // Without forcing the response is its one sum.
    const bool forced = transients_.orders() > 1;
    const Matrix<Complex> values = forced ? response_.values(some, times) : Matrix<Complex>();
    for (Index j = 0; j < count(times); ++j)
      result[j].middleRows(first, length) << (forced ? values.col(j) : sums[j].col(0)), sums[j];
  });
  return result;
}

std::vector<Matrix<Complex>> ResponseSampler::evaluate_band(const Contour &contour,
                                                            const Times &times) const {
  // Enough for the times at which the growth of a basis is watched.
  constexpr std::size_t most_kept = 8;
  Times missing;
  for (const double time : times)
    if (in_band_.count(time) == 0)
      missing.push_back(time);
  std::vector<Matrix<Complex>> fresh;
  if (!missing.empty())
    fresh = evaluate(contour.points.head(contour.in_band), missing);
  std::vector<Matrix<Complex>> result;
  auto next = fresh.begin();
  for (const double time : times)
    result.push_back(in_band_.count(time) > 0 ? in_band_.at(time) : *next++);
  // Times that were tried for the largest norm come and go.
  if (missing.size() == 1 && in_band_.size() == most_kept)
    in_band_.clear();
  for (Index j = 0; j < count(missing) && in_band_.size() < most_kept; ++j)
    in_band_[missing[j]] = std::move(fresh[j]);
  return result;
}

void ResponseSampler::fill_far_points(ResponseSamples &samples) const {
  const Contour &contour = *samples.contour_;
  const Vector<double> steady = transients_.steady(samples.time_);
  const Vector<double> low = samples.variation_.head(tail_orders());
  const double integral = transients_.integral(samples.time_);
  Vector<double> high = samples.variation_;
  high.head(low.size()).setZero();
  for (Index s = contour.in_band; s < contour.points.size(); ++s)
    if (contour.is_far(s, samples.time_)) {
      const Complex inverse = 1.0 / contour.points[s];
      samples.steady_[s] = power_series(steady, inverse);
      samples.of_high_orders_[s] = power_series(high, modulus(inverse));
      samples.ceilings_[s] = transients_.ceiling(contour.points[s], integral);
      samples.values_[s] = samples.steady_[s] + power_series(low, inverse);
      samples.sums_.row(s) = low.transpose();
    }
}

std::vector<ResponseSamples> ResponseSampler::sample(const Contour &contour,
                                                     const Times &times) const {
  const Index size = contour.points.size();
  std::vector<Index> near;
  for (Index s = contour.in_band; s < size; ++s)
    if (!contour.is_far(s, times.front()))
      near.push_back(s);
  const std::vector<Matrix<Complex>> of_band = evaluate_band(contour, times);
  const std::vector<Matrix<Complex>> of_near = evaluate(contour.points(near), times);

  std::vector<ResponseSamples> result(times.size());
  Matrix<Complex> both = Matrix<Complex>::Zero(size, 1 + tail_orders());
  for (Index j = 0; j < count(times); ++j) {
    both.topRows(contour.in_band) = of_band[j];
    for (Index i = 0; i < count(near); ++i)
      both.row(near[i]) = of_near[j].row(i);
    ResponseSamples &samples = result[j];
    samples.contour_ = &contour;
    samples.time_ = times[j];
    samples.values_ = both.col(0);
    samples.sums_ = both.rightCols(tail_orders());
    samples.variation_ = transients_.variation(times[j]);
    samples.steady_.resize(size);
    samples.of_high_orders_.resize(size);
    samples.ceilings_.resize(size);
    fill_far_points(samples);
  }
  return result;
}

} // namespace resolvent
