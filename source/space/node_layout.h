#pragma once

#include "solvers/exchange.h"
#include "solvers/sparse_matrix.h"
#include "space/points.h"

#include <cstdint>

namespace resolvent {

/// The nodes of this rank's cells, and those that their constrained nodes depend on.
struct NodeLayout {
  Points points;
  std::vector<int> global_numbers;
  std::vector<bool> owned;
  /// The value of a hanging or periodic node (row) from those of others (column).
  std::vector<Eigen::Triplet<double>> constraints;
  /// The nodes of cell k are cell_nodes[cell_offsets[k]] to before cell_nodes[cell_offsets[k + 1]].
  std::vector<int> cell_nodes;
  std::vector<long> cell_offsets{0};
  std::vector<int> cell_materials;
  /// Which ReferenceElement each cell has.
  std::vector<std::uint8_t> cell_kinds;

  std::vector<bool> constrained() const {
    std::vector<bool> flags(points.size(), false);
    for (const Eigen::Triplet<double> &constraint : constraints)
      flags[constraint.row()] = true;
    return flags;
  }
  /// Makes the exchange between these nodes and their owners. Collective.
  Exchange exchange(const Communicator &communicator) const {
    std::vector<int> mine;
    for (int node = 0; node < points.size(); ++node)
      if (owned[node])
        mine.push_back(global_numbers[node]);
    return {{communicator, mine}, global_numbers};
  }
};

} // namespace resolvent
