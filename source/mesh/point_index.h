#pragma once

#include "expressions/expression.h"

#include <vector>

namespace resolvent {

/// Finds a point among many by its location.
class PointIndex {
public:
  explicit PointIndex(std::vector<Point> points);
  /// The number of the nearest point within the distance, or -1.
  int find(const Point &point, double distance) const;
  /// The numbers of all points within the distance.
  std::vector<int> within(const Point &point, double distance) const;

private:
  std::vector<Point> points_;
  /// The numbers, ascending in a coordinate along an oblique axis.
  std::vector<std::pair<double, int>> order_;
};

} // namespace resolvent
