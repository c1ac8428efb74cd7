#pragma once

#include "mesh/deal_ii_versions.h"
#include "mesh/triangulation.h"
#include "space/element_space.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria_accessor.h>

namespace resolvent {

/// A Lagrange element on one shape of cell, with straight edges or with curved ones.
template <int dim>
class ReferenceElement {
public:
  ReferenceElement(const ReferenceShape<dim> &shape, int degree)
      : shape_(shape), simplex_(!shape.is_hyper_cube()), degree_(degree), fe_(make(degree)),
        corner_weights_(fe_->n_dofs_per_cell(), shape.n_vertices()) {
    const auto linear = make(1);
    for (Index i = 0; i < corner_weights_.rows(); ++i)
      for (Index k = 0; k < corner_weights_.cols(); ++k)
        corner_weights_(i, k) = linear->shape_value(k, fe_->get_unit_support_points()[i]);
    if (simplex_)
      return;
    lexicographic_ = dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(degree);
    Box box;
    box.dimension = dim;
    std::fill_n(box.cells.begin(), dim, degree);
    subcells_ = box_cells(box);
  }

  const dealii::FiniteElement<dim> &fe() const { return *fe_; }
  const dealii::Mapping<dim> &mapping() const {
    return curved_ ? *curved_ : linear_mapping<dim>(shape_);
  }
  /// The weight of each corner (column) in each node (row).
  const Matrix<double> &corner_weights() const { return corner_weights_; }
  bool is_curved() const { return curved_ != nullptr; }
  ReferenceElement curved_by(std::shared_ptr<const dealii::Mapping<dim>> mapping) const {
    ReferenceElement element = *this;
    element.curved_ = std::move(mapping);
    return element;
  }

  dealii::Quadrature<dim> cell_rule(int extra_order) const {
    // The Jacobian of a curved cell is a polynomial too.
    extra_order = std::max(extra_order, is_curved() ? 2 : 0);
    if constexpr (dim > 1)
      if (simplex_)
        return dealii::QWitherdenVincentSimplex<dim>(degree_ + (extra_order + 1) / 2, false);
    return dealii::QGauss<dim>(degree_ + 1 + extra_order / 2);
  }

  dealii::Quadrature<dim - 1> face_rule() const {
    if constexpr (dim == 3)
      if (simplex_)
        return dealii::QWitherdenVincentSimplex<2>(degree_ + 1);
    return dealii::QGauss<dim - 1>(degree_ + (is_curved() ? 2 : 1));
  }

  /// The centre of each cell of add_to_grid().
  dealii::Quadrature<dim> centres() const {
    std::vector<dealii::Point<dim>> points;
    if (simplex_)
      points.emplace_back(to_deal_ii<dim>({1.0 / (dim + 1), 1.0 / (dim + 1), 1.0 / (dim + 1)}));
    for (const Element &subcell : subcells_) {
      dealii::Point<dim> &centre = points.emplace_back();
      for (int k = 0; k < 1 << dim; ++k)
        centre += fe_->get_unit_support_points()[lexicographic_[subcell.corners[k]]] / (1 << dim);
    }
    return dealii::Quadrature<dim>(points, std::vector<double>(points.size(), 1));
  }

  /// The nodes at which only these corners have weight.
  std::vector<int> nodes_on(unsigned int corners) const {
    Vector<double> on_face = Vector<double>::Zero(corner_weights_.rows());
    for (Index k = 0; k < corner_weights_.cols(); ++k)
      if ((corners >> k & 1U) != 0)
        on_face += corner_weights_.col(k);
    std::vector<int> nodes;
    for (int i = 0; i < on_face.size(); ++i)
      if (on_face[i] > 1 - 1e-9)
        nodes.push_back(i);
    return nodes;
  }

  /// Locates a node on the straight cell.
  dealii::Point<dim> node(const dealii::CellAccessor<dim> &cell, unsigned int i) const {
    if (i < corner_weights_.cols())
      return cell.vertex(i);
    // Going by differences keeps a coordinate exact that all corners share.
    dealii::Point<dim> point = cell.vertex(0);
    for (Index k = 1; k < corner_weights_.cols(); ++k)
      point += corner_weights_(i, k) * (cell.vertex(k) - cell.vertex(0));
    return point;
  }

  /// A quadratic simplex has its nodes in VTK's order. A cube is cut into linear cells.
  void add_to_grid(const int *nodes, Grid &grid) const {
    if (simplex_)
      grid.add_cell(dim == 2 ? Shape::triangle : Shape::tetrahedron, degree_ == 2, nodes);
    for (Element subcell : subcells_) {
      for (int k = 0; k < corners_of(subcell.shape); ++k)
        subcell.corners[k] = nodes[lexicographic_[subcell.corners[k]]];
      grid.add_cell(subcell.shape, false, subcell.corners.data());
    }
  }

private:
  std::shared_ptr<dealii::FiniteElement<dim>> make(int degree) const {
    if (simplex_)
      return std::make_shared<dealii::FE_SimplexP<dim>>(degree);
    return std::make_shared<dealii::FE_Q<dim>>(degree);
  }

  ReferenceShape<dim> shape_;
  bool simplex_;
  int degree_;
  std::shared_ptr<dealii::FiniteElement<dim>> fe_;
  std::shared_ptr<const dealii::Mapping<dim>> curved_;
  Matrix<double> corner_weights_;
  std::vector<unsigned int> lexicographic_;
  std::vector<Element> subcells_;
};

} // namespace resolvent
