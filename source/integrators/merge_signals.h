#pragma once

#include "integrators/task.h"

namespace resolvent {

/// The same forcing on [begin, end] with independent amplitudes, for weighted loads. Each term
/// costs a basis, and loads that belong together may be far smoother in sum than alone.
template <typename Scalar>
Forcing<Scalar> merge_signals(const Forcing<Scalar> &forcing, double begin, double end);

} // namespace resolvent
