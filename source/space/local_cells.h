#pragma once

#include "space/reference_element.h"

namespace resolvent {

/// This rank's cells, in the order of the layout, and the element on each kind of cell.
template <int dim>
struct LocalCells {
  const std::vector<typename dealii::Triangulation<dim>::cell_iterator> &cells;
  const std::vector<ReferenceElement<dim>> &elements;
  const NodeLayout &layout;
  const std::vector<Facet> &facets;
};

/// Shows deal.II's side of a space to the assembly.
template <int dim>
LocalCells<dim> local_cells(const ElementSpace &space);

} // namespace resolvent
