#pragma once

#include "mesh/raw_mesh.h"

#include <optional>

namespace resolvent {

/// The displacement of the middle of an edge or a quadrilateral from the mean of its corners. That
/// of a quadrilateral without a node there follows from its edges.
Eigen::Vector3d bulge_of(const Bulges &bulges, const Element &cell, const std::vector<int> &places);

/// A cell of the file, with straight edges and as its middle nodes bend it. Meshes are refined
/// straight and bent afterwards, so every level has the same shape.
class CellMap {
public:
  CellMap(const Element &cell, const std::vector<Point> &vertices, const Bulges &bulges);

  bool is_curved() const { return !terms_.empty(); }
  /// Whether it folds over.
  bool is_tangled() const;
  /// No point moves further when the cell is bent.
  double largest_bulge() const { return largest_bulge_; }
  /// The weight of each corner in a point of the straight cell.
  std::array<double, 8> corner_weights(const Point &straight) const;
  Point bend(const Point &straight) const;
  /// Nothing if the point is far from the cell.
  std::optional<Point> straighten(const Point &bent) const;

private:
  using Unit = Eigen::Vector3d;
  struct Term {
    /// This is where the middle node lies in the unit cell.
    Unit place;
    const std::vector<int> *corners;
    Eigen::Vector3d height;
  };

  Unit unit_corner(int corner) const;
  Unit unit_centre() const;
  double weight(int corner, const Unit &unit) const;
  Eigen::Vector3d displacement(const Unit &unit) const;
  /// Relative to the first corner.
  Eigen::Vector3d position(const Unit &unit, bool bent) const;
  Eigen::Matrix3d jacobian(const Unit &unit, bool bent) const;
  std::optional<Unit> locate(const Point &point, bool bent) const;

  Shape shape_;
  Eigen::Vector3d origin_;
  std::vector<Eigen::Vector3d> corners_;
  std::vector<Term> terms_;
  /// No point of the straight cell is further from the first corner.
  double reach_ = 0;
  double largest_bulge_ = 0;
};

} // namespace resolvent
