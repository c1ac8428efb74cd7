#pragma once

#include "nonlinear/frozen_operator.h"

namespace resolvent {

/// A ChangingSystem as B y' = F(t, y), for the methods that solve for y' by Newton's iteration.
/// B is M, and 1 for a wave's displacement. All is collective.
class ImplicitEquation {
public:
  ImplicitEquation(const ChangingSystem &system, SolverCounts &counts)
      : system_(system), op_(system, counts) {}

  FrozenOperator &op() { return op_; }
  /// B rate
  State weighed(State rate) const;
  /// F - B rate
  State defect(double time, const State &state, const State &rate) const;
  /// Roughly (B - hJ)⁻¹ defect, for the operator's shift h and its tangent J.
  State correction(const State &defect);

private:
  const ChangingSystem &system_;
  FrozenOperator op_;
};

} // namespace resolvent
