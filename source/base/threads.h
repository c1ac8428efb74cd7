#pragma once

#include "base/types.h"

#include <functional>

namespace resolvent {

/// Calls `body(first, length)` for each `block` of the indices below `size`, on as many threads as
/// TBB allows this process. The body must not communicate.
void for_blocks(Index size, Index block, const std::function<void(Index, Index)> &body);

/// Adds up what the blocks return in their order, so that the threads leave no trace in the sum.
double sum_over_blocks(Index size, Index block, const std::function<double(Index, Index)> &body);

/// A loop over so many entries of a few vectors outweighs handing it to another thread.
constexpr Index vector_block = 16384;

/// target = source, for an expression of long vectors in which no entry depends on another.
template <typename Target, typename Source>
void assign(Target &&target, const Source &source) {
  for_blocks(target.size(), vector_block, [&](Index first, Index length) {
    target.segment(first, length) = source.segment(first, length);
  });
}

} // namespace resolvent
