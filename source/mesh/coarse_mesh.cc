#include "mesh/coarse_mesh.h"

#include "mesh/cell_geometry.h"
#include "mesh/cell_order.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace resolvent {
namespace {

const std::vector<std::vector<int>> &faces_of(Shape shape) {
  static const std::array<std::vector<std::vector<int>>, 6> faces{
      {{},
       {{0}, {1}},
       {{0, 1}, {1, 2}, {2, 0}},
       {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
       {{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}},
       {{0, 1, 2, 3}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}}};
  return faces[static_cast<int>(shape)];
}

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

[[noreturn]] void refuse(const CoarseMesh &mesh, const std::string &problem) {
  throw InputError(mesh.source + ": " + problem);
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
  for (const Element &cell : mesh.cells)
    if (mesh.dimension == 3 && cell.shape != mesh.cells.front().shape)
      refuse(mesh, "tetrahedra and hexahedra cannot be mixed; mesh with one kind");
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

void flatten(CoarseMesh &mesh) {
  Extent extent;
  for (const Point &vertex : mesh.vertices)
    extent.add(vertex);
  for (int d = mesh.dimension; d < 3; ++d) {
    if (extent.length(d) > 1e-8 * extent.length(extent.longest_axis()))
      refuse(mesh,
             std::string(mesh.dimension == 1 ? "it has only lines, and not along the x axis"
                                             : "it has only surfaces, and not in an x-y plane") +
                 "; Gmsh saves only what is in a physical group, so add the " +
                 (mesh.dimension == 1 ? "surface" : "volume") + " to one and mesh it");
    for (Point &vertex : mesh.vertices)
      vertex[d] = 0;
  }
}

void orient_cells(CoarseMesh &mesh) {
  long inverted = 0;
  for (Element &cell : mesh.cells) {
    const int orientation = orientation_of(cell, mesh.vertices);
    if (orientation == 0)
      refuse(mesh, "the cell at " + to_text(centre_of(cell, mesh.vertices), mesh.dimension) +
                       " is flat, twisted or not convex; mesh that place again");
    if (orientation < 0) {
      mirror(cell);
      ++inverted;
    }
  }
  if (inverted > 0 && inverted < static_cast<long>(mesh.cells.size()) && mesh.source != "the box")
    mesh.notes.push_back(std::to_string(inverted) + " inverted cells were turned round");
}

void find_boundary(const RawMesh &raw, const std::vector<int> &renumbered, CoarseMesh &mesh) {
  std::map<FaceKey, std::set<int>> tagged;
  for (Element element : raw.elements) {
    if (dimension_of(element.shape) != mesh.dimension - 1)
      continue;
    for (int k = 0; k < corners_of(element.shape); ++k)
      element.corners[k] = renumbered[element.corners[k]];
    const std::set<int> &ids = raw.id_sets[element.group];
    tagged[sorted_corners<4>(element)].insert(ids.begin(), ids.end());
  }
  std::vector<FaceKey> faces;
  faces.reserve(mesh.cells.size() * faces_of(mesh.cells.front().shape).size());
  for (const Element &cell : mesh.cells)
    for (const std::vector<int> &face : faces_of(cell.shape)) {
      FaceKey &key = faces.emplace_back(FaceKey{-1, -1, -1, -1});
      for (std::size_t k = 0; k < face.size(); ++k)
        key[k] = cell.corners[face[k]];
      std::sort(key.begin(), key.end());
    }
  sort_by_corners(
      faces, mesh.vertices.size(), [](const FaceKey &key) -> auto & { return key; });
  for (std::size_t first = 0, next = 0; first < faces.size(); first = next) {
    while (next < faces.size() && faces[next] == faces[first])
      ++next;
    if (next - first > 2)
      refuse(mesh, "more than two cells share a face at " +
                       to_text(mesh.vertices[faces[first].back()], mesh.dimension) +
                       "; cells overlap there, so mesh that place again");
    if (next - first == 1)
      mesh.boundary_faces[faces[first]] = mesh.boundaries.number_of(tagged[faces[first]]);
  }
  for (const auto &[key, ids] : tagged)
    if (mesh.boundary_faces.count(key) == 0)
      for (const int id : ids)
        mesh.boundaries.note_inner(id);
}

} // namespace

bool CoarseMesh::has_simplices() const {
  return std::any_of(cells.begin(), cells.end(),
                     [](const Element &cell) { return is_simplex(cell.shape); });
}

CoarseMesh check_mesh(const RawMesh &raw) {
  CoarseMesh mesh;
  mesh.source = raw.source;
  mesh.periodic_motions = raw.periodic_motions;
  for (const Element &element : raw.elements)
    mesh.dimension = std::max(mesh.dimension, dimension_of(element.shape));
  if (mesh.dimension == 0)
    refuse(mesh, "the file has no cells; it has been cut off, or saved before it was meshed");
  collect_cells(raw, mesh);
  order_by_position(raw.vertices, mesh.cells);
  const std::vector<int> renumbered = keep_used_vertices(raw, mesh);
  flatten(mesh);
  orient_cells(mesh);
  find_boundary(raw, renumbered, mesh);
  for (const auto &[key, name] : raw.names) {
    if (key.first == mesh.dimension)
      mesh.materials.set_name(key.second, name);
    if (key.first == mesh.dimension - 1)
      mesh.boundaries.set_name(key.second, name);
  }
  if (raw.straightened)
    mesh.notes.emplace_back("elements of second or higher order were straightened: only their "
                            "corners are used");
  return mesh;
}

} // namespace resolvent
