#pragma once

#include "base/types.h"

#include <algorithm>
#include <numeric>

namespace resolvent {

/// Union-find on the numbers from 0, in which the lowest member of a set stands for it.
class DisjointSets {
public:
  explicit DisjointSets(Index size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }
  int find(int i) {
    while (parent_[i] != i)
      i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  void join(int i, int j) {
    i = find(i);
    j = find(j);
    parent_[std::max(i, j)] = std::min(i, j);
  }

private:
  std::vector<int> parent_;
};

} // namespace resolvent
