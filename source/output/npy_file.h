#pragma once

#include "base/types.h"

#include <string>

namespace resolvent {

/// Encodes a matrix of doubles or ints in NumPy's format, version 1.0.
template <typename Entry>
std::string to_npy(const Matrix<Entry> &matrix);

} // namespace resolvent
