#pragma once

namespace resolvent {

/// How the built-in equations solve with αM + βK.
enum class LinearSolver {
  /// Jacobi where the mass term dominates; else a factorisation on one rank where it is cheap;
  /// else multigrid.
  automatic,
  /// CG or GCR with algebraic multigrid, at present BoomerAMG. Needs MPI to be initialised.
  amg,
  /// Geometric multigrid where there is a grid for it, and amg otherwise.
  multigrid,
  /// CHOLMOD or UMFPACK on one rank, and MUMPS on several.
  direct,
  /// As amg, always with Trilinos ML.
  ml,
  /// As amg, always with hypre's BoomerAMG.
  boomeramg
};

} // namespace resolvent
