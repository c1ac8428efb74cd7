#include "base/stopwatch.h"
#include "peers.h"
#include "system/lattice/five_point.h"

#include <algorithm>

namespace resolvent::benchmarks {
namespace {

constexpr std::size_t rounds = 15;

double median(std::array<double, rounds> values) {
  std::sort(values.begin(), values.end());
  return values[rounds / 2];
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
  std::array<double, rounds> of_triad{};
  std::array<double, rounds> of_sweep{};
  for (std::size_t round = 0; round < rounds; ++round) {
    const Stopwatch watch;
    smooth({side, 1, 1}, b, 1, 0, false, x);
    of_sweep[round] = watch.seconds();
    target += 0.5F * source;
    of_triad[round] = watch.seconds() - of_sweep[round];
  }
  return {bytes / median(of_triad), bytes / median(of_sweep)};
}

} // namespace resolvent::benchmarks
