#pragma once

#include "app/inputs.h"
#include "app/solution.h"

namespace resolvent {

/// The initial data of the parameters at the unknowns. Collective.
Components initial_data(const Inputs &inputs, Discretization &space, const Constants &constants);

} // namespace resolvent
