#pragma once

#include "base/types.h"

#include <deque>

namespace resolvent {

/// exp(tL) - I of a small matrix, for times that double. Unlike eigenvectors, these stay accurate
/// however far L is from normal. Unlike a library's exponential, they then give any time, and any
/// polynomial load, by products with vectors.
class DenseFlow {
public:
  explicit DenseFlow(Matrix<double> matrix);

  const Matrix<double> &matrix() const { return matrix_; }
  double time(Index level) const { return std::ldexp(first_time_, static_cast<int>(level)); }
  const Matrix<double> &change(Index level) const;

private:
  Matrix<double> matrix_;
  double first_time_;
  mutable std::deque<Matrix<double>> changes_;
};

/// Σ_k t^(k+j) φ_(k+j)(t·length·L) drive_k, for 0 <= t <= 1 and j = 0, 1 or 2.
class DenseResponse {
public:
  /// The flow must outlive this.
  DenseResponse(const DenseFlow &flow, double length, const Matrix<double> &drives);

  Vector<double> sum(double time, Index j) const;

private:
  /// Of y' = length·L y + loads·p, where p has the terms 1, t, t²/2, ... of a series.
  Matrix<double> short_motion(double time, const Matrix<double> &y, const Matrix<double> &p) const;
  /// Moves p on by the time.
  Matrix<double> shift(double time) const;

  const DenseFlow &flow_;
  double length_;
  /// The drives, between two columns of zeros.
  Matrix<double> loads_;
  /// For each of the flow's times within the length, y from rest for each entry of p.
  std::vector<Matrix<double>> responses_;
};

} // namespace resolvent
