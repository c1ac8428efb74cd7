#pragma once

#include "mesh/cell_key.h"
#include "mesh/coarse_mesh.h"

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>

namespace resolvent {

// These triangulations have the regions as their material and boundary ids. All is collective.

/// The ranks get equal runs of the cells in their order. Lines are whole on every rank.
template <int dim>
std::unique_ptr<dealii::Triangulation<dim>>
make_uniform_triangulation(const Communicator &communicator, const CoarseMesh &mesh,
                           int refinements);

/// Makes the same cells so that they can be refined in places, which for quadrilaterals and
/// hexahedra takes p4est.
template <int dim>
std::unique_ptr<dealii::Triangulation<dim>>
make_adaptive_triangulation(const Communicator &communicator, const CoarseMesh &mesh,
                            int refinements);

template <int dim>
std::unique_ptr<dealii::Triangulation<dim>>
copy_adaptive_triangulation(const Communicator &communicator,
                            const dealii::Triangulation<dim> &original);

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

template <int dim>
CellVertices vertices_of(const dealii::CellAccessor<dim> &cell) {
  CellVertices vertices{};
  for (const unsigned int k : cell.vertex_indices())
    vertices[k] = to_point(cell.vertex(k));
  return vertices;
}

} // namespace resolvent
