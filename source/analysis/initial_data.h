#pragma once

#include "loads/load_case.h"
#include "system/solution.h"

namespace resolvent {

/// Gives the unknowns at t = 0. `counts` gets the solves that a steady state takes. Collective.
Components initial_data(const LoadCase &loads, SolverCounts *counts = nullptr);

} // namespace resolvent
