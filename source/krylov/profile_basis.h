#pragma once

#include "krylov/column_store.h"
#include "krylov/second_order_system.h"

namespace resolvent {

/// Lanczos's method for span{w, Y w, Y² w, ...}, where w is a profile, S = M + h²K and Y = S⁻¹h²K.
/// That is the space of the resolvent S⁻¹M = I - Y; but solving for the change keeps the digits of
/// slow modes. Y is self-adjoint in the inner product of S, in which the columns of V have the norm
/// 1 and are nearly orthogonal. At dimension n,
///
///     Y V = V₊ H + F,
///
/// where V₊ has one more column than V, and F is what the solves and rounding leave.
class ProfileBasis {
public:
  /// Starts at dimension 0, from a profile without means and of moderate size. Collective.
  ProfileBasis(SecondOrderSystem &system, double h, In<double> start, Index mean_count);

  /// Adds a dimension, by one solve to the given relative accuracy. Collective.
  void extend(double accuracy);

  Index dimension() const { return hessenberg_.cols(); }
  bool exhausted() const { return exhausted_; }
  /// The start is measured in the norm of S.
  double start_norm() const { return lengths_[0]; }
  /// The largest relative error of a solve.
  double solve_error() const { return solve_error_; }

  /// H
  const Matrix<double> &hessenberg() const { return hessenberg_; }
  /// V₊* M V₊
  const Matrix<double> &mass() const { return mass_; }
  /// V₊* h²K V₊
  const Matrix<double> &stiffness() const { return stiffness_; }
  /// Bounds on the norms of the columns of F.
  const Vector<double> &column_errors() const { return column_errors_; }

  Vector<double> column(Index j) const { return vectors_.column(j) / lengths_[j]; }
  /// profiles += V C
  void add_combinations(const Matrix<double> &c, Eigen::Ref<Matrix<double>> profiles) const;

private:
  Vector<double> coefficients(double error);
  Vector<double> measure_newest();

  SecondOrderSystem &system_;
  double h_;
  long largest_dimension_;
  bool exhausted_ = false;
  int full_passes_due_ = 0;
  double solve_error_ = 0;

  /// The columns of V₊ times `lengths_`, which saves a pass to normalise them.
  ColumnStore<double> vectors_;
  Vector<double> lengths_;
  /// M and K times the newest stored vector.
  Matrix<double> images_;

  Matrix<double> hessenberg_;
  Matrix<double> mass_;
  Matrix<double> stiffness_;
  Vector<double> column_errors_;
};

} // namespace resolvent
