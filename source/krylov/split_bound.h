#pragma once

#include "krylov/error_measure.h"
#include "krylov/response_samples.h"
#include "krylov/ritz_modes.h"

namespace resolvent {

/// The error bound of Σ f_t(λ_k) x_k as an approximation to f_t(Z) Σ x_k; docs/method.md derives
/// it.
///
/// The share α_k of the transients in mode k is the *tail*, and the rest of the solution the
/// *head*. The head's error follows from the residuals of the modes, and grows with the time for
/// those that have not converged. The tail costs its norm at each launch, whatever the time. The
/// shares are those that give the least sum at the horizon.
///
/// Times are in units of |h|. Only small matrices enter, so nothing here communicates.
class SplitBound {
public:
  /// For times from `earliest` to the sampler's horizon. Keeps references to the first two.
  /// `extent` is that of ErrorMeasure::gain.
  SplitBound(const RitzModes &modes, const ResponseSampler &sampler, const ErrorMeasure &measure,
             double h, double extent, double earliest);

  /// What the approximation leaves out of f_t(λ_k), with a row for each mode and a column for each
  /// time: nothing, or the tail.
  Matrix<Complex> left_out(const Times &times) const;
  /// The factor on the rest that restores the norm of a free oscillation.
  double rescaling() const { return rescaling_; }

  /// The part of the bound that a larger basis reduces.
  Vector<double> truncation(const Times &times) const;
  /// The rest: inexact solves and rounding. Bounding it sharply costs n times as much, and is left
  /// undone where it is `negligible` anyway.
  Vector<double> inexactness(const Times &times, double negligible) const;

private:
  struct Moment;

  std::vector<Moment> moments(const Times &times) const;
  Matrix<Complex> tail(const Matrix<Complex> &shapes, const Times &times) const;
  Matrix<Complex> cauchy(const Vector<Complex> &points) const;
  Vector<double> prices(const Matrix<double> &shares, const Vector<double> &variation) const;
  Vector<double> choose_shares() const;

  Matrix<double> suprema(const Matrix<Complex> &rows, const std::vector<Moment> &moments,
                         const Vector<double> &weights, const Vector<Complex> &at_zero,
                         bool of_displacement) const;
  Matrix<double> suprema_by_mode(const std::vector<Moment> &moments) const;

  const RitzModes &modes_;
  const ResponseSampler &sampler_;
  ErrorMeasure measure_;
  double unit_;
  double gain_;
  Contour contour_;
  /// c(z) at each point.
  Vector<Complex> residual_factors_;
  /// What a residual of 1 at each point amounts to in the operator's norm, and in the measure's.
  Vector<double> own_weights_;
  Vector<double> weights_;
  /// 1/λ, and λ^(-k) for each order of the transients; zero for modes too slow to be a tail.
  Vector<Complex> inverses_;
  Matrix<Complex> shapes_;
  /// Those times the shares. Without columns if there is no tail.
  Matrix<Complex> tail_shapes_;
  /// The cost of the tail for a jump of 1, by order.
  Vector<double> tail_prices_;
  double rescaling_ = 1;
};

} // namespace resolvent
