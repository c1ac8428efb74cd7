#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// Whether deal.II 9.4 would spoil the mesh by refining it. It cuts tetrahedra always along the
/// same diagonal, so that they flatten and the order of convergence is lost; and it twists the
/// children of those quadrilaterals in a mixed mesh whose edges are not oriented alike.
bool needs_subdivision(const CoarseMesh &mesh);

/// One uniform refinement of such a mesh, with the children of each cell in a row.
CoarseMesh subdivide(const CoarseMesh &mesh);

} // namespace resolvent
