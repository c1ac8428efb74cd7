#include "base/threads.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>

#include <numeric>

namespace resolvent {

void for_blocks(Index size, Index block, const std::function<void(Index, Index)> &body) {
  const Index blocks = (size + block - 1) / block;
  const auto run = [&](Index k) { body(k * block, std::min(block, size - k * block)); };
  if (size >= 2 * block &&
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism) > 1) {
    tbb::parallel_for(Index{0}, blocks, run);
    return;
  }
  for (Index k = 0; k < blocks; ++k)
    run(k);
}

double sum_over_blocks(Index size, Index block, const std::function<double(Index, Index)> &body) {
  if (size <= block)
    return body(0, size);
  std::vector<double> parts((size + block - 1) / block);
  for_blocks(size, block,
             [&](Index first, Index length) { parts[first / block] = body(first, length); });
  return std::accumulate(parts.begin(), parts.end(), 0.0);
}

} // namespace resolvent
