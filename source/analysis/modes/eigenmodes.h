#pragma once

#include "solvers/pencil.h"

namespace resolvent {

/// Solutions of K x = λ M x, by ascending real part of λ. Each x has the norm 1 in M.
struct Eigenmodes {
  Vector<Complex> eigenvalues;
  /// ‖(K + sM)⁻¹ (K x - λ M x)‖ in M, for a small shift s. If K is symmetric, an eigenvalue is
  /// within about this part of λ + s.
  Vector<double> residuals;
  /// x is this times a column of `coordinates`, which is real if K is symmetric.
  Matrix<double> basis;
  Matrix<Complex> coordinates;
  /// An eigenvalue below this cannot be told from zero in double precision.
  double rounding = 0;
  SolverCounts counts;

  Vector<Complex> shape(Index k) const;
};

/// The `wanted` lowest ones, or all if there are fewer. Those that repeat are all found: the search
/// starts afresh from a random vector, without the modes so far, until it finds no lower one.
/// `poll` gets the number of solves and of modes. Collective.
Eigenmodes lowest_modes(Pencil &pencil, Index wanted, double tolerance,
                        const std::function<void(long, Index)> &poll);

} // namespace resolvent
