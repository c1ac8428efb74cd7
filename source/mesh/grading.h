#pragma once

#include "mesh/mesh.h"
#include "mesh/periodicity.h"

#include <optional>

namespace resolvent {

/// Says where a mesh is to be finer than it is.
struct Grading {
  /// Within `radius` of these points, the cell size falls like the distance to the power
  /// `exponent`.
  std::vector<Point> points;
  double radius = 1;
  double exponent = 0.5;
  /// The number of further refinements that is wanted at a point.
  std::optional<Expression> levels;
  /// The grading is refused at `origin` before it makes more cells than this.
  double most_cells = infinity;
  Setting origin;
};

/// Grades a mesh that has had so many `uniform` refinements. Collective.
std::shared_ptr<const Mesh> graded(std::shared_ptr<const Mesh> mesh, int uniform,
                                   const Grading &grading);

/// Refines until the faces of periodic boundaries match one by one again. Collective.
std::shared_ptr<const Mesh> with_matching_sides(std::shared_ptr<const Mesh> mesh,
                                                const std::vector<PeriodicPair> &pairs);

} // namespace resolvent
