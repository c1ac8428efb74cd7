#pragma once

#include "problem/problem.h"
#include "system/solution.h"

namespace resolvent {

/// Norms of a solution, or of its error.
struct ErrorNorms {
  double l2 = 0;
  double h1 = 0;
  double energy = 0;
  /// sqrt(∫ ρ u²)
  double mass = 0;

  /// Makes each norm that of both together, as for the real and the imaginary part.
  void add(const ErrorNorms &other);
};

/// The exact solution of the parameters, if they have one.
class ExactSolution {
public:
  explicit ExactSolution(const Problem &problem);
  bool is_known() const { return !parts_.empty(); }
  /// Collective.
  ErrorNorms errors(const Solution &solution, double time) const;

private:
  /// The real and the imaginary part each have an expression for each direction.
  std::vector<std::vector<Expression>> parts_;
  double time_step_;
};

/// Collective.
ErrorNorms norms_of(const Solution &solution);
/// Measures finer - coarser, where the meshes are refinements of one another. Collective.
ErrorNorms difference(const Solution &finer, const Solution &coarser);

} // namespace resolvent
