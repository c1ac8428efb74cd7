#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// check_mesh(), with the corners of quadrilaterals and hexahedra in the order that deal.II's
/// GridIn gives them. The keys in checkpoints of UCD and Abaqus meshes count on that.
CoarseMesh check_in_grid_in_order(RawMesh raw);

} // namespace resolvent
