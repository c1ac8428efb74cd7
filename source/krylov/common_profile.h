#pragma once

#include "base/communicator.h"
#include "base/types.h"

#include <optional>

namespace resolvent {

/// The state (u, v) = (in_u·profile, in_v·profile), where the largest entry of the profile is ±1.
struct CommonProfile {
  Vector<double> profile;
  double in_u;
  double in_v;
};

/// Nothing unless the halves of the state are proportional, entry by entry to rounding, and not
/// both zero. Collective.
std::optional<CommonProfile> find_common_profile(const Communicator &communicator,
                                                 In<double> state);

} // namespace resolvent
