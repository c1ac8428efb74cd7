#pragma once

#include "space/space.h"

namespace resolvent {

/// Makes the shifts along the axes, and the turns about the axes through a point, at the nodes of a
/// solid.
std::vector<NamedMotion> solid_motions(const Points &nodes, int dimension, const Point &centre);

/// The middle of the box around the nodes of all ranks. Collective.
Point centre_of(const Communicator &communicator, const Points &nodes);

} // namespace resolvent
