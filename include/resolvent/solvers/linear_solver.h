#pragma once

namespace resolvent {

/// How the built-in equations solve with αM + βK.
enum class LinearSolver {
  /// Jacobi where the mass term dominates; else a factorisation on one rank where it is cheap;
  /// else multigrid.
  automatic,
  /// CG or GCR with Trilinos ML. Needs MPI to be initialised.
  amg,
  /// Geometric multigrid where there is a grid for it, and ML otherwise.
  multigrid,
  /// CHOLMOD or UMFPACK, on the first rank.
  direct
};

} // namespace resolvent
