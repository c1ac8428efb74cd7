#pragma once

#include "integrators/task.h"

namespace resolvent {

/// The first of the steps into which a decay is cut because its outputs span decades. One shift
/// serves a range of times only at a cost that grows with that range.
struct Decades {
  double end;
  /// The part of what is left of the tolerance that this step may use, however short it is.
  double share = 0;
  /// This is the step's part of the work that is left.
  double work = 0;
};

/// The time after `begin` that a shift must reach down to. A decay that has gone on undisturbed for
/// the time `age` has nothing faster left.
template <typename Scalar>
double earliest_that_counts(const Task<Scalar> &task, double begin, double end, double age);

/// Weighs the solves that more shifts save against their set-up. Collective.
template <typename Scalar>
Decades cut_into_decades(const Task<Scalar> &task, double begin, double end, double age);

} // namespace resolvent
