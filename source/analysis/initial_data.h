#pragma once

#include "problem/problem.h"
#include "system/solution.h"

namespace resolvent {

/// The unknowns at t = 0. `counts` gets the solves that a steady state takes. Collective.
Components initial_data(const Problem &problem, Discretization &space, const Constants &constants,
                        SolverCounts *counts = nullptr);

} // namespace resolvent
