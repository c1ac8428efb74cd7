#pragma once

#include "discretization/discretization.h"
#include "mesh/coarse_mesh.h"
#include "mesh/refinement.h"

namespace resolvent {

/// Continuous Lagrange elements. Collective.
std::unique_ptr<Discretization> make_finite_elements(const Communicator &communicator,
                                                     const Model &model, const CoarseMesh &mesh,
                                                     const Refinement &refinement, int degree);

} // namespace resolvent
