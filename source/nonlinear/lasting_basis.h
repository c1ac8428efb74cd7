#pragma once

#include "nonlinear/frozen_operator.h"

namespace resolvent {

/// Real vectors V that serve all components of a solution, over many steps. They are orthonormal
/// under the diagonal of M. Their products with the frozen M, K and D are kept, so that a residual
/// takes no sparse product. All but the accessors is collective.
class LastingBasis {
public:
  explicit LastingBasis(const FrozenOperator &op);

  Index dimension() const { return mass_.rows(); }
  long total_size() const { return total_size_; }
  bool fills_space() const { return dimension() == total_size_; }
  Eigen::Ref<const Matrix<double>> vectors() const { return vectors_.leftCols(dimension()); }
  /// V* M V, V* K V and V* D V.
  const Matrix<double> &mass() const { return mass_; }
  const Matrix<double> &stiffness() const { return stiffness_; }
  const Matrix<double> &damping() const { return damping_; }

  /// Adds what x has outside V, unless that is only rounding. Returns the coordinates of x.
  Vector<double> add(Vector<double> x);
  /// Replaces V by V Q, for orthonormal columns Q.
  void keep(const Matrix<double> &q);
  /// Catches up with the operator's tangent. Returns whether there was a new one.
  bool refresh();

  /// V* loads
  Matrix<double> project(const Eigen::Ref<const Matrix<double>> &loads) const;
  /// loads -= M V of_mass + K V of_stiffness + D V of_damping
  void subtract_images(const Matrix<double> &of_mass, const Matrix<double> &of_stiffness,
                       const Matrix<double> &of_damping, Matrix<double> &loads) const;
  /// The inner products of loads under the inverse of M's diagonal.
  Matrix<double> gram_of_loads(const Matrix<double> &loads) const;
  /// The norm of such a load that rounding may leave of K V times the coordinates.
  double rounding_of(In<double> coordinates) const;

private:
  Matrix<double> summed(Matrix<double> matrix) const;
  void form_images(Index column);

  const FrozenOperator &op_;
  Pencil &pencil_;
  long total_size_;
  long version_ = 0;
  Vector<double> weights_;
  /// These have room for more columns.
  Matrix<double> vectors_;
  Matrix<double> mass_images_;
  Matrix<double> stiffness_images_;
  Matrix<double> damping_images_;
  Matrix<double> mass_;
  Matrix<double> stiffness_;
  Matrix<double> damping_;
  double largest_eigenvalue_;
};

} // namespace resolvent
