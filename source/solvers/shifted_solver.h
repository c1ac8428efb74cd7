#pragma once

#include "solvers/pencil.h"

namespace resolvent {

struct SolveReport {
  /// Bounds the error in the norm of M, and for a positive definite system S in that of S.
  double error = 0;
  long iterations = 0;
};

/// Solves with one shifted matrix to a relative accuracy, and says how well. Collective.
template <typename Scalar>
class ShiftedSolver {
public:
  virtual ~ShiftedSolver() = default;
  virtual SolveReport solve(In<Scalar> b, double accuracy, Out<Scalar> x) = 0;
  /// Solves from the guess that x holds.
  virtual SolveReport improve(In<Scalar> b, double accuracy, Out<Scalar> x) {
    return solve(b, accuracy, x);
  }
};

/// For a real shifted matrix. If K is not symmetric, the weight of M must be 1. Collective.
std::unique_ptr<ShiftedSolver<double>> make_solver(Pencil &pencil, const Weights &weights);
/// Does the same, and counts the set-up unless the pencil had kept it.
std::unique_ptr<ShiftedSolver<double>> make_solver(Pencil &pencil, const Weights &weights,
                                                   SolverCounts &counts);

/// A little above sqrt(c* S⁻¹ c), for the solver's symmetric matrix S. Collective.
double dual_norm(const Communicator &communicator, ShiftedSolver<double> &solver, In<double> c);
/// Makes the solver for M + ihK. Collective.
std::unique_ptr<ShiftedSolver<Complex>> make_complex_solver(Pencil &pencil, double h);

} // namespace resolvent
