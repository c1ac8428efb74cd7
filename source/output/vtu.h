#pragma once

#include "space/space.h"

namespace resolvent {

struct CellArray {
  /// One of the program's own words.
  std::string name;
  int components;
  std::vector<double> values;
};

/// VTK's XML files for unstructured grids, compressed by zlib.
///
/// deal.II's DataOut repeats each node for every cell around it and rounds to single precision.
/// Here nodes are shared, values keep their digits, and the grid is compressed once for all times.
class VtuEncoder {
public:
  /// The `placement`, if there is one, is applied to the points.
  VtuEncoder(Grid grid, const Motion *placement);

  std::string piece(const NodalFields &fields, const std::vector<CellArray> &of_cells,
                    double time) const;
  /// The .pvtu file that joins pieces.
  static std::string index(const NodalFields &fields, const std::vector<CellArray> &of_cells,
                           double time, const std::vector<std::string> &pieces);

private:
  std::string piece_attributes_;
  std::string grid_elements_;
};

} // namespace resolvent
