#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// Cuts tetrahedron k into the cells 8k to 8k + 7, along the shortest of its three inner diagonals.
/// deal.II 9.4 always takes the same diagonal, so that its cells flatten from level to level and
/// the order of convergence is lost.
CoarseMesh refine_tetrahedra(const CoarseMesh &mesh);

} // namespace resolvent
