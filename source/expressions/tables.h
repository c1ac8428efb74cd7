#pragma once

#include "expressions/expression.h"

#include <cstdint>

namespace resolvent {

// The value of Problem/Tables is a list such as "load: log.csv [force]; speed: model.npy".

/// The list with `absolute` applied to each path.
std::string with_table_paths(const std::string &list,
                             const std::function<std::string(const std::string &)> &absolute);

/// Returns a checksum of all that makes the tables what they are. A grid without an extent is not
/// placed yet.
std::uint32_t read_tables(const Setting &list, const FileReader &read, Constants &constants,
                          std::vector<std::string> &notes);

/// Spreads the grids that have no extent over a box, and says so.
void place_grids(const Setting &list, const Constants &constants, const Point &lower,
                 const Point &upper, std::vector<std::string> &notes);

} // namespace resolvent
