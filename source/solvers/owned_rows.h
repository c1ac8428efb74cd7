#pragma once

#include "solvers/sparse_matrix.h"

namespace resolvent {

/// A rank's rows in the form of SparsePattern, with ascending ghosts.
struct OwnedRows {
  std::vector<int> ghosts;
  Vector<int> offsets;
  Vector<int> indices;
  Vector<double> values;
};

/// Sends the rows of all blocks to their owners, who add them up. Collective.
OwnedRows collect_owned_rows(const Distribution &rows, const Distribution &columns,
                             const MatrixBlock &block);

} // namespace resolvent
