#pragma once

#include "solvers/sparse_matrix.h"

namespace resolvent {

/// A nested dissection order for a symmetric pattern in whose numbering every stretch of unknowns
/// is a compact patch, as it is on our meshes. Separators then need no graph partitioner, which
/// would cost more than the factorisation. For other numberings the order is poor.
std::vector<int> dissect(const MatrixView &pattern);

} // namespace resolvent
