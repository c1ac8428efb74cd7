#pragma once

#include "mesh/coarse_mesh.h"
#include "mesh/refinement.h"

#include <deal.II/grid/tria.h>

namespace resolvent {

/// The refined mesh, with regions as material and boundary ids. Ranks get equal runs of the
/// cells in their order, but p4est distributes quadrilaterals and hexahedra that are graded or not
/// refined at all. Lines are whole on every rank. Collective.
template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> make_triangulation(const Communicator &communicator,
                                                               const CoarseMesh &mesh,
                                                               const Refinement &refinement);

template <int dim>
Point to_point(const dealii::Point<dim> &point) {
  Point padded{};
  for (int d = 0; d < dim; ++d)
    padded[d] = point[d];
  return padded;
}

template <int dim>
dealii::Point<dim> to_deal_ii(const Point &point) {
  dealii::Point<dim> cut;
  for (int d = 0; d < dim; ++d)
    cut[d] = point[d];
  return cut;
}

} // namespace resolvent
