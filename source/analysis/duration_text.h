#pragma once

#include <string>

namespace resolvent {

/// Writes a duration as "0.31 s", "4 min 05 s" or "2 h 10 min".
std::string duration_text(double seconds);

} // namespace resolvent
