#pragma once

#include "loads/load_case.h"
#include "system/solution.h"

namespace resolvent {

/// What it has taken to find the start of a run, and what the user should know of it.
struct StartReport {
  SolverCounts counts;
  std::vector<std::string> notes;
};

/// Gives the unknowns of the initial values alone, without Problem/Initial state. Collective.
Components initial_values(const LoadCase &loads);

/// Gives the unknowns at t = 0. Collective.
Components initial_data(const LoadCase &loads, StartReport *report = nullptr);

} // namespace resolvent
