#include "mesh/mesh_part.h"

#include "base/types.h"
#include "mesh/subdivision.h"

#include <algorithm>
#include <numeric>

namespace resolvent {
namespace {

/// Vertices keep their order, so that the keys of faces stay sorted.
MeshPart restricted(const CoarseMesh &mesh, const std::vector<long> &numbers, int refinements_ahead,
                    const CellOwners &owners) {
  const auto corners_of_cell = [&](Index k) {
    return Eigen::VectorXi::Map(mesh.cells[k].corners.data(), corners_of(mesh.cells[k].shape));
  };
  using Marks = Eigen::Array<bool, Eigen::Dynamic, 1>;
  Marks is_near = Marks::Zero(count(mesh.vertices));
  for (Index k = 0; k < count(mesh.cells); ++k)
    if (owners.has_share_in(numbers[k], refinements_ahead))
      is_near(corners_of_cell(k)) = true;

  MeshPart part{{}, {}, refinements_ahead};
  part.mesh.source = mesh.source;
  part.mesh.dimension = mesh.dimension;
  Marks is_used = Marks::Zero(is_near.size());
  const bool is_idle = !is_near.any();
  for (Index k = 0; k < count(mesh.cells); ++k)
    if (is_idle ? k == 0 : is_near(corners_of_cell(k)).any()) {
      part.mesh.cells.push_back(mesh.cells[k]);
      part.numbers.push_back(numbers[k]);
      is_used(corners_of_cell(k)) = true;
    }

  std::vector<int> renumbered(mesh.vertices.size(), -1);
  for (Index vertex = 0; vertex < is_used.size(); ++vertex)
    if (is_used[vertex]) {
      renumbered[vertex] = static_cast<int>(part.mesh.vertices.size());
      part.mesh.vertices.push_back(mesh.vertices[vertex]);
    }
  for (Element &cell : part.mesh.cells)
    for (int k = 0; k < corners_of(cell.shape); ++k)
      cell.corners[k] = renumbered[cell.corners[k]];
  for (const auto &[face, region] : mesh.boundary_faces) {
    if (!std::all_of(face.begin(), face.end(), [&](int v) { return v < 0 || is_used[v]; }))
      continue;
    FaceKey key = face;
    for (int &vertex : key)
      vertex = vertex < 0 ? vertex : renumbered[vertex];
    part.mesh.boundary_faces.emplace_hint(part.mesh.boundary_faces.end(), key, region);
  }
  return part;
}

} // namespace

CellOwners::CellOwners(const CoarseMesh &mesh, int refinements, int rank, int ranks)
    : dimension_(mesh.dimension), total_(count(mesh.cells) << (dimension_ * refinements)),
      ranks_(ranks), first_((total_ * rank + ranks - 1) / ranks),
      end_((total_ * (rank + 1) + ranks - 1) / ranks) {}

int CellOwners::owner_of(long finest_cell) const {
  return static_cast<int>(finest_cell * ranks_ / total_);
}

bool CellOwners::has_share_in(long cell, int refinements_ahead) const {
  const int bits = dimension_ * refinements_ahead;
  return std::max(cell << bits, first_) < std::min((cell + 1) << bits, end_);
}

MeshPart cut_out_part(const CoarseMesh &mesh, int refinements, const CellOwners &owners) {
  std::vector<long> numbers(mesh.cells.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  MeshPart part = restricted(mesh, numbers, refinements, owners);
  const int children = 1 << mesh.dimension;
  while (part.refinements_ahead > 0 && needs_subdivision(mesh)) {
    numbers.clear();
    for (const long parent : part.numbers)
      for (int child = 0; child < children; ++child)
        numbers.push_back(children * parent + child);
    part = restricted(subdivide(part.mesh), numbers, part.refinements_ahead - 1, owners);
  }
  return part;
}

} // namespace resolvent
