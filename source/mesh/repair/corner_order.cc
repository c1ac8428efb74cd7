#include "mesh/repair/corner_order.h"

#include "base/disjoint_sets.h"
#include "mesh/cell_geometry.h"

#include <bitset>

namespace resolvent {
namespace {

/// Each axis of each cell has two arrows. The even one points along the axis, and the next against
/// it.
int arrow_along(int cell, int axis) {
  // Where the axes of one cell depend on each other, y decides before x and z.
  constexpr std::array<int, 3> precedence{1, 0, 2};
  return 2 * (3 * cell + precedence[axis]);
}

/// An edge of one cell, with the arrow of that cell that points from its lower vertex to its
/// higher.
struct CellEdge {
  std::pair<int, int> vertices;
  int arrow;
};

std::vector<CellEdge> sorted_cell_edges(const std::vector<Element> &cells, int dimension) {
  std::vector<CellEdge> edges;
  for (int cell = 0; cell < count(cells); ++cell)
    for (int axis = 0; axis < dimension; ++axis)
      for (int corner = 0; corner < 1 << dimension; ++corner)
        if ((corner >> axis & 1) == 0) {
          const int from = cells[cell].corners[lexicographic(corner)];
          const int to = cells[cell].corners[lexicographic(corner | 1 << axis)];
          edges.push_back({std::minmax(from, to), arrow_along(cell, axis) + (from < to ? 0 : 1)});
        }
  std::sort(edges.begin(), edges.end(),
            [](const CellEdge &a, const CellEdge &b) { return a.vertices < b.vertices; });
  return edges;
}

/// Exchanges two of the cell's own axes, and then reverses those that have a bit in `reversed`.
void change_axes(Element &cell, int first, int second, int reversed) {
  const std::array<int, 8> before = cell.corners;
  for (int corner = 0; corner < corners_of(cell.shape); ++corner) {
    const int differ = (corner >> first ^ corner >> second) & 1;
    const int source = corner ^ differ << first ^ differ << second ^ reversed;
    cell.corners[lexicographic(corner)] = before[lexicographic(source)];
  }
}

} // namespace

void orient_edges_alike(std::vector<Element> &cells) {
  const int dimension = dimension_of(cells.front().shape);
  const std::vector<CellEdge> edges = sorted_cell_edges(cells, dimension);
  // A set holds the arrows that point the same way through a sheet of parallel edges.
  DisjointSets sheets(6 * count(cells));
  bool are_alike = true;
  for (std::size_t k = 1; k < edges.size(); ++k)
    if (edges[k - 1].vertices == edges[k].vertices) {
      are_alike = are_alike && edges[k - 1].arrow % 2 == edges[k].arrow % 2;
      sheets.join(edges[k - 1].arrow, edges[k].arrow);
      sheets.join(edges[k - 1].arrow ^ 1, edges[k].arrow ^ 1);
    }
  const auto is_twisted = [&](const CellEdge &edge) {
    return sheets.find(edge.arrow) == sheets.find(edge.arrow ^ 1);
  };
  if (are_alike || std::any_of(edges.begin(), edges.end(), is_twisted))
    return;
  // A sheet follows the axis of its first cell in 3D, and opposes it in 2D.
  const int wanted = dimension == 3 ? 0 : 1;
  for (int cell = 0; cell < count(cells); ++cell) {
    int reversed = 0;
    for (int axis = 0; axis < dimension; ++axis)
      reversed |= (sheets.find(arrow_along(cell, axis)) % 2 == wanted ? 0 : 1) << axis;
    // Reversing an odd number of axes mirrors the cell, and exchanging two mirrors it back.
    const bool is_mirrored = std::bitset<3>(reversed).count() % 2 == 1;
    change_axes(cells[cell], 0, is_mirrored ? dimension - 1 : 0, reversed);
  }
}

CoarseMesh check_turned_mesh(RawMesh raw) {
  CoarseMesh mesh = check_mesh(raw);
  if (mesh.dimension == 1 || mesh.has_simplices() || mesh.placement)
    return mesh;
  const auto is_cell = [&](const Element &element) {
    return dimension_of(element.shape) == mesh.dimension;
  };
  std::vector<Element> cells;
  std::copy_if(raw.elements.begin(), raw.elements.end(), std::back_inserter(cells), is_cell);
  constexpr int x = 0;
  constexpr int y = 1;
  constexpr int z = 2;
  for (Element &cell : cells) {
    if (mesh.dimension == 3)
      change_axes(cell, y, z, 0);
    if (orientation_of(cell, raw.vertices) < 0)
      mesh.dimension == 3 ? change_axes(cell, y, y, 1 << y) : change_axes(cell, x, y, 0);
  }
  orient_edges_alike(cells);
  auto turned = cells.begin();
  for (Element &element : raw.elements)
    if (is_cell(element))
      element = *turned++;
  CoarseMesh result = check_mesh(raw);
  result.notes = mesh.notes;
  return result;
}

} // namespace resolvent
