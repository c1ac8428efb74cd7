#pragma once

#include "mesh/raw_mesh.h"

#include <algorithm>
#include <limits>

namespace resolvent {

/// The bounding box of some points.
class Extent {
public:
  void add(const Point &point) {
#pragma GCC unroll 3
    for (int d = 0; d < 3; ++d) {
      lower_[d] = std::min(lower_[d], point[d]);
      upper_[d] = std::max(upper_[d], point[d]);
    }
  }
  double length(int axis) const {
    return upper_[axis] - lower_[axis];
  }
  const Point &lower() const {
    return lower_;
  }
  const Point &upper() const {
    return upper_;
  }
  int longest_axis() const;

private:
  static constexpr double huge = std::numeric_limits<double>::max();
  Point lower_{huge, huge, huge};
  Point upper_{-huge, -huge, -huge};
};

Point centre_of(const Element &cell, const std::vector<Point> &vertices);
/// 1 or -1 if the Jacobian has that sign at every corner, and 0 otherwise.
int orientation_of(const Element &cell, const std::vector<Point> &vertices);
/// Reverses the orientation.
void mirror(Element &cell);

/// The corners of each face go round it, anticlockwise from outside a solid.
const CornerLists &faces_of(Shape shape);
const CornerLists &edges_of(Shape shape);
/// The edges and then the quadrilaterals, in the order of VTK's nodes of second order.
const CornerLists &middles_of(Shape shape);

} // namespace resolvent
