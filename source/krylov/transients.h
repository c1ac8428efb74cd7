#pragma once

#include "krylov/response.h"

namespace resolvent {

/// A response as a part that follows the forcing, and the free motions that the start and each
/// break of the forcing launch:
///
///     f_t(z) = steady_t(z) + Σ_k z^(-k) Σ_(t_j <= t) jump_kj e^((t - t_j) z)
///
/// The order k is 0 for an impulse, and rises by one with each derivative that is continuous.
class Transients {
public:
  /// The orders that a split leaves out of fast modes. Higher ones are small there anyway, and are
  /// mostly the seams of a fit.
  static constexpr Index leading_orders = 5;

  Transients(const Response &response, double horizon);

  Index orders() const { return jumps_.rows(); }
  /// Σ_j |jump_kj| for each order.
  Vector<double> variation(double time) const;
  /// The coefficients of z^(-k) in steady_t.
  Vector<double> steady(double time) const;
  /// The sums over j for the first orders (columns) at the points (rows), one matrix for each time.
  std::vector<Matrix<Complex>> sums(const Vector<Complex> &points, const Times &times,
                                    Index orders) const;
  /// Bounds |f_t(z)| on the imaginary axis by the size of the forcing alone.
  double ceiling(Complex z, double integral) const {
    return impulse_ + (filtered_ ? std::sqrt(std::norm(1.0 - z)) : 1) * integral;
  }
  /// The integral of |forcing| that ceiling() needs, at least up to the time.
  double integral(double time) const { return integrals_[launched(time) - 1]; }
  /// Below this frequency the terms cancel so heavily that their sizes say little about f.
  double band() const { return band_; }

private:
  /// From the derivatives of the forcing to the coefficients of z^(-k) that go with them.
  Vector<double> by_order(const std::vector<double> &derivatives) const;
  Index launched(double time) const;
  double find_band(double height, double horizon) const;

  PiecewisePolynomial forcing_;
  bool filtered_;
  double impulse_;
  Times launches_;
  /// Up to the end of each piece.
  std::vector<double> integrals_;
  Matrix<double> jumps_;
  double band_ = 0;
};

/// Σ c_k x^k
template <typename Scalar>
Scalar power_series(const Eigen::Ref<const Vector<double>> &coefficients, Scalar x) {
  Scalar sum = 0;
  for (Index k = coefficients.size() - 1; k >= 0; --k)
    sum = sum * x + coefficients[k];
  return sum;
}

} // namespace resolvent
