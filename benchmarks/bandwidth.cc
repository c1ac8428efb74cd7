#include "krylov/stopwatch.h"
#include "peers.h"
#include "solvers/five_point.h"

#include <algorithm>

namespace resolvent::benchmarks {
namespace {

template <typename Work>
double median_seconds(const Work &work) {
  std::array<double, 9> times{};
  for (double &time : times) {
    const Stopwatch watch;
    work();
    time = watch.seconds();
  }
  std::sort(times.begin(), times.end());
  return times[times.size() / 2];
}

} // namespace

Bandwidths measure_bandwidths() {
  // Both read two arrays and write one of them: 12 bytes a point.
  constexpr Index side = 8191;
  constexpr double bytes = 12.0 * side * side;
  FramedGrid b(side);
  FramedGrid x(side);
  auto source = Vector<float>::Map(b.row(1, 0), side * side);
  auto target = Vector<float>::Map(x.row(1, 0), side * side);
  source.setOnes();
  const double sweep = median_seconds([&] { smooth({side, 1, 1}, b, 1, 0, false, x); });
  return {bytes / median_seconds([&] { target += 0.5F * source; }), bytes / sweep};
}

} // namespace resolvent::benchmarks
