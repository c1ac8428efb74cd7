#pragma once

#include "krylov/contour.h"
#include "krylov/transients.h"

#include <map>

namespace resolvent {

/// A response at one time on a contour. Every term of a bound has the form
///
///     f_t(z)·of_start - of_state - Σ_k sums_k(z)·of_tail[k],
///
/// with the sums of Transients, and with factors that are smooth away from the eigenvalues.
class ResponseSamples {
public:
  /// The size of such a term at a point, or at a far point the top of its oscillation.
  double height(Index point, Complex of_start, Complex of_state, const Complex *of_tail = nullptr,
                Index tail_orders = 0) const;

  /// At far points these are what they would be with all launches in phase.
  const Vector<Complex> &values() const { return values_; }
  const Matrix<Complex> &sums() const { return sums_; }

private:
  friend class ResponseSampler;

  const Contour *contour_ = nullptr;
  double time_ = 0;
  Vector<Complex> values_;
  Matrix<Complex> sums_;
  Vector<double> variation_;
  /// For far points only: the steady part, the height of the orders that are in no tail, and
  /// Transients::ceiling.
  Vector<Complex> steady_;
  Vector<double> of_high_orders_;
  Vector<double> ceilings_;
};

/// Samples a response for one horizon. What lies in its band is kept from contour to contour,
/// since a long signal is expensive to evaluate there.
class ResponseSampler {
public:
  ResponseSampler(const Response &response, double horizon)
      : response_(response), horizon_(horizon), transients_(response, horizon) {}

  const Response &response() const { return response_; }
  double horizon() const { return horizon_; }
  const Transients &transients() const { return transients_; }
  Index tail_orders() const { return std::min(transients_.orders(), Transients::leading_orders); }

  /// One for each time. They refer to the contour.
  std::vector<ResponseSamples> sample(const Contour &contour, const Times &times) const;

private:
  /// The values in the first column, and then the sums.
  std::vector<Matrix<Complex>> evaluate(const Vector<Complex> &points, const Times &times) const;
  std::vector<Matrix<Complex>> evaluate_band(const Contour &contour, const Times &times) const;
  void fill_far_points(ResponseSamples &samples) const;

  const Response &response_;
  double horizon_;
  Transients transients_;
  mutable std::map<double, Matrix<Complex>> in_band_;
};

} // namespace resolvent
