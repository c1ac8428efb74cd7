#pragma once

#include "base/failure.h"
#include "base/types.h"

namespace resolvent {

/// A start vector of norm 1 as a sum of Ritz vectors x_k. Each has the residual
///
///     (Z - λ_k) x_k = c(Z) (leading_k·a + Σ_i minor_ki·a_i)
///
/// for some vectors a and a_i of norm at most 1. The first term falls with the dimension; the
/// others come from inexact solves and rounding. c(z) is 1 - z in a resolvent space, and else 1.
struct RitzModes {
  Structure structure = Structure::dissipative;
  bool real_problem = true;
  bool resolvent_space = true;

  Vector<Complex> eigenvalues;
  Vector<Complex> leading;
  Matrix<Complex> minor;
  /// ‖x_k‖
  Vector<double> amplitudes;
  /// The x_k in an orthonormal basis. Empty if they are orthogonal.
  Matrix<Complex> skewed;

  Index size() const { return eigenvalues.size(); }
  /// ‖Σ_k c_k x_k‖ for each column c.
  Vector<double> norms(const Matrix<Complex> &factors) const {
    if (skewed.size() > 0)
      return (skewed * factors).colwise().norm();
    return (amplitudes.asDiagonal() * factors).colwise().norm();
  }
  /// For how long each mode lasts, up to `time`.
  Eigen::ArrayXd lifetimes(double time) const {
    return eigenvalues.real().array().abs().inverse().min(time);
  }
};

} // namespace resolvent
