#include "mesh/cell_map.h"

#include "mesh/cell_geometry.h"

#include <Eigen/LU>

namespace resolvent {
namespace {

Eigen::Vector3d bulge_of_edges(const Bulges &bulges, const Element &cell,
                               const std::vector<int> &places) {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (std::size_t k = 0; places.size() == 4 && k < 4; ++k)
    sum += bulge_of(bulges, cell, {places[k], places[(k + 1) % 4]}) / 2;
  return sum;
}

/// Linear along the axes on which the place is at an end, and a parabola along the others.
double product_shape(const Eigen::Vector3d &place, const Eigen::Vector3d &unit) {
  double product = 1;
  for (int d = 0; d < 3; ++d)
    product *= place[d] == 0 ? 1 - unit[d] : place[d] == 1 ? unit[d] : 4 * unit[d] * (1 - unit[d]);
  return product;
}

} // namespace

Eigen::Vector3d bulge_of(const Bulges &bulges, const Element &cell,
                         const std::vector<int> &places) {
  const auto found = bulges.find(key_of(cell, places));
  return found != bulges.end() ? found->second : bulge_of_edges(bulges, cell, places);
}

CellMap::CellMap(const Element &cell, const std::vector<Point> &vertices, const Bulges &bulges)
    : shape_(cell.shape), origin_(as_vector(vertices[cell.corners[0]])) {
  for (int k = 0; k < corners_of(shape_); ++k)
    reach_ = std::max(reach_,
                      corners_.emplace_back(as_vector(vertices[cell.corners[k]]) - origin_).norm());
  for (const std::vector<int> &middle : middles_of(shape_)) {
    const auto found = bulges.find(key_of(cell, middle));
    if (found == bulges.end())
      continue;
    Term &term = terms_.emplace_back(
        Term{Unit::Zero(), &middle, found->second - bulge_of_edges(bulges, cell, middle)});
    for (const int corner : middle)
      term.place += unit_corner(corner) / static_cast<double>(middle.size());
    largest_bulge_ += term.height.norm();
  }
}

CellMap::Unit CellMap::unit_corner(int corner) const {
  if (is_simplex(shape_))
    return corner == 0 ? Unit::Zero().eval() : Unit::Unit(corner - 1).eval();
  return Eigen::Vector3i((corner + 1) / 2 % 2, corner / 2 % 2, corner / 4).cast<double>();
}

CellMap::Unit CellMap::unit_centre() const {
  Unit centre = Unit::Zero();
  for (int k = 0; k < corners_of(shape_); ++k)
    centre += unit_corner(k) / corners_of(shape_);
  return centre;
}

double CellMap::weight(int corner, const Unit &unit) const {
  if (is_simplex(shape_))
    return corner == 0 ? 1 - unit.sum() : unit[corner - 1];
  return product_shape(unit_corner(corner), unit);
}

Eigen::Vector3d CellMap::displacement(const Unit &unit) const {
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (const auto &[place, corners, height] : terms_)
    sum += height * (is_simplex(shape_)
                         ? 4 * weight(corners->front(), unit) * weight(corners->back(), unit)
                         : product_shape(place, unit));
  return sum;
}

Eigen::Vector3d CellMap::position(const Unit &unit, bool bent) const {
  Eigen::Vector3d sum = bent ? displacement(unit) : Eigen::Vector3d::Zero();
  for (int k = 1; k < corners_of(shape_); ++k)
    sum += weight(k, unit) * corners_[k];
  return sum;
}

/// Central differences are exact, since the map is a parabola along each axis.
Eigen::Matrix3d CellMap::jacobian(const Unit &unit, bool bent) const {
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Identity();
  for (int d = 0; d < dimension_of(shape_); ++d)
    matrix.col(d) =
        position(unit + Unit::Unit(d) / 2, bent) - position(unit - Unit::Unit(d) / 2, bent);
  return matrix;
}

std::optional<CellMap::Unit> CellMap::locate(const Point &point, bool bent) const {
  constexpr int most_iterations = 40;
  const bool is_affine = is_simplex(shape_) && !bent;
  Unit unit = unit_centre();
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Unit step =
        jacobian(unit, bent).inverse() * (as_vector(point) - origin_ - position(unit, bent));
    unit += step;
    // The next step would be the square of this one.
    if (is_affine || step.norm() < 1e-8)
      return unit;
  }
  // At a straight angle the convergence is only linear.
  return bent ? std::nullopt : std::optional(unit);
}

bool CellMap::is_tangled() const {
  // Not at the nodes themselves, where a quarter-point cell is singular on purpose.
  constexpr double inwards = 0.1;
  const auto folds_near = [&](const Unit &place) {
    return !(jacobian(place + inwards * (unit_centre() - place), true).determinant() > 0);
  };
  for (int k = 0; k < corners_of(shape_); ++k)
    for (int other = 0; other <= k; ++other)
      if (folds_near((unit_corner(k) + unit_corner(other)) / 2))
        return true;
  return false;
}

std::array<double, 8> CellMap::corner_weights(const Point &straight) const {
  const Unit unit = *locate(straight, false);
  std::array<double, 8> weights{};
  for (int k = 0; k < corners_of(shape_); ++k)
    weights[k] = weight(k, unit);
  return weights;
}

Point CellMap::bend(const Point &straight) const {
  const Eigen::Vector3d shift = displacement(*locate(straight, false));
  return {straight[0] + shift[0], straight[1] + shift[1], straight[2] + shift[2]};
}

std::optional<Point> CellMap::straighten(const Point &bent) const {
  const std::optional<Unit> unit =
      (as_vector(bent) - origin_).norm() < 1.01 * reach_ + largest_bulge_ ? locate(bent, true)
                                                                          : std::nullopt;
  if (!unit)
    return std::nullopt;
  const Eigen::Vector3d shift = displacement(*unit);
  return Point{bent[0] - shift[0], bent[1] - shift[1], bent[2] - shift[2]};
}

} // namespace resolvent
