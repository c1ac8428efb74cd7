#pragma once

#include "mesh/geometry.h"
#include "solvers/sparse_matrix.h"
#include "space/cell_values.h"

namespace resolvent {

class Space;

/// The linear map from a scalar at the nodes to its values and gradients at a set of points, stored
/// for repeated use. Its transpose, with the weights of the quadrature, makes loads. It is applied
/// cell by cell, and congruent cells share their tables, since as one matrix it could exceed K.
/// Nothing communicates.
class PointMap {
public:
  /// The space must outlive the map.
  PointMap(const Space &space, const PointSet &set);
  /// Makes the identity on points that are the nodes, all with one weight.
  PointMap(Points nodes, double weight);

  const Points &points() const { return points_; }
  /// Only outer faces with gradients have normals.
  const std::vector<Point> &normals() const { return normals_; }

  Vector<double> values(In<double> nodal) const { return evaluate(nodal, false); }
  /// The entries of each point's gradient stand behind each other.
  Vector<double> gradients(In<double> nodal) const { return evaluate(nodal, true); }

  /// Integrates values at the points against the basis function of each node.
  Vector<double> integrate(In<double> values) const { return transposed(values, false); }
  /// Integrates vectors at the points against the gradient of each basis function.
  Vector<double> integrate_fluxes(In<double> fluxes) const { return transposed(fluxes, true); }

  /// Makes the matrix of the basis functions, or of their gradients, under a coefficient. That has
  /// a column for each point, with a number or the entries of a symmetric tensor.
  LocalMatrix assemble(const Matrix<double> &coefficients, bool of_gradients) const;

private:
  struct Cell {
    const int *nodes;
    /// These two are the numbers of its tables.
    Index values;
    Index gradients;
    Index first_point;
  };

  void add(const CellValues &cell, Geometry geometry);
  Vector<double> evaluate(In<double> nodal, bool of_gradients) const;
  Vector<double> transposed(In<double> values, bool of_gradients) const;
  const LocalMatrix &pattern() const;
  const Matrix<double> &table_of(const Cell &cell, bool of_gradients) const {
    return of_gradients ? gradients_[cell.gradients] : values_[cell.values];
  }
  template <typename Visit>
  void with_table(const Cell &cell, bool of_gradients, const Visit &visit) const;

  Index nodes_;
  Points points_;
  std::vector<Point> normals_;
  /// This is 0 unless the map is the identity.
  double weight_of_node_ = 0;
  Index dimension_ = 0;
  /// Each table has a row for each node of a cell.
  std::vector<Matrix<double>> values_;
  std::vector<Matrix<double>> gradients_;
  std::vector<Cell> cells_;
  std::vector<double> weights_;
  mutable LocalMatrix pattern_;
};

/// Makes the matrix that has these entries on its diagonal.
LocalMatrix as_diagonal(const Vector<double> &entries);

} // namespace resolvent
