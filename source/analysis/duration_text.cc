#include "analysis/duration_text.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

namespace resolvent {

std::string duration_text(double seconds) {
  std::array<char, 48> text{};
  const long whole = std::lround(std::min(seconds, 1e12));
  if (seconds < 60)
    std::snprintf(text.data(), text.size(), seconds < 10 ? "%.2f s" : "%.1f s", seconds);
  else if (seconds < 3600)
    std::snprintf(text.data(), text.size(), "%ld min %02ld s", whole / 60, whole % 60);
  else
    std::snprintf(text.data(), text.size(), "%ld h %02ld min", whole / 3600, whole / 60 % 60);
  return text.data();
}

} // namespace resolvent
