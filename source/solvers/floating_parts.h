#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_matrix.h"

namespace resolvent {

/// The connected components of a symmetric matrix in which every row sums to zero. Collective.
FloatingParts find_floating_parts(const SparseMatrix &stiffness);

} // namespace resolvent
