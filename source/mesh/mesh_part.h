#pragma once

#include "mesh/coarse_mesh.h"

namespace resolvent {

/// Deals out the cells of a uniformly refined mesh in equal runs. The children of cell k have the
/// numbers from k·2^dimension on.
class CellOwners {
public:
  CellOwners(const CoarseMesh &mesh, int refinements, int rank, int ranks);

  int owner_of(long finest_cell) const;
  /// Whether this rank owns a descendant of a cell that has so many refinements ahead.
  bool has_share_in(long cell, int refinements_ahead) const;

private:
  int dimension_;
  long total_;
  int ranks_;
  long first_;
  long end_;
};

/// The cells in which a rank has a share, and those that touch them. It is never empty.
struct MeshPart {
  /// Only its vertices, cells and boundary faces are set. The faces where it was cut off are not
  /// among those.
  CoarseMesh mesh;
  /// These are the numbers that the cells have in the whole mesh, and they ascend.
  std::vector<long> numbers;
  int refinements_ahead;
};

/// If the mesh needs subdivision, the part has had all its refinements.
MeshPart cut_out_part(const CoarseMesh &mesh, int refinements, const CellOwners &owners);

} // namespace resolvent
