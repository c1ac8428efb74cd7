#include "mesh/box.h"

#include <algorithm>

namespace resolvent {
namespace {

std::array<int, 3> strides(const Box &box) {
  return {1, static_cast<int>(box.cells[0] + 1),
          static_cast<int>((box.cells[0] + 1) * (box.cells[1] + 1))};
}

/// Adds the cube that the `edges` span from a vertex, or the simplices of Kuhn's partition of it:
/// one for each order of the edges. Neighbours and faces then match.
void add_cube(int origin, std::vector<int> edges, bool simplices, int group,
              std::vector<Element> &elements) {
  const std::size_t dimension = edges.size();
  if (simplices && dimension > 1) {
    do {
      Element simplex{dimension == 2 ? Shape::triangle : Shape::tetrahedron, {origin}, group};
      for (std::size_t k = 0; k < dimension; ++k)
        simplex.corners[k + 1] = simplex.corners[k] + edges[k];
      elements.push_back(simplex);
    } while (std::next_permutation(edges.begin(), edges.end()));
    return;
  }
  constexpr std::array<Shape, 4> cubes{Shape::point, Shape::line, Shape::quadrilateral,
                                       Shape::hexahedron};
  edges.resize(3, 0);
  const int a = origin;
  const int b = a + edges[0];
  const int c = b + edges[1];
  const int d = a + edges[1];
  const int up = edges[2];
  elements.push_back({cubes[dimension], {a, b, c, d, a + up, b + up, c + up, d + up}, group});
}

template <typename Visitor>
void for_each_cell(const Box &box, const Visitor &visit) {
  const std::array<int, 3> stride = strides(box);
  for (int k = 0; k < box.cells[2]; ++k)
    for (int j = 0; j < box.cells[1]; ++j)
      for (int i = 0; i < box.cells[0]; ++i)
        visit(std::array<int, 3>{i, j, k}, i + j * stride[1] + k * stride[2],
              std::vector<int>(stride.begin(), stride.begin() + box.dimension));
}

} // namespace

std::vector<Point> box_vertices(const Box &box) {
  std::array<long, 3> last = box.cells;
  std::fill(last.begin() + box.dimension, last.end(), 0);
  const auto coordinate = [&](int d, long i) {
    return i == box.cells[d] ? box.upper[d]
                             : box.lower[d] + static_cast<double>(i) * box.spacing(d);
  };
  std::vector<Point> vertices;
  vertices.reserve((last[0] + 1) * (last[1] + 1) * (last[2] + 1));
  for (long k = 0; k <= last[2]; ++k)
    for (long j = 0; j <= last[1]; ++j)
      for (long i = 0; i <= last[0]; ++i)
        vertices.push_back({coordinate(0, i), coordinate(1, j), coordinate(2, k)});
  return vertices;
}

std::vector<Element> box_cells(const Box &box) {
  std::vector<Element> cells;
  cells.reserve(box.cell_count());
  for_each_cell(box, [&](const auto &, int origin, const std::vector<int> &edges) {
    add_cube(origin, edges, false, 0, cells);
  });
  return cells;
}

RawMesh box_mesh(const Box &box, bool simplices) {
  RawMesh mesh;
  mesh.source = "the box";
  mesh.vertices = box_vertices(box);
  constexpr std::array<const char *, 6> names{"left", "right", "bottom", "top", "back", "front"};
  for (int side = 0; side < 2 * box.dimension; ++side) {
    mesh.id_sets.push_back({side});
    mesh.names[{box.dimension - 1, side}] = names[side];
  }
  for_each_cell(box,
                [&](const std::array<int, 3> &index, int origin, const std::vector<int> &edges) {
                  add_cube(origin, edges, simplices, 0, mesh.elements);
                  for (int d = 0; d < box.dimension; ++d) {
                    std::vector<int> along = edges;
                    along.erase(along.begin() + d);
                    if (index[d] == 0)
                      add_cube(origin, along, simplices, 2 * d, mesh.elements);
                    if (index[d] + 1 == box.cells[d])
                      add_cube(origin + edges[d], along, simplices, 2 * d + 1, mesh.elements);
                  }
                });
  return mesh;
}

} // namespace resolvent
