#pragma once

#include "problem/parameters.h"

namespace resolvent {

/// Refuses parameters that contradict each other, or that the run would silently ignore.
void check_consistency(const Parameters &parameters);

} // namespace resolvent
