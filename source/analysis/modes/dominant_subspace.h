#pragma once

#include "solvers/pencil.h"

namespace resolvent {

/// S x = λ M x, for the eigenvalues nearest to zero, which dominate S⁻¹M.
struct DominantSearch {
  const Communicator &communicator;
  /// S⁻¹
  LinearMap<double> invert;
  /// M
  LinearMap<double> weigh;
  bool is_self_adjoint;
  Vector<double> start;
  Index wanted;
  /// The tolerance is for a residual, relative to its eigenvalue.
  double tolerance;
  int most_restarts;
};

struct InvariantSubspace {
  Matrix<double> vectors;
  /// These are the magnitudes of its eigenvalues λ.
  std::vector<double> magnitudes;
};

/// The dimension of the basis with which so many eigenvalues are sought.
inline Index search_dimension(Index wanted) {
  return wanted + std::max<Index>(wanted, 20);
}

/// What SLEPc's Krylov-Schur method has converged, which may be more or less than was wanted. Of a
/// repeated eigenvalue it need not find more than one vector. Collective.
InvariantSubspace dominant_subspace(const DominantSearch &search);

} // namespace resolvent
