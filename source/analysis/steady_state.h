#pragma once

#include "loads/data_terms.h"
#include "system/solution.h"

namespace resolvent {

struct SteadyState {
  Solution solution;
  /// The size of the last correction, relative to the solution in the norm of M.
  double error;
  SolverCounts counts;
};

/// Solves K u = f with the data at one time. `key` is the one that asks for it. Collective.
SteadyState steady_state(const Problem &problem, Discretization &space, const Constants &constants,
                         double time, const Setting &key);

/// What the user of a steady run should know of its matrices and its data. Collective.
std::vector<std::string> steady_notes(const Problem &problem, Discretization &space);

} // namespace resolvent
