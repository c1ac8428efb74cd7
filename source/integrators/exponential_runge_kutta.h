#pragma once

#include "integrators/task.h"

namespace resolvent {

/// Returns B g(t, y). Collective.
template <typename Scalar>
using Nonlinearity = std::function<Vector<Scalar>(double, In<Scalar>)>;

/// Advances y' = A y + b(t) + g(t, y) by an exponential Runge-Kutta method of stiff order 4.
///
/// A step first freezes g. Three sweeps then replace it by its interpolant of degree 1, 2 and 3 at
/// the nodes 0, 1/3, 2/3, 1 along the previous sweep's solution, and each gains an order. The last
/// sweep's correction estimates the error and sets the step, unless the options fix it. The
/// ledger's errors are therefore estimates. Collective.
template <typename Scalar>
void integrate_semilinear(const Task<Scalar> &task, const Nonlinearity<Scalar> &nonlinearity,
                          Vector<Scalar> &y, Ledger &ledger, Observer<Scalar> &observer);

} // namespace resolvent
