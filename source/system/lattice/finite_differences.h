#pragma once

#include "system/system.h"

namespace resolvent {

/// The five-point stencil on a square with zero Dirichlet values, with M = ρh² I. Collective.
std::unique_ptr<System> make_finite_differences(const Communicator &communicator,
                                                const Model &model, const Box &square);

} // namespace resolvent
