#include "physics/form.h"

namespace resolvent {

std::vector<Restraint> Form::restraints(const ElementSpace &space) const {
  std::vector<Restraint> all;
  for (int d = 0; d < space.directions(); ++d) {
    Restraint &restraint = all.emplace_back(Restraint{{}, d, prescribed_boundaries(d), {}});
    restraint.direction[d] = 1;
    restraint.marks = space.boundary_marks(restraint.regions);
  }
  return all;
}

} // namespace resolvent
