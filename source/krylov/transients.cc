#include "krylov/transients.h"

namespace resolvent {

Transients::Transients(const Response &response, double horizon)
    : forcing_(response.forcing), filtered_(response.filtered),
      impulse_(std::abs(response.impulse)), launches_{0} {
  const auto &pieces = forcing_.pieces();
  for (Index j = 1; j < count(pieces) && pieces[j].begin <= horizon; ++j)
    launches_.push_back(pieces[j].begin);
  jumps_.setZero(forcing_.order() + 1, count(launches_));
  for (Index j = 0; j < std::min(count(pieces), count(launches_)); ++j) {
    jumps_.col(j) = by_order(pieces[j].derivatives);
    if (j > 0)
      jumps_.col(j) -= by_order(pieces[j - 1].moved_to(pieces[j].begin).derivatives);
  }
  jumps_(0, 0) += response.impulse;
  // More samples than twice the highest degree, and a margin for what lies between them.
  constexpr int samples = 32;
  for (Index j = 0; j < count(launches_); ++j) {
    const double width = (j + 1 < count(launches_) ? launches_[j + 1] : horizon) - launches_[j];
    double sum = 0;
    for (int k = 0; k < samples; ++k)
      sum += std::abs(forcing_(launches_[j] + width * (k + 0.5) / samples));
    integrals_.push_back((j > 0 ? integrals_.back() : 0) + 1.2 * width * sum / samples);
  }
  if (orders() > leading_orders - 1)
    band_ = find_band(response.largest_value(horizon), horizon);
}

Vector<double> Transients::by_order(const std::vector<double> &derivatives) const {
  Vector<double> coefficients = Vector<double>::Zero(orders());
  const auto given = Vector<double>::Map(derivatives.data(), count(derivatives));
  coefficients.segment(1, given.size()) = given;
  if (filtered_)
    coefficients.head(given.size()) -= given;
  return coefficients;
}

double Transients::find_band(double height, double horizon) const {
  // Signals are fitted to about this part of their height.
  constexpr double unseen = 1e-10;
  // Each piece is evaluated at each point of the band. Pieces of one width need 25 points each, and
  // where a few are far narrower, ceiling() stands in beyond a million evaluations.
  const auto pieces = static_cast<double>(launches_.size());
  const double most_points = std::max(25 * pieces, std::min(1e6 / pieces, 1e4));
  Vector<double> high = variation(horizon);
  const Vector<double> low = high.head(leading_orders - 1);
  high.head(low.size()).setZero();
  double frequency = 1 / horizon;
  while (power_series(high, 1 / frequency) >
             std::max(power_series(low, 1 / frequency), unseen * height) &&
         frequency * horizon < most_points)
    frequency *= 1.1;
  return frequency;
}

Index Transients::launched(double time) const {
  return std::upper_bound(launches_.begin(), launches_.end(), time) - launches_.begin();
}

Vector<double> Transients::variation(double time) const {
  return jumps_.leftCols(launched(time)).cwiseAbs().rowwise().sum();
}

Vector<double> Transients::steady(double time) const {
  if (forcing_.pieces().empty())
    return Vector<double>::Zero(1);
  return -by_order(forcing_.pieces()[forcing_.piece_at(time)].moved_to(time).derivatives);
}

std::vector<Matrix<Complex>> Transients::sums(const Vector<Complex> &points, const Times &times,
                                              Index orders) const {
  std::vector<Matrix<Complex>> result;
  Matrix<Complex> running = jumps_.col(0).head(orders).transpose().replicate(points.size(), 1);
  Vector<Complex> turn;
  double last_wait = -1;
  Index last = 0;
  for (const double time : times) {
    for (; last + 1 < count(launches_) && launches_[last + 1] <= time; ++last) {
      const double wait = launches_[last + 1] - launches_[last];
      if (!is_same_length(wait, last_wait, launches_[last + 1])) {
        turn = (wait * points).array().exp();
        last_wait = wait;
      }
      for (Index k = 0; k < orders; ++k)
        running.col(k) = running.col(k).array() * turn.array() + jumps_(k, last + 1);
    }
    result.emplace_back(((time - launches_[last]) * points).array().exp().matrix().asDiagonal() *
                        running);
  }
  return result;
}

} // namespace resolvent
