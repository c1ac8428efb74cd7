#pragma once

#include "solvers/pencil.h"
#include "solvers/sparse_matrix.h"

namespace resolvent {

/// The relative size of the weakest coupling that aggregation follows, for a mesh of this dimension
/// (0: unknown). The more neighbours a node has, the weaker each coupling is beside the diagonal.
constexpr double aggregation_threshold(int dimension) {
  return dimension == 2 ? 0.06 : 0.01;
}

/// A positive definite matrix with a V-cycle on Trilinos ML's smoothed aggregation. Collective.
std::unique_ptr<ShiftedSystem<double>> make_amg_system(const SparseMatrix &matrix,
                                                       double threshold);

/// Any other matrix, with ML's own cycle. Collective.
std::unique_ptr<ShiftedSystem<double>> make_nonsymmetric_amg_system(const SparseMatrix &matrix,
                                                                    double threshold);

} // namespace resolvent
