#pragma once

#include "base/types.h"
#include "expressions/expression.h"

#include <optional>

namespace resolvent {

/// The unit simplex or unit cube, with its vertices in deal.II's order, and the linear or
/// multilinear map from it onto a cell. deal.II's own inverse of that map throws for points
/// outside, and is slow on simplices.
class UnitCell {
public:
  UnitCell(int dimension, int vertices) : dimension_(dimension), vertices_(vertices) {}

  /// Inverts the map by Newton's method. This may fail for a point that is far outside the cell.
  std::optional<Point> coordinates_of(const Point *vertices, const Point &point) const;
  /// The slack is a part of the cell's width.
  bool contains(const Point &unit, double slack) const;

private:
  bool is_simplex() const { return vertices_ != 1 << dimension_; }
  /// The basis function of a vertex, or its derivative along an axis unless that is -1.
  double weight(int vertex, const Point &unit, int along = -1) const;

  int dimension_;
  int vertices_;
};

} // namespace resolvent
