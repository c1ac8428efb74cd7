#pragma once

#include "integrators/method.h"
#include "integrators/task.h"

namespace resolvent {

/// Advances y by equal steps of an Euler method, Crank-Nicolson or leapfrog. Outputs between steps
/// are interpolated. No error is added to `progress`. Collective.
template <typename Scalar>
void integrate_classical(const Task<Scalar> &task, Method method, long steps, Vector<Scalar> &y,
                         RunProgress &progress, Observer<Scalar> &observer);

struct StepCount {
  long steps;
  /// Richardson's estimate of the largest error at an output or the end.
  double error;
  /// The steps of all trial runs.
  double trial_steps;
};

/// Finds by trial runs how many steps meet this task's share of the tolerance. Collective.
template <typename Scalar>
StepCount count_steps(const Task<Scalar> &task, Method method, const Vector<Scalar> &y,
                      const RunProgress &progress, Observer<Scalar> &observer);

/// Counts the steps, takes them, and adds the estimate to `progress`. The observer's polls
/// count the trial runs as a part of the work. Collective.
template <typename Scalar>
void integrate_classical_to_tolerance(const Task<Scalar> &task, Method method, Vector<Scalar> &y,
                                      RunProgress &progress, Observer<Scalar> &observer);

} // namespace resolvent
