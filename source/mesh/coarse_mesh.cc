#include "mesh/coarse_mesh.h"

#include "mesh/cell_geometry.h"
#include "mesh/cell_map.h"
#include "mesh/repair/cell_order.h"
#include "mesh/repair/flatten.h"
#include "mesh/repair/tags.h"
#include "mesh/repair/tetrahedra.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace resolvent {
namespace {

template <std::size_t size>
std::array<int, size> sorted_corners(const Element &element) {
  std::array<int, size> key{};
  key.fill(-1);
  std::copy_n(element.corners.begin(), std::min<std::size_t>(corners_of(element.shape), size),
              key.begin());
  std::sort(key.begin(), key.end());
  return key;
}

/// Sorts items by their keys, which are ascending corners padded with -1 in front. Few share their
/// length and lowest corner, so dealing them out by those leaves little to compare.
template <typename Item, typename KeyOf>
void sort_by_corners(std::vector<Item> &items, std::size_t vertices, const KeyOf &key_of) {
  const auto padding_of = [&](const Item &item) {
    return std::count(key_of(item).begin(), key_of(item).end(), -1);
  };
  // A mesh has at most two shapes of cells or of faces, of which the shorter sorts first.
  long most_padding = 0;
  for (const Item &item : items)
    most_padding = std::max(most_padding, padding_of(item));
  const auto bucket_of = [&](const Item &item) {
    const long padding = padding_of(item);
    return (padding == most_padding ? 0 : vertices) + key_of(item)[padding];
  };
  std::vector<std::size_t> bounds(2 * vertices + 1, 0);
  for (const Item &item : items)
    ++bounds[bucket_of(item)];
  std::partial_sum(bounds.begin(), bounds.end(), bounds.begin());
  std::vector<Item> sorted(items.size());
  for (const Item &item : items)
    sorted[--bounds[bucket_of(item)]] = item;
  for (std::size_t bucket = 0; bucket < 2 * vertices; ++bucket)
    std::sort(sorted.begin() + bounds[bucket], sorted.begin() + bounds[bucket + 1]);
  items.swap(sorted);
}

/// Format 2.2 repeats a cell for each of its ids.
void collect_cells(const RawMesh &raw, CoarseMesh &mesh) {
  std::vector<std::pair<std::array<int, 8>, const Element *>> listed;
  listed.reserve(raw.elements.size());
  for (const Element &element : raw.elements)
    if (dimension_of(element.shape) == mesh.dimension)
      listed.emplace_back(sorted_corners<8>(element), &element);
  sort_by_corners(
      listed, raw.vertices.size(), [](const auto &item) -> auto & { return item.first; });
  std::vector<int> region_of_group(raw.id_sets.size(), -1);
  mesh.cells.reserve(listed.size());
  for (std::size_t first = 0, next = 0; first < listed.size(); first = next) {
    while (next < listed.size() && listed[next].first == listed[first].first)
      ++next;
    Element &cell = mesh.cells.emplace_back(*listed[first].second);
    if (next - first == 1) {
      int &region = region_of_group[cell.group];
      if (region < 0)
        region = mesh.materials.number_of(raw.id_sets[cell.group]);
      cell.group = region;
      continue;
    }
    std::set<int> ids;
    for (std::size_t k = first; k < next; ++k) {
      const std::set<int> &more = raw.id_sets[listed[k].second->group];
      ids.insert(more.begin(), more.end());
    }
    cell.group = mesh.materials.number_of(ids);
  }
}

/// Returns the new number of each old vertex, or -1.
std::vector<int> keep_used_vertices(const RawMesh &raw, CoarseMesh &mesh) {
  std::vector<int> renumbered(raw.vertices.size(), -1);
  for (Element &cell : mesh.cells)
    for (int k = 0; k < corners_of(cell.shape); ++k) {
      int &number = renumbered[cell.corners[k]];
      if (number < 0) {
        number = static_cast<int>(mesh.vertices.size());
        mesh.vertices.push_back(raw.vertices[cell.corners[k]]);
      }
      cell.corners[k] = number;
    }
  return renumbered;
}

void keep_used_bulges(const RawMesh &raw, const std::vector<int> &renumbered, CoarseMesh &mesh) {
  for (auto [key, bulge] : raw.bulges) {
    FaceKey renamed = key;
    for (int &vertex : renamed)
      vertex = vertex < 0 ? vertex : renumbered[vertex];
    if (std::count(renamed.begin(), renamed.end(), -1) > std::count(key.begin(), key.end(), -1))
      continue;
    std::sort(renamed.begin(), renamed.end());
    mesh.bulges[renamed] = bulge;
  }
}

void orient_cells(CoarseMesh &mesh) {
  long inverted = 0;
  for (Element &cell : mesh.cells) {
    const int orientation = orientation_of(cell, mesh.vertices);
    if (orientation == 0)
      mesh.refuse("the cell at " + to_text(centre_of(cell, mesh.vertices), mesh.dimension) +
                  " is flat, twisted or not convex; mesh that place again");
    if (orientation < 0) {
      mirror(cell);
      ++inverted;
    }
  }
  if (inverted > 0 && inverted < static_cast<long>(mesh.cells.size()) && mesh.source != "the box")
    mesh.notes.push_back(std::to_string(inverted) + " inverted cells were turned round");
}

/// Meshers that only move middle nodes onto the geometry leave such cells in boundary layers.
void straighten_tangled_cells(CoarseMesh &mesh) {
  long straightened = 0;
  Point place{};
  // Straightening a cell changes its neighbours.
  for (long before = -1; straightened > before && !mesh.bulges.empty();) {
    before = straightened;
    for (const Element &cell : mesh.cells)
      if (const CellMap map(cell, mesh.vertices, mesh.bulges);
          map.is_curved() && map.is_tangled()) {
        for (const std::vector<int> &middle : middles_of(cell.shape))
          mesh.bulges.erase(key_of(cell, middle));
        ++straightened;
        place = centre_of(cell, mesh.vertices);
      }
  }
  if (straightened > 0)
    mesh.notes.push_back(std::to_string(straightened) + " curved cells fold over, as at " +
                         to_text(place, mesh.dimension) +
                         ", and were straightened; Gmsh's Mesh.HighOrderOptimize mends that");
}

void find_boundary(CoarseMesh &mesh) {
  std::vector<FaceKey> faces;
  faces.reserve(mesh.cells.size() * faces_of(mesh.cells.front().shape).size());
  for (const Element &cell : mesh.cells)
    for (const std::vector<int> &face : faces_of(cell.shape))
      faces.push_back(key_of(cell, face));
  sort_by_corners(
      faces, mesh.vertices.size(), [](const FaceKey &key) -> auto & { return key; });
  for (std::size_t first = 0, next = 0; first < faces.size(); first = next) {
    while (next < faces.size() && faces[next] == faces[first])
      ++next;
    if (next - first > 2)
      mesh.refuse("more than two cells share a face at " +
                  to_text(mesh.vertices[faces[first].back()], mesh.dimension) +
                  "; cells overlap there, so mesh that place again");
    if (next - first == 1)
      mesh.boundary_faces.emplace_hint(mesh.boundary_faces.end(), faces[first], 0);
  }
}

} // namespace

