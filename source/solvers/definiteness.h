#pragma once

#include "solvers/pencil.h"

namespace resolvent {

/// Whether a symmetric shifted matrix can be shown to be positive definite. Collective.
bool is_positive_definite(Pencil &pencil, const Weights &weights);

} // namespace resolvent
