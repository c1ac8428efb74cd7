#pragma once

#include "space/reference_element.h"

namespace resolvent {

/// This rank's cells, in the order of the layout, and the element on each kind of cell.
template <int dim>
struct LocalCells {
  const std::vector<typename dealii::Triangulation<dim>::cell_iterator> &cells;
  const std::vector<ReferenceElement<dim>> &elements;
  const NodeLayout &layout;
};

/// The one loop for all forms, on threads, whose number leaves the order of the sums as it is.
/// The factory must make a WeakForm<dim>. Nothing communicates.
template <int dim>
void assemble(const LocalCells<dim> &mesh, const FormFactory &make_form, NodalMatrices &matrices);

} // namespace resolvent
