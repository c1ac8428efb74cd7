#pragma once

#include "integrators/method.h"
#include "integrators/task.h"

namespace resolvent {

/// Advances y by equal steps of an Euler method, Crank-Nicolson or leapfrog. Outputs between steps
/// are interpolated. No error is entered into the ledger. Collective.
template <typename Scalar>
void integrate_classical(const Task<Scalar> &task, Method method, long steps, Vector<Scalar> &y,
                         Ledger &ledger, Observer<Scalar> &observer);

struct StepCount {
  long steps;
  /// Richardson's estimate of the error at the end.
  double error;
};

/// Finds by trial runs how many steps meet this task's share of the tolerance. Collective.
template <typename Scalar>
StepCount count_steps(const Task<Scalar> &task, Method method, const Vector<Scalar> &y,
                      const Ledger &ledger, Observer<Scalar> &observer);

} // namespace resolvent
