#pragma once

#include "solvers/rigid_motions.h"

namespace resolvent {

/// What the choice of a hierarchy's parameters rests on.
struct AmgSetting {
  bool symmetric;
  /// This is the dimension of the mesh, or 0 if that is unknown.
  int dimension;
  const RigidMotions &motions;
};

// Each gives one V-cycle, which is symmetric and positive definite if the matrix is. Collective.

/// Trilinos ML's smoothed aggregation.
LinearMap<double> make_ml_cycle(const SparseMatrix &matrix, const AmgSetting &setting);
/// hypre's classical AMG.
LinearMap<double> make_boomer_cycle(const SparseMatrix &matrix, const AmgSetting &setting);

} // namespace resolvent
