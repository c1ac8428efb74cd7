#include "mesh/subdivision.h"

#include "mesh/cell_geometry.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <unordered_map>

namespace resolvent {
namespace {

class Midpoints {
public:
  explicit Midpoints(std::vector<Point> &vertices) : vertices_(vertices) {}

  int operator()(int a, int b) {
    const std::uint64_t edge = static_cast<std::uint64_t>(std::min(a, b)) << 32U | std::max(a, b);
    const auto [entry, added] = numbers_.emplace(edge, vertices_.size());
    if (added)
      vertices_.push_back(centre_of({Shape::line, {a, b}, 0}, vertices_));
    return entry->second;
  }

private:
  std::vector<Point> &vertices_;
  std::unordered_map<std::uint64_t, int> numbers_;
};

/// Along the shortest of the three inner diagonals.
void cut_tetrahedron(const Element &cell, Midpoints &middle, CoarseMesh &fine) {
  const auto add = [&](int a, int b, int c, int d) {
    Element &child = fine.cells.emplace_back(Element{Shape::tetrahedron, {a, b, c, d}, cell.group});
    if (orientation_of(child, fine.vertices) < 0)
      mirror(child);
  };
  const std::array<int, 8> &v = cell.corners;
  // The ends of the three diagonals of the inner octahedron.
  const std::array<std::array<int, 2>, 3> ends{{{middle(v[0], v[1]), middle(v[2], v[3])},
                                                {middle(v[0], v[2]), middle(v[1], v[3])},
                                                {middle(v[0], v[3]), middle(v[1], v[2])}}};
  for (int k = 0; k < 4; ++k)
    add(v[k], middle(v[k], v[(k + 1) % 4]), middle(v[k], v[(k + 2) % 4]),
        middle(v[k], v[(k + 3) % 4]));
  const auto length = [&](int diagonal) {
    const Point &a = fine.vertices[ends[diagonal][0]];
    const Point &b = fine.vertices[ends[diagonal][1]];
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  };
  int shortest = 0;
  // The margin keeps rounding from deciding between equals.
  for (const int diagonal : {1, 2})
    if (length(diagonal) < (1 - 1e-8) * length(shortest))
      shortest = diagonal;
  for (const int a : ends[(shortest + 1) % 3])
    for (const int b : ends[(shortest + 2) % 3])
      add(ends[shortest][0], ends[shortest][1], a, b);
}

void cut_polygon(const Element &cell, Midpoints &middle, CoarseMesh &fine) {
  const int corners = corners_of(cell.shape);
  const std::array<int, 8> &v = cell.corners;
  const auto after = [&](int k) { return middle(v[k % corners], v[(k + 1) % corners]); };
  if (cell.shape == Shape::triangle) {
    for (int k = 0; k < corners; ++k)
      fine.cells.push_back({cell.shape, {v[k], after(k), after(k + 2)}, cell.group});
    fine.cells.push_back({cell.shape, {after(0), after(1), after(2)}, cell.group});
    return;
  }
  const auto centre = static_cast<int>(fine.vertices.size());
  fine.vertices.push_back(centre_of(cell, fine.vertices));
  for (int k = 0; k < corners; ++k)
    fine.cells.push_back({cell.shape, {v[k], after(k), centre, after(k + 3)}, cell.group});
}

std::vector<FaceKey> cut_face(const FaceKey &face, Midpoints &middle) {
  const auto [padding, a, b, c] = face;
  const int bc = middle(b, c);
  if (a == padding)
    return {{padding, padding, b, bc}, {padding, padding, c, bc}};
  const int ab = middle(a, b);
  const int ca = middle(c, a);
  return {{padding, a, ab, ca}, {padding, b, ab, bc}, {padding, c, bc, ca}, {padding, ab, bc, ca}};
}

} // namespace

bool needs_subdivision(const CoarseMesh &mesh) {
  return mesh.has_simplices() &&
         std::any_of(mesh.cells.begin(), mesh.cells.end(),
                     [](const Element &cell) { return cell.shape != Shape::triangle; });
}

CoarseMesh subdivide(const CoarseMesh &mesh) {
  CoarseMesh fine = mesh;
  fine.cells.clear();
  fine.boundary_faces.clear();
  Midpoints middle(fine.vertices);
  for (const Element &cell : mesh.cells)
    (mesh.dimension == 3 ? cut_tetrahedron : cut_polygon)(cell, middle, fine);
  for (const auto &[face, region] : mesh.boundary_faces)
    for (FaceKey key : cut_face(face, middle)) {
      std::sort(key.begin(), key.end());
      fine.boundary_faces[key] = region;
    }
  return fine;
}

} // namespace resolvent
