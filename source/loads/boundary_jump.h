#pragma once

#include "solvers/shifted_solver.h"
#include "system/solution.h"

namespace resolvent {

/// What a sudden change of the Dirichlet data does to the unknowns, as the limit of ever steeper
/// ramps. The mass and damping matrices couple the two, so the unknowns jump as well.
class BoundaryJump {
public:
  explicit BoundaryJump(System &system) : system_(system) {}

  /// Takes the change of each component at the prescribed nodes. Collective.
  Components of_unknowns(const Components &prescribed);

private:
  Vector<double> recoil(const Vector<double> &impulse);

  System &system_;
  const Space &space_ = system_.space();
  std::unique_ptr<ShiftedSolver<double>> mass_solver_;
};

} // namespace resolvent
