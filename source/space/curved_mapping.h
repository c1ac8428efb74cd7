#pragma once

#include "mesh/file_cells.h"
#include "space/reference_element.h"

#include <deal.II/fe/mapping_fe.h>

namespace resolvent {

/// Maps a cell through the nodes of an element. One of second order gives every descendant of a
/// cell of the file exactly.
template <int dim>
class CurvedMapping : public dealii::MappingFE<dim> {
public:
  CurvedMapping(const ReferenceElement<dim> &geometry, const FileCells<dim> &cells)
      : dealii::MappingFE<dim>(geometry.fe()), geometry_(geometry), cells_(cells) {}

  std::unique_ptr<dealii::Mapping<dim>> clone() const override {
    return std::make_unique<CurvedMapping>(geometry_, cells_);
  }

protected:
  SupportPoints<dim> compute_mapping_support_points(
      const typename dealii::Triangulation<dim>::cell_iterator &cell) const override {
    const CellMap &map = *cells_.curvature_of(*cell);
    SupportPoints<dim> points;
    for (unsigned int i = 0; i < geometry_.fe().n_dofs_per_cell(); ++i)
      points.push_back(to_deal_ii<dim>(map.bend(to_point(geometry_.node(*cell, i)))));
    return points;
  }

private:
  ReferenceElement<dim> geometry_;
  const FileCells<dim> &cells_;
};

} // namespace resolvent
