#pragma once

#include "problem/parameters.h"

namespace resolvent {

/// Refuses parameters that contradict each other. A key that is set outside the scope which its
/// declaration gives is refused too, or else named in the notes that this returns.
std::vector<std::string> check_consistency(const Parameters &parameters);

} // namespace resolvent
