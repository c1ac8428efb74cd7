#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// Gives the boundary faces their regions, finds the features, and names all regions.
/// `renumbered` has the mesh's number of each of the file's vertices, or -1.
///
/// A set of nodes stands for the boundary faces that it covers. Nodes that are left stand for the
/// inner faces, then the edges, and at last the points that they help to cover.
void tag_boundaries(const RawMesh &raw, const std::vector<int> &renumbered, CoarseMesh &mesh);

} // namespace resolvent
