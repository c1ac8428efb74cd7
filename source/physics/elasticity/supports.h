#pragma once

#include "physics/model.h"
#include "space/element_space.h"

namespace resolvent {

/// Adds the restraints of a solid's planes of symmetry, and of its axis if it is a body of
/// revolution. They are the same on all ranks. Collective.
void add_supports(const ElementSpace &space, const Model &model,
                  const BoundaryConditions &conditions, std::vector<Restraint> &restraints);

} // namespace resolvent
