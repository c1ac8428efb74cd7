#pragma once

// The keys in checkpoints depend on the order of a cell's corners. It is that of deal.II 9.4, and
// is worked out here because deal.II does not keep it from one version to the next.

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// Takes the corners of a quadrilateral or hexahedron from Gmsh's order, which goes round a face,
/// to the lexicographic order, which goes row by row. It also takes them back.
constexpr int lexicographic(int corner) {
  return corner ^ (corner >> 1 & 1);
}

/// Turns quadrilaterals or hexahedra so that all cells at an edge run along it in the same
/// direction, as deal.II requires in 2D. Hexahedra for which that is impossible stay as they are.
void orient_edges_alike(std::vector<Element> &cells);

/// check_mesh() for UCD and Abaqus files, whose quadrilaterals and hexahedra are turned first.
CoarseMesh check_turned_mesh(RawMesh raw);

} // namespace resolvent
