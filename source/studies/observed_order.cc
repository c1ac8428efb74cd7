#include "studies/observed_order.h"

namespace resolvent {

void ObservedOrders::add_level(int refinements, const std::vector<Reading> &readings,
                               double error) {
  // A value that the mesh gets exactly, or that vanishes by symmetry, still varies by this much.
  constexpr double rounding = 1e-9;
  Values &level = levels_.emplace_back(Values{refinements, {}});
  for (const Reading &reading : readings)
    level.by_name[reading.name] = {
        reading.value, std::max(error * reading.scale,
                                rounding * std::max(reading.scale, std::abs(reading.value)))};
}

std::optional<double> ObservedOrders::of(const std::string &name) const {
  if (levels_.size() < 3)
    return std::nullopt;
  const auto last = levels_.end() - 3;
  const int distance = last[2].refinements - last[1].refinements;
  if (last[1].refinements - last[0].refinements != distance ||
      std::any_of(last, levels_.end(),
                  [&](const Values &level) { return level.by_name.count(name) == 0; }))
    return std::nullopt;
  std::array<double, 2> moves{};
  for (const int k : {0, 1}) {
    const Value &from = last[k].by_name.at(name);
    const Value &to = last[k + 1].by_name.at(name);
    moves[k] = to.value - from.value;
    if (!(std::abs(moves[k]) > from.noise + to.noise))
      return std::nullopt;
  }
  return moves[0] / moves[1] > 0 ? std::optional(std::log2(moves[0] / moves[1]) / distance)
                                 : std::nullopt;
}

} // namespace resolvent
