#pragma once

#include "base/types.h"
#include "expressions/expression.h"

namespace resolvent {

/// In an axisymmetric body, x is the radius and y the axis.
enum class Geometry { plane, axisymmetric, plane_stress };

/// Gmsh puts points of the axis on either side of it, by up to this part of the largest radius.
constexpr double width_of_axis = 1e-7;

/// Turns an integral over the mesh into one over the body.
inline double measure_factor(Geometry geometry, const Point &point) {
  return geometry == Geometry::axisymmetric ? 2 * pi * std::max(point[0], 0.0) : 1;
}

} // namespace resolvent
