#include "mesh/box.h"
#include "mesh/cell_geometry.h"
#include "mesh/repair/cell_order.h"

#include <gtest/gtest.h>

#include <random>

namespace resolvent {
namespace {

using Cells = std::vector<Element>::iterator;

/// The order that checkpoints count on, by its definition.
void bisect_by_sorting(const std::vector<Point> &vertices, Cells first, Cells last) {
  if (last - first < 2)
    return;
  Extent extent;
  std::for_each(first, last, [&](const Element &cell) { extent.add(centre_of(cell, vertices)); });
  const auto key = [&](const Element &cell) {
    return std::make_pair(centre_of(cell, vertices)[extent.longest_axis()], cell.corners);
  };
  std::sort(first, last, [&](const Element &a, const Element &b) { return key(a) < key(b); });
  bisect_by_sorting(vertices, first, first + (last - first) / 2);
  bisect_by_sorting(vertices, first + (last - first) / 2, last);
}

TEST(CellOrder, IsThatOfFullSortingWithAndWithoutTies) {
  std::mt19937 generator(4);
  for (const double jitter : {0.0, 1e-3})
    for (const Box &box : {Box{2, {}, {3, 1, 0}, {41, 29, 1}}, Box{3, {}, {1, 1, 1}, {9, 8, 13}}}) {
      std::vector<Point> vertices = box_vertices(box);
      for (Point &vertex : vertices)
        for (double &coordinate : vertex)
          coordinate += jitter * std::normal_distribution<>()(generator);
      std::vector<Element> cells = box_cells(box);
      std::shuffle(cells.begin(), cells.end(), generator);
      std::vector<Element> expected = cells;
      bisect_by_sorting(vertices, expected.begin(), expected.end());
      order_by_position(vertices, cells);
      for (std::size_t k = 0; k < cells.size(); ++k)
        ASSERT_EQ(cells[k].corners, expected[k].corners) << k;
    }
}

} // namespace
} // namespace resolvent
