#include "discretization/affine_cells.h"

#include <Eigen/LU>

namespace resolvent {

AffineCells::AffineCells(const CellValues &reference, int dimension, bool simplex)
    : dimension_(dimension), simplex_(simplex) {
  const auto symmetric_product = [&](const Matrix<double> &left, const Matrix<double> &right) {
    const Matrix<double> product = left * reference.weights.asDiagonal() * right.transpose();
    return Matrix<double>(product + product.transpose());
  };
  const auto derivatives = [&](int axis) -> Matrix<double> {
    return reference.gradients(Eigen::all, Eigen::seqN(axis, reference.weights.size(), dimension));
  };
  mass_ = 0.5 * symmetric_product(reference.values, reference.values);
  integrals_ = mass_.rowwise().sum();
  for (int a = 0; a < dimension; ++a)
    for (int b = a; b < dimension; ++b)
      slopes_.emplace_back((a == b ? 0.5 : 1) * symmetric_product(derivatives(a), derivatives(b)));
}

bool AffineCells::reinit(const std::vector<Point> &locations, const int *nodes) {
  const auto corner = [&](int k) { return Eigen::Vector3d::Map(locations[nodes[k]].data()); };
  Eigen::Matrix3d jacobian = Eigen::Matrix3d::Identity();
  for (int axis = 0; axis < dimension_; ++axis)
    jacobian.col(axis) = corner(simplex_ ? axis + 1 : 1 << axis) - corner(0);
  if (!simplex_) {
    // A corner may be off by the rounding of its coordinates, unless the cell is hardly larger.
    const double shortest =
        std::sqrt(jacobian.leftCols(dimension_).colwise().squaredNorm().minCoeff());
    const double size =
        (corner(0).cwiseAbs() + corner((1 << dimension_) - 1).cwiseAbs()).maxCoeff();
    const double slack = std::min(8 * epsilon * size, 1e-10 * shortest);
    for (int k = 3; k < 1 << dimension_; ++k) {
      const Eigen::Vector3d unit(k & 1, k >> 1 & 1, k >> 2);
      if ((corner(k) - corner(0) - jacobian * unit).cwiseAbs().maxCoeff() > slack)
        return false;
    }
  }
  const Eigen::Matrix3d inverse = jacobian.inverse();
  volume_ = jacobian.determinant();
  metric_ = inverse * inverse.transpose();
  return volume_ > 0;
}

void AffineCells::stiffness(double reaction, double diffusion, Matrix<double> &result) const {
  mass(reaction, result);
  auto slopes = slopes_.begin();
  for (int a = 0; a < dimension_; ++a)
    for (int b = a; b < dimension_; ++b, ++slopes)
      if (metric_(a, b) != 0)
        result += diffusion * volume_ * metric_(a, b) * *slopes;
}

} // namespace resolvent
