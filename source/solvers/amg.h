#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_matrix.h"

namespace resolvent {

/// A positive definite matrix with a V-cycle on Trilinos ML's smoothed aggregation. `dimension` is
/// that of the mesh, or 0. Collective.
std::unique_ptr<ShiftedSystem<double>> make_amg_system(const SparseMatrix &matrix, int dimension);

/// Any other matrix, with ML's own cycle. Collective.
std::unique_ptr<ShiftedSystem<double>> make_nonsymmetric_amg_system(const SparseMatrix &matrix);

} // namespace resolvent
