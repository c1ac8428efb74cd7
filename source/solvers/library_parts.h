#pragma once

#include <cstdlib>
#include <string_view>

namespace resolvent {

/// Whether a piece of our own is to give way to the library's part. `benchmarks/run parts` asks for
/// that, one piece at a time, to show what each is worth.
inline bool uses_library_for(std::string_view piece) {
  const char *named = std::getenv("RESOLVENT_LIBRARY_PART");
  return named != nullptr && piece == named;
}

} // namespace resolvent
