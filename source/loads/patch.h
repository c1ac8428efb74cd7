#pragma once

#include "expressions/enclosure.h"
#include "space/grid.h"

namespace resolvent {

/// A cell, a face, or a part of one: the multilinear image of a unit cube, with x running fastest
/// through its corners. A simplex repeats corners.
struct Patch {
  int dimension;
  std::array<Point, 8> corners;

  Enclosure::Box bounds() const;
  std::array<Patch, 2> halves(int axis) const;
  double length(int axis) const;
  /// Calls visit(point, weight) for Gauss's rule with two points along each axis.
  void integrate(const std::function<void(const Point &, double)> &visit) const;
};

/// Visits the cells of a grid, or else their outer faces, whose corners are all `marked`.
void for_each_patch(const Grid &grid, const std::vector<bool> &marked, bool faces,
                    const std::function<void(const Patch &)> &visit);

} // namespace resolvent
