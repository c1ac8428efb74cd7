#pragma once

#include <stdexcept>
#include <string>

/// States what the caller must have seen to, such as the size of a vector. A violation is a fault
/// of the program. It is checked in every build, so it has no place in an inner loop.
#define RESOLVENT_ASSERT(condition)                                                                \
  ((condition) ? void() : throw std::logic_error(std::string(__func__) + " expects " #condition))
