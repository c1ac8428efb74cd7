#pragma once

#include "space/element_space.h"

namespace resolvent {

/// Prescribes the solution, or a solid's displacement along one direction, at some nodes.
struct Restraint {
  /// Of length 1.
  Point direction;
  /// The entry of the Dirichlet value that it takes, or -1 for zero.
  int entry;
  /// The boundary regions that have it; none for the axis of a solid of revolution.
  std::vector<bool> regions;
  /// As ElementSpace::boundary_marks. The axis counts as a region behind the last.
  Vector<double> marks;
};

/// Those of the Dirichlet boundaries, the symmetry planes and the axis, the same on all ranks.
/// Where they contradict each other, the first holds. Collective.
std::vector<Restraint> find_restraints(const Communicator &communicator, const ElementSpace &space,
                                       const Form &form, const FormSetting &setting);

} // namespace resolvent
