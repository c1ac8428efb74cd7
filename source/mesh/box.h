#pragma once

#include "mesh/raw_mesh.h"

namespace resolvent {

struct Box {
  int dimension = 0;
  Point lower{};
  Point upper{};
  /// 1 beyond the dimension.
  std::array<long, 3> cells{1, 1, 1};

  double spacing(int d) const { return (upper[d] - lower[d]) / static_cast<double>(cells[d]); }
  long cell_count() const { return cells[0] * cells[1] * cells[2]; }
};

/// The corners of the box's cells, x running fastest.
std::vector<Point> box_vertices(const Box &box);
/// The lines, quadrilaterals or hexahedra between those corners.
std::vector<Element> box_cells(const Box &box);
/// With the boundaries left, right (x), bottom, top (y), back, front (z), whose ids are 0 to 5.
RawMesh box_mesh(const Box &box, bool simplices);

} // namespace resolvent
