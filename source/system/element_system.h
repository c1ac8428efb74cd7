#pragma once

#include "mesh/coarse_mesh.h"
#include "mesh/refinement.h"
#include "space/space.h"

namespace resolvent {

/// Continuous Lagrange elements. Collective.
std::unique_ptr<Discretization> make_finite_elements(const Communicator &communicator,
                                                     const Model &model, const CoarseMesh &mesh,
                                                     const Refinement &refinement, int degree);

} // namespace resolvent
