#pragma once

#include "integrators/task.h"
#include "krylov/basis.h"

namespace resolvent {

/// Advances y by Krylov steps under an error bound. If it throws, y is the state at the
/// time reached. Collective.
template <typename Scalar>
Ending integrate_krylov(const Task<Scalar> &task, KrylovSpace space, Vector<Scalar> &y,
                        RunProgress &progress, Observer<Scalar> &observer);

} // namespace resolvent
