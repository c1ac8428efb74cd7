#pragma once

#include "solvers/sparse_matrix.h"

namespace resolvent {

/// From one level of a multigrid hierarchy to the next.
struct Coarsening {
  /// An estimate from below of the largest eigenvalue of D⁻¹A on the finer level.
  double largest_eigenvalue;
  SparseMatrix prolongation;
  SparseMatrix coarse_matrix;
};

/// Trilinos ML's smoothed aggregation for a positive definite matrix, down to a size that one rank
/// can factorise. `threshold` is the relative size of the weakest coupling that counts. Collective.
std::vector<Coarsening> aggregate(const SparseMatrix &matrix, double threshold);

} // namespace resolvent
