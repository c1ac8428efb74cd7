#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// Boundary regions that a motion takes onto others, face by face.
struct PeriodicPair {
  std::vector<bool> from;
  std::vector<bool> to;
  Motion motion;
  /// How far the image of a vertex may be from its partner.
  double tolerance;
};

/// Reads "left = right; bottom = top", or "mesh" for all that the mesh file declares periodic.
std::vector<PeriodicPair> find_periodic_pairs(const CoarseMesh &mesh, const Setting &list);

} // namespace resolvent
