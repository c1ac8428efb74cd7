#pragma once

// What differs between deal.II 9.4 and 9.8.

#include <deal.II/base/index_set.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/reference_cell.h>
#include <deal.II/lac/affine_constraints.h>

namespace resolvent {

#if DEAL_II_VERSION_GTE(9, 8, 0)
template <int dim>
using ReferenceShape = dealii::ReferenceCell<dim>;
#else
template <int dim>
using ReferenceShape = dealii::ReferenceCell;
#endif

template <int dim>
const dealii::Mapping<dim> &linear_mapping(ReferenceShape<dim> shape) {
#if DEAL_II_VERSION_GTE(9, 8, 0)
  return shape.template get_default_linear_mapping<dim>();
#else
  return shape.template get_default_linear_mapping<dim, dim>();
#endif
}

#if DEAL_II_VERSION_GTE(9, 8, 0)
template <int dim>
using SupportPoints = boost::container::small_vector<dealii::Point<dim>, 200>;
#else
template <int dim>
using SupportPoints = std::vector<dealii::Point<dim>>;
#endif

inline dealii::AffineConstraints<double>
empty_constraints([[maybe_unused]] const dealii::IndexSet &owned,
                  const dealii::IndexSet &relevant) {
#if DEAL_II_VERSION_GTE(9, 6, 0)
  return {owned, relevant};
#else
  return dealii::AffineConstraints<double>(relevant);
#endif
}

} // namespace resolvent
