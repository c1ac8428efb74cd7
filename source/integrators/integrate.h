#pragma once

#include "integrators/method.h"
#include "integrators/task.h"

namespace resolvent {

struct MethodChoice {
  Method method;
  std::string reason;
  /// Above so many solves for a unit of time, the Chebyshev series is cheaper after all.
  double affordable_rate = infinity;
  /// What the choice has learnt of the state, if anything.
  FrequencyEdge frequencies = {};
};

/// The cheaper of the two methods that have an error bound, by a cost model. Collective.
template <typename Scalar>
MethodChoice choose_method(const Task<Scalar> &task, const Vector<Scalar> &y, double begin);

/// Advances a linear problem by any method but Method::automatic. A classical method without a
/// step in the options finds one, and enters an estimate of its error into the ledger. Collective.
template <typename Scalar>
Ending integrate(const Task<Scalar> &task, Method method, Vector<Scalar> &y, Ledger &ledger,
                 Observer<Scalar> &observer);

} // namespace resolvent
