#pragma once

#include "mesh/raw_mesh.h"

namespace resolvent {

struct GmshType {
  Shape shape;
  int nodes;
  int order;
};

/// Returns null if Gmsh's number of the type is unknown.
const GmshType *gmsh_type(long number);
/// Above order 2, only the middles of the edges are kept.
void add_gmsh_element(const GmshType &type, const std::vector<int> &nodes, int group,
                      RawMesh &mesh);

} // namespace resolvent
