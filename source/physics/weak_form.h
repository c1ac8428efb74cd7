#pragma once

#include "physics/form.h"

#include <deal.II/fe/fe.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

namespace resolvent {

/// The matrices of one cell or face, zero at first. Row i belongs to the test function.
struct LocalTerms {
  dealii::FullMatrix<double> mass;
  dealii::FullMatrix<double> damping;
  /// K is the sum of these two. `stiffness` has the terms that vanish on a constant, and `springs`
  /// the others. That tells the null space exactly: the parts of the mesh that no spring holds.
  dealii::FullMatrix<double> stiffness;
  dealii::FullMatrix<double> springs;
  /// Some s >= 0 for which springs + s·mass is positive semidefinite.
  double well_depth = 0;
  /// The largest ratio of the diffusion with which the cell was stabilised to its true one, or 0.
  double stabilization = 0;
};

template <int dim>
class WeakForm : public Form {
public:
  /// The Lagrange element that the mesh offers for a shape of cell, or a system of copies of it.
  virtual std::unique_ptr<dealii::FiniteElement<dim>>
  element(const dealii::FiniteElement<dim> &lagrange) const {
    return lagrange.clone();
  }
  /// For cells. Faces have values, points, weights and normals.
  virtual dealii::UpdateFlags update_flags() const {
    return dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
           dealii::update_JxW_values;
  }

  virtual void add_cell(const dealii::FEValues<dim> &fe_values, LocalTerms &terms) const = 0;
  /// Also for a tagged inner face, and for a tagged line or point, which has no normals.
  virtual void add_face(const dealii::FEValuesBase<dim> &fe_values, int boundary,
                        LocalTerms &terms) const = 0;
};

} // namespace resolvent
