#pragma once

#include "base/types.h"
#include "expressions/expression.h"

namespace resolvent {

struct Points {
  std::vector<Point> locations;
  /// The material or boundary region of each point; empty if there are no regions.
  std::vector<int> regions;

  Index size() const { return count(locations); }
  int region(Index i) const { return regions.empty() ? -1 : regions[i]; }
};

} // namespace resolvent
