#pragma once

#include "mesh/periodicity.h"

#include <optional>

namespace resolvent {

/// How a coarse mesh is refined: uniformly, and then further in places.
struct Refinement {
  int uniform = 0;

  /// Within `radius` of these points, the cell size falls like the distance to the power
  /// `exponent`.
  std::vector<Point> points;
  double radius = 1;
  double exponent = 0.5;
  /// The number of further refinements wanted at a point.
  std::optional<Expression> levels;

  /// Both sides of each are refined alike.
  std::vector<PeriodicPair> periodic;

  /// Grading is refused before it makes more cells.
  double most_cells = 0;
  Setting origin;

  bool is_graded() const { return !points.empty() || levels; }
};

/// p4est has 29 levels in 2D and 18 in 3D.
constexpr int deepest_level(int dimension) {
  return dimension == 3 ? 17 : 28;
}

} // namespace resolvent
