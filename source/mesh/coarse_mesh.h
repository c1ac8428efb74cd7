#pragma once

#include "mesh/raw_mesh.h"
#include "mesh/regions.h"

#include <optional>

namespace resolvent {

/// A tagged inner face, line or point, as a part of one of the cells that have it.
struct Feature {
  int cell;
  /// Places among the cell's corners.
  std::vector<int> corners;
  int region;
  /// One of its cells stands for it in integrals.
  bool counts;
};

/// A checked mesh, which every rank holds whole: each cell once and positively oriented, neighbours
/// close in the order, and no unused vertex.
struct CoarseMesh {
  std::string source;
  int dimension = 0;
  std::vector<Point> vertices;
  std::vector<Element> cells;
  Bulges bulges;
  /// The region of each face on the boundary.
  std::map<FaceKey, int> boundary_faces;
  /// The features stand in the order of their cells.
  std::vector<Feature> features;
  Regions materials{"material"};
  Regions boundaries{"boundary"};
  std::vector<Motion> periodic_motions;
  /// From the mesh's coordinates to the file's, if it was turned onto the first axes.
  std::optional<Motion> placement;
  bool is_axisymmetric = false;
  bool is_plane_stress = false;
  /// What was changed on the way, for the user to know.
  std::vector<std::string> notes;

  bool has_simplices() const;
  /// Throws an InputError.
  [[noreturn]] void refuse(const std::string &problem) const;
};

/// Throws an InputError for what cannot be repaired.
CoarseMesh check_mesh(const RawMesh &raw);

} // namespace resolvent
