#pragma once

#include "mesh/raw_mesh.h"

namespace resolvent {

/// Whether the mesh has prisms, pyramids, collapsed cells, or tetrahedra beside hexahedra. deal.II
/// can neither refine such meshes nor give them all elements of degree 2.
bool needs_cutting(const RawMesh &mesh);

/// The same domain and tags in tetrahedra. In 2D, collapsed quadrilaterals become triangles.
RawMesh cut_into_simplices(RawMesh mesh);

} // namespace resolvent
