#pragma once

#include "solvers/shifted_solver.h"
#include "system/solution.h"

namespace resolvent {

/// What a sudden change of the Dirichlet data does to the unknowns, as the limit of ever steeper
/// ramps. The mass and damping matrices couple the two, so the unknowns jump as well.
class BoundaryJump {
public:
  BoundaryJump(Discretization &space, Equation equation) : space_(space), equation_(equation) {}

  /// From the change of each component at the prescribed nodes. Collective.
  Components of_unknowns(const Components &prescribed);

private:
  Vector<double> recoil(const Vector<double> &impulse);

  Discretization &space_;
  Equation equation_;
  std::unique_ptr<ShiftedSolver<double>> mass_solver_;
};

} // namespace resolvent
