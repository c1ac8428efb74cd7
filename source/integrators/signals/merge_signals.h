#pragma once

#include "integrators/task.h"

namespace resolvent {

/// Leaves independent amplitudes on [begin, end], for weighted loads. Each term costs a basis, and
/// loads that belong together may be far smoother in sum than alone. Returns the largest part of
/// the integral of an amplitude's magnitude that was dropped, which is at most `accuracy`.
template <typename Scalar>
double merge_signals(Forcing<Scalar> &forcing, double begin, double end, double accuracy);

} // namespace resolvent
