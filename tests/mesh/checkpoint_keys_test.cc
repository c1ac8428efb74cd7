#include "mesh/box.h"
#include "mesh/cell_geometry.h"
#include "mesh/cell_key.h"
#include "mesh/repair/corner_order.h"

#include <gtest/gtest.h>

#include <random>

namespace resolvent {
namespace {

/// Renames the axes of a cube at random, and reverses some.
CornerOrder random_symmetry(int dimension, std::mt19937 &generator) {
  std::array<int, 3> axes{0, 1, 2};
  std::shuffle(axes.begin(), axes.begin() + dimension, generator);
  CornerOrder order{};
  order.fill(generator() % (1U << dimension));
  for (int corner = 0; corner < 1 << dimension; ++corner)
    for (int axis = 0; axis < dimension; ++axis)
      order[corner] ^= (corner >> axis & 1) << axes[axis];
  return order;
}

TEST(CornerOrder, CellsAgreeOnTheirEdgesAndKeepTheirOrientation) {
  std::mt19937 generator(1);
  for (const Box &box : {Box{2, {}, {3, 1, 0}, {7, 5, 1}}, Box{3, {}, {1, 1, 1}, {4, 3, 5}}}) {
    const std::vector<Point> vertices = box_vertices(box);
    std::vector<Element> cells = box_cells(box);
    for (Element &cell : cells) {
      const Element before = cell;
      const CornerOrder order = random_symmetry(box.dimension, generator);
      for (int k = 0; k < corners_of(cell.shape); ++k)
        cell.corners[lexicographic(k)] = before.corners[lexicographic(order[k])];
    }
    const std::vector<Element> given = cells;
    orient_edges_alike(cells);
    std::set<std::pair<int, int>> edges;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      EXPECT_EQ(orientation_of(cells[k], vertices), orientation_of(given[k], vertices));
      for (const std::vector<int> &edge : edges_of(cells[k].shape)) {
        const int step = lexicographic(edge[0]) < lexicographic(edge[1]) ? 0 : 1;
        const int from = cells[k].corners[edge[step]];
        const int to = cells[k].corners[edge[1 - step]];
        edges.emplace(from, to);
        ASSERT_EQ(edges.count({to, from}), 0U);
      }
    }
  }
}

Point corner_of_cube(int corner) {
  return {1.0 * (corner & 1), 1.0 * (corner >> 1 & 1), 1.0 * (corner >> 2 & 1)};
}

TEST(CellKey, DoesNotDependOnHowAChildListsItsVertices) {
  std::mt19937 generator(2);
  CellVertices parent{};
  for (int k = 0; k < 8; ++k)
    parent[k] = corner_of_cube(k);
  for (int number = 0; number < 8; ++number) {
    const CornerOrder order = random_symmetry(3, generator);
    CellVertices child{};
    for (int k = 0; k < 8; ++k)
      for (int axis = 0; axis < 3; ++axis)
        child[order[k]][axis] = (parent[number][axis] + parent[k][axis]) / 2;
    const CellKey key = key_of_child(Shape::hexahedron, {7}, parent, child);
    EXPECT_EQ(key.value, key_of_part(7, 1000 + number));
    EXPECT_EQ(key.corners, order);
  }
}

TEST(CellKey, PlacesDoNotDependOnHowAnElementListsItsNodes) {
  // The nodes of a quadratic quadrilateral row by row, in a cell whose x and y are exchanged.
  Matrix<double> weights(9, 4);
  for (int node = 0; node < 9; ++node) {
    const int row = node / 3;
    const double x = 0.5 * (node % 3);
    const double y = 0.5 * row;
    weights.row(node) << (1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y;
  }
  EXPECT_EQ(node_places(Shape::quadrilateral, {0, 2, 1, 3}, weights),
            (std::vector<int>{0, 6, 1, 4, 8, 5, 2, 7, 3}));
}

} // namespace
} // namespace resolvent
