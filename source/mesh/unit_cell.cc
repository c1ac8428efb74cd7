#include "mesh/unit_cell.h"

#include "mesh/raw_mesh.h"

#include <Eigen/LU>

namespace resolvent {

double UnitCell::weight(int vertex, const Point &unit, int along) const {
  if (is_simplex() && along >= 0)
    return vertex == 0 ? -1 : vertex - 1 == along ? 1 : 0;
  if (is_simplex())
    return vertex == 0 ? 1 - unit[0] - unit[1] - unit[2] : unit[vertex - 1];
  double product = 1;
  for (int axis = 0; axis < dimension_; ++axis) {
    const bool is_upper = (vertex >> axis & 1) != 0;
    product *= axis == along ? (is_upper ? 1 : -1) : is_upper ? unit[axis] : 1 - unit[axis];
  }
  return product;
}

std::optional<Point> UnitCell::coordinates_of(const Point *vertices, const Point &point) const {
  Point unit{};
  std::fill_n(unit.begin(), dimension_, is_simplex() ? 0.25 : 0.5);
  for (int iteration = 0; iteration < 30; ++iteration) {
    Eigen::Vector3d residual = as_vector(point) - as_vector(vertices[0]);
    Eigen::Matrix3d jacobian = Eigen::Matrix3d::Identity();
    jacobian.leftCols(dimension_).setZero();
    for (int k = 1; k < vertices_; ++k) {
      const Eigen::Vector3d edge = as_vector(vertices[k]) - as_vector(vertices[0]);
      residual -= weight(k, unit) * edge;
      for (int axis = 0; axis < dimension_; ++axis)
        jacobian.col(axis) += weight(k, unit, axis) * edge;
    }
    if (jacobian.determinant() <= 0)
      break;
    Eigen::Vector3d step = jacobian.inverse() * residual;
    step.tail(3 - dimension_).setZero();
    Eigen::Vector3d::Map(unit.data()) += step;
    if (is_simplex() || step.norm() < 1e-9)
      return unit;
  }
  return std::nullopt;
}

bool UnitCell::contains(const Point &unit, double slack) const {
  for (int k = 0; k < vertices_; ++k)
    if (weight(k, unit) < -slack)
      return false;
  return true;
}

} // namespace resolvent
