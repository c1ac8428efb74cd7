#pragma once

#include "nonlinear/changing_system.h"

namespace resolvent {

/// Solves K u = load(time, u) of a real system at rest, from the guess in u, by Newton's method
/// with a line search. Its Jacobian acts by differences, and the tangent preconditions it. Returns
/// the last relative correction, and throws if that does not fall below the tolerance. Collective.
double solve_by_newton(const ChangingSystem &system, double time, double tolerance,
                       Vector<double> &u, SolverCounts &counts);

} // namespace resolvent
