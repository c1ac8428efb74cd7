#include "system/system.h"

#include "system/element_system.h"

namespace resolvent {

const DirichletNodes *System::dirichlet_nodes() const {
  return elements() != nullptr ? &elements()->dirichlet() : nullptr;
}

std::vector<bool> System::boundary_regions(BoundaryKind kind) const {
  return elements() != nullptr ? elements()->conditions().regions_of({kind}) : std::vector<bool>();
}

std::vector<DerivedField> System::derived_fields() const {
  return elements() != nullptr ? elements()->form().derived_fields() : std::vector<DerivedField>();
}

std::vector<NamedMotion> System::rigid_motions() const {
  if (elements() != nullptr)
    return elements()->form().rigid_motions(elements()->space());
  return {{"", Vector<double>::Ones(space().node_count())}};
}

std::vector<std::string> System::notes() const {
  return elements() != nullptr ? elements()->assembly_notes() : std::vector<std::string>();
}

Vector<double> less_exact(const Space &space, Vector<double> nodal,
                          const System::ExactField &exact) {
  if (exact)
    collectively(space.communicator(), [&] {
      const Points points = space.nodes();
      for (Index node = 0; node < nodal.size(); ++node)
        nodal[node] -= exact(points.locations[node], 0);
    });
  return nodal;
}

} // namespace resolvent