bool CoarseMesh::has_simplices() const {
  return std::any_of(cells.begin(), cells.end(),
                     [](const Element &cell) { return is_simplex(cell.shape); });
}

void CoarseMesh::refuse(const std::string &problem) const {
  throw InputError(source + ": " + problem);
}

CoarseMesh check_mesh(const RawMesh &given) {
  const std::optional<RawMesh> cut =
      needs_cutting(given) ? std::optional(cut_into_simplices(given)) : std::nullopt;
  const RawMesh &raw = cut ? *cut : given;
  CoarseMesh mesh;
  mesh.notes = raw.notes;
  mesh.is_axisymmetric = raw.is_axisymmetric;
  mesh.is_plane_stress = raw.is_plane_stress;
  mesh.source = raw.source;
  mesh.periodic_motions = raw.periodic_motions;
  for (const Element &element : raw.elements)
    mesh.dimension = std::max(mesh.dimension, dimension_of(element.shape));
  if (mesh.dimension == 0)
    mesh.refuse("the file has no cells; it has been cut off, or saved before it was meshed");
  collect_cells(raw, mesh);
  order_by_position(raw.vertices, mesh.cells);
  const std::vector<int> renumbered = keep_used_vertices(raw, mesh);
  keep_used_bulges(raw, renumbered, mesh);
  flatten(mesh);
  orient_cells(mesh);
  straighten_tangled_cells(mesh);
  find_boundary(mesh);
  tag_boundaries(raw, renumbered, mesh);
  return mesh;
}

} // namespace resolvent
