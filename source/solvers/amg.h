#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_matrix.h"

namespace resolvent {

/// A matrix with a V-cycle of Trilinos ML's smoothed aggregation. Collective.
std::unique_ptr<ShiftedSystem<double>> make_amg_system(const SparseMatrix &matrix, bool symmetric,
                                                       int dimension);

} // namespace resolvent
