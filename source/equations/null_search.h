#pragma once

#include "solvers/null_space.h"

namespace resolvent {

/// What the search for the null vectors of a symmetric K needs to know.
struct NullSearch {
  /// The pencil gives the mass matrix.
  Pencil &pencil;
  const SparseMatrix &stiffness;
  /// The relative error of K's entries.
  double rounding;
  /// Eigenvalues up to this cannot matter in the run. The search looks no further.
  double negligible_rate;
  /// An approximate inverse of K + `slack`·diag(K) + `negligible_rate`·M. It, or its use, throws
  /// Status::not_dissipative if that matrix is not positive definite.
  std::function<LinearMap<double>(double slack)> invert;
};

struct NullVectors {
  /// This is null if there are no null vectors.
  std::shared_ptr<const NullSpace> space;
  /// What it takes to make K annihilate them.
  StiffnessChange change;
};

/// The eigenvectors n of (K, M), with n* M n = 1, whose eigenvalues λ count as zero. Rounding the
/// entries can move λ by `rounding`·|n|* |K| |n|, so it must be within that. A positive λ may still
/// be a weak spring, and is kept unless double precision could not hold it, or it cannot matter,
/// or a negative one of like size shows that the rounding is real. Collective.
NullVectors find_null_vectors(const NullSearch &search);

/// Whether diagonal dominance shows that K annihilates nothing but the constants on so many
/// floating parts. This takes no solve, and holds for networks and most linear elements.
/// Collective.
bool only_constants_float(const SparseMatrix &stiffness, Index floating_parts);

} // namespace resolvent
