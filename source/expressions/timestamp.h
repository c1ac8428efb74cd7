#pragma once

#include <optional>
#include <string_view>

namespace resolvent {

/// Whole seconds since some day long ago, and the rest, which so keeps its digits.
struct Timestamp {
  double seconds = 0;
  double fraction = 0;
  bool has_date = false;
  bool has_clock = false;
};

/// Reads a date as 2026-03-31, 2026/03/31 or 31.03.2026, a time as 14:05 or 14:05:09.25, or both,
/// perhaps with a T between them and a zone behind. 03/04/2026 could mean two days, and is refused.
std::optional<Timestamp> to_timestamp(std::string_view text);

} // namespace resolvent
