#pragma once

#include "space/reference_element.h"

#include <deal.II/fe/fe_values.h>

namespace resolvent {

/// Values, points and weights on facets of any dimension, for one kind of cell. Only faces have the
/// other flags. A point has the weight 1.
template <int dim>
class FacetValues {
public:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;
  static inline const dealii::UpdateFlags basic_flags =
      dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values;

  FacetValues(const ReferenceElement<dim> &kind, const dealii::FiniteElement<dim> &element,
              dealii::UpdateFlags of_faces)
      : kind_(kind), on_face_(kind.mapping(), element, kind.face_rule(), basic_flags | of_faces) {}

  /// Valid until the next call.
  const dealii::FEValuesBase<dim> &on(const Cell &cell, const Facet &facet) {
    if (facet.face >= 0) {
      on_face_.reinit(cell, facet.face);
      return on_face_;
    }
    on_less_ = std::make_unique<dealii::FEValues<dim>>(kind_.mapping(), on_face_.get_fe(),
                                                       rule_for(cell, facet), basic_flags);
    on_less_->reinit(cell);
    return *on_less_;
  }

private:
  /// A rule of the cell whose points are on the line or point, and whose JxW are its measure.
  dealii::Quadrature<dim> rule_for(const Cell &cell, const Facet &facet) const {
    std::vector<dealii::Point<dim>> ends;
    for (const unsigned int k : cell->vertex_indices())
      if ((facet.corners >> k & 1U) != 0)
        ends.push_back(kind_.fe().get_unit_support_points()[k]);
    const dealii::Tensor<1, dim> along = ends.back() - ends.front();
    const dealii::QGauss<1> gauss(ends.size() == 1 ? 1 : kind_.fe().degree + 2);
    std::vector<dealii::Point<dim>> points;
    for (const dealii::Point<1> &place : gauss.get_points())
      points.push_back(ends.front() + place[0] * along);
    std::vector<double> weights = gauss.get_weights();
    dealii::FEValues<dim> geometry(kind_.mapping(), kind_.fe(),
                                   dealii::Quadrature<dim>(points, weights),
                                   dealii::update_jacobians | dealii::update_JxW_values);
    geometry.reinit(cell);
    for (unsigned int q = 0; q < weights.size(); ++q) {
      const double length =
          ends.size() == 1 ? 1 : dealii::apply_transformation(geometry.jacobian(q), along).norm();
      weights[q] *= length * gauss.weight(q) / geometry.JxW(q);
    }
    return {points, weights};
  }

  const ReferenceElement<dim> &kind_;
  dealii::FEFaceValues<dim> on_face_;
  std::unique_ptr<dealii::FEValues<dim>> on_less_;
};

} // namespace resolvent
