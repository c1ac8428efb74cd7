#pragma once

#include "mesh/raw_mesh.h"

#include <cstdint>

namespace resolvent {

/// This rank's cells as VTK shows them. The points are the nodes of a space.
struct Grid {
  std::vector<Point> points;
  std::vector<int> connectivity;
  /// Where each cell ends in `connectivity`.
  std::vector<int> offsets;
  /// VTK's numbers for the kinds of cell.
  std::vector<std::uint8_t> types;
  /// The region of each cell; empty if there are none.
  std::vector<int> materials;

  void add_cell(Shape shape, bool quadratic, const int *nodes);
  /// Gives the cells of each listed material their own copy of the listed node. The pairs must
  /// ascend.
  void separate(const std::vector<std::pair<int, int>> &copies);
};

} // namespace resolvent
