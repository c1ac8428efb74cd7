#include "mesh/point_index.h"

#include <algorithm>
#include <cmath>

namespace resolvent {
namespace {

/// Along a unit vector to which no row or plane of a regular mesh is normal.
double oblique_coordinate(const Point &point) {
  return (point[0] + std::sqrt(2.0) * point[1] + std::sqrt(3.0) * point[2]) / std::sqrt(6.0);
}

double squared_distance(const Point &a, const Point &b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) +
         (a[2] - b[2]) * (a[2] - b[2]);
}

} // namespace

PointIndex::PointIndex(std::vector<Point> points) : points_(std::move(points)) {
  for (std::size_t k = 0; k < points_.size(); ++k)
    order_.emplace_back(oblique_coordinate(points_[k]), k);
  std::sort(order_.begin(), order_.end());
}

std::vector<int> PointIndex::within(const Point &point, double distance) const {
  const double middle = oblique_coordinate(point);
  std::vector<int> found;
  for (auto next = std::lower_bound(order_.begin(), order_.end(), std::pair(middle - distance, -1));
       next != order_.end() && next->first <= middle + distance; ++next)
    if (squared_distance(points_[next->second], point) <= distance * distance)
      found.push_back(next->second);
  return found;
}

int PointIndex::find(const Point &point, double distance) const {
  int nearest = -1;
  for (const int other : within(point, distance))
    if (nearest < 0 ||
        squared_distance(points_[other], point) <= squared_distance(points_[nearest], point))
      nearest = other;
  return nearest;
}

} // namespace resolvent
