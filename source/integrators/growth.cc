#include "integrators/growth.h"

namespace resolvent {
namespace {

/// Squares of numbers that have grown by its exponential are still in range.
constexpr double largest_exponent = 300;
/// Where an exponent changes by so much, so many terms of its series leave less than rounding.
constexpr double exponent_of_piece = 0.1;
constexpr Index exponential_terms = 10;

/// The derivatives of a polynomial times exp(slope·t).
std::vector<double> times_exponential(const std::vector<double> &derivatives, double slope) {
  std::vector<double> product(derivatives.size() + exponential_terms - 1, 0.0);
  for (Index k = 0; k < count(derivatives); ++k) {
    double term = derivatives[k];
    for (Index m = 0; m < exponential_terms; ++m) {
      product[k + m] += term;
      term *= slope * static_cast<double>(k + m + 1) / static_cast<double>(m + 1);
    }
  }
  return product;
}

} // namespace

Growth::Growth(double rate, double end) : rate_(rate), end_(end) {
  if (rate * end > largest_exponent)
    throw Failure(Status::not_dissipative,
                  "the logarithmic norm of the operator is about " + brief(rate) +
                      ", so errors might grow by exp(" + brief(rate * end) +
                      ") and no bound can be given; look for a wrong sign, or shorten the time");
}

PiecewisePolynomial Growth::divided(const PiecewisePolynomial &amplitude, double begin,
                                    double end) const {
  if (rate_ == 0 || amplitude.is_zero())
    return amplitude;
  const double unit = amplitude.unit();
  std::vector<PiecewisePolynomial::Piece> pieces;
  for (double time = begin; time < end;) {
    const Index index = amplitude.piece_at(time);
    PiecewisePolynomial::Piece piece = amplitude.pieces()[index].moved_to(time, unit);
    piece.derivatives = times_exponential(piece.derivatives, -rate_ * unit);
    for (double &derivative : piece.derivatives)
      derivative /= gain(time);
    pieces.push_back(std::move(piece));
    const bool is_last = index + 1 == count(amplitude.pieces());
    time = std::min(time + exponent_of_piece / rate_,
                    is_last ? end : amplitude.pieces()[index + 1].begin);
  }
  return PiecewisePolynomial(std::move(pieces), unit);
}

Failure Growth::explained(const Failure &failure) const {
  if (rate_ == 0 || failure.status() != Status::tolerance_not_reached)
    return failure;
  return {failure.status(), std::string(failure.what()) +
                                ", or shorten the time: the logarithmic " +
                                "norm lets errors grow by exp(" + brief(rate_ * end_) + ")"};
}

} // namespace resolvent
