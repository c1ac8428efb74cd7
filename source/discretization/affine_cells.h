#pragma once

#include "discretization/element_space.h"

namespace resolvent {

/// The matrices of cells that are affine images of their reference cell. With constant coefficients
/// they are combinations of a few fixed matrices, and need no quadrature.
class AffineCells {
public:
  /// `reference` has the basis functions and their gradients on the reference cell.
  AffineCells(const CellValues &reference, int dimension, bool simplex);

  Index nodes() const { return mass_.rows(); }
  /// Takes the cell with these nodes, of which the corners come first, unless it is not affine.
  bool reinit(const std::vector<Point> &locations, const int *nodes);
  /// result = ∫ factor φ_i φ_j
  void mass(double factor, Matrix<double> &result) const { result = factor * volume_ * mass_; }
  /// result = ∫ factor φ_i
  void integrals(double factor, Vector<double> &result) const {
    result = factor * volume_ * integrals_;
  }
  /// result = ∫ reaction φ_i φ_j + diffusion grad φ_i · grad φ_j
  void stiffness(double reaction, double diffusion, Matrix<double> &result) const;

private:
  int dimension_;
  bool simplex_;
  Matrix<double> mass_;
  Vector<double> integrals_;
  /// For each pair a <= b of axes, ∫ ∂_a φ_i ∂_b φ_j, plus its transpose if a < b.
  std::vector<Matrix<double>> slopes_;
  /// The determinant of the Jacobian J, and the inverse of J* J.
  double volume_ = 0;
  Eigen::Matrix3d metric_;
};

} // namespace resolvent
