#pragma once

#include "base/communicator.h"
#include "base/types.h"

#include <optional>

namespace resolvent {

/// The state (u, v) = (in_u·field, in_v·field), where the largest entry of the field is ±1.
struct CommonField {
  Vector<double> field;
  double in_u;
  double in_v;
};

/// Nothing unless the halves of the state are proportional, entry by entry to rounding, and not
/// both zero. Collective.
std::optional<CommonField> find_common_field(const Communicator &communicator, In<double> state);

} // namespace resolvent
