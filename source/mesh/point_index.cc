#include "mesh/point_index.h"

#include <algorithm>
#include <cmath>

namespace resolvent {
namespace {

/// Along a unit vector to which no row or plane of a regular mesh is normal.
double oblique_coordinate(const Point &point) {
  return (point[0] + std::sqrt(2.0) * point[1] + std::sqrt(3.0) * point[2]) / std::sqrt(6.0);
}

} // namespace

PointIndex::PointIndex(std::vector<Point> points) : points_(std::move(points)) {
  for (std::size_t k = 0; k < points_.size(); ++k)
    order_.emplace_back(oblique_coordinate(points_[k]), k);
  std::sort(order_.begin(), order_.end());
}

int PointIndex::find(const Point &point, double distance) const {
  const double middle = oblique_coordinate(point);
  int nearest = -1;
  for (auto next = std::lower_bound(order_.begin(), order_.end(), std::pair(middle - distance, -1));
       next != order_.end() && next->first <= middle + distance; ++next) {
    const Point &other = points_[next->second];
    if (const double apart =
            std::hypot(other[0] - point[0], other[1] - point[1], other[2] - point[2]);
        apart <= distance) {
      nearest = next->second;
      distance = apart;
    }
  }
  return nearest;
}

} // namespace resolvent
