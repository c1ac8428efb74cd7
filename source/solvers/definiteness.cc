#include "solvers/definiteness.h"

#include "solvers/conjugate_gradient.h"

namespace resolvent {

/// Cholesky's factorisation exists only then. CG cannot converge on a random right-hand side
/// without meeting a negative direction, if there is one.
bool is_positive_definite(Pencil &pencil, const Weights &weights) {
  if (pencil.has_foreign_solver())
    return false;
  const Vector<double> b = random_load(pencil);
  Vector<double> x(b.size());
  try {
    const double error = make_solver(pencil, weights)->solve(b, 1e-8, x).error;
    // A matrix that is singular to rounding may still be factorised.
    return error < 0.01 * std::sqrt(pencil.communicator().sum(b.dot(x)));
  } catch (const Failure &) {
    return false;
  }
}

} // namespace resolvent
