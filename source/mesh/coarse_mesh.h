#pragma once

#include "mesh/raw_mesh.h"
#include "mesh/regions.h"

namespace resolvent {

/// The corners of a face, ascending and padded with -1 in front.
using FaceKey = std::array<int, 4>;

/// A checked mesh, which every rank holds whole: each cell once and positively oriented, neighbours
/// close in the order, and no unused vertex.
struct CoarseMesh {
  std::string source;
  int dimension = 0;
  std::vector<Point> vertices;
  std::vector<Element> cells;
  /// The region of each face on the boundary.
  std::map<FaceKey, int> boundary_faces;
  Regions materials{"material"};
  Regions boundaries{"boundary"};
  std::vector<Motion> periodic_motions;
  /// What was changed on the way, for the user to know.
  std::vector<std::string> notes;

  bool has_simplices() const;
};

/// Throws an InputError for what cannot be repaired.
CoarseMesh check_mesh(const RawMesh &raw);

} // namespace resolvent
