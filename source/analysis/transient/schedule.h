#pragma once

#include "problem/parameters.h"

namespace resolvent {

/// When a run looks at its solution. Each list has Time/End last, or is empty.
struct Schedule {
  explicit Schedule(const Parameters &parameters);
  Times outputs;
  Times history;
  Times probes;
};

} // namespace resolvent
