#pragma once

#include "problem/inputs.h"
#include "problem/solution.h"

namespace resolvent {

/// The initial data of the parameters at the unknowns. Collective.
Components initial_data(const Inputs &inputs, Discretization &space, const Constants &constants);

} // namespace resolvent
