#pragma once

#include "loads/load_case.h"
#include "system/solution.h"

namespace resolvent {

struct SteadyState {
  Solution solution;
  /// The size of the last correction, relative to the solution in the norm of M.
  double error;
  SolverCounts counts;
};

/// Solves K u = f with the data at one time. `key` is the one that asks for it. Newton's method
/// starts from the `guess`, or else from the largest Dirichlet value everywhere. Collective.
SteadyState steady_state(const LoadCase &loads, double time, double tolerance, const Setting &key,
                         const Vector<double> *guess = nullptr);

/// Tells what the user should know of the matrices, and of data that is taken at t = 0. Collective.
std::vector<std::string> steady_notes(const LoadCase &loads);

} // namespace resolvent
