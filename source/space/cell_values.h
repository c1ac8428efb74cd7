#pragma once

#include "space/points.h"

namespace resolvent {

/// Chooses the points at which a space is evaluated.
struct PointSet {
  enum class Kind {
    /// The quadrature points of the cells.
    cells,
    /// The quadrature points of the facets in `regions`.
    facets,
    /// The nodes of each cell.
    nodes,
    /// The centre of each cell of the Grid.
    centres,
    /// The `point`. Values come from one cell of a rank, and gradients from all that hold it.
    point
  };
  Kind kind;
  /// On facets, gradients come with the normals, and need outer faces.
  bool with_gradients = false;
  /// The rule of the cells integrates the mass matrix of an affine cell, and so many orders more.
  int extra_order = 0;
  std::vector<bool> regions = {};
  Point point = {};

  static PointSet in_cells(int extra_order, bool with_gradients) {
    return {Kind::cells, with_gradients, extra_order};
  }
  static PointSet on_facets(const std::vector<bool> &regions, bool with_gradients) {
    return {Kind::facets, with_gradients, 0, regions};
  }
  static PointSet at(const Point &point, bool with_gradients) {
    return {Kind::point, with_gradients, 0, {}, point};
  }
};

/// The solution at a point. Each direction has an entry and a row; a scalar has the first.
struct PointValue {
  Eigen::Vector3d value = Eigen::Vector3d::Zero();
  Eigen::Matrix3d gradient = Eigen::Matrix3d::Zero();
};

/// The basis functions of a cell at its points of a PointSet. This is the cell's block of the
/// linear map from nodal vectors to values and gradients.
struct CellValues {
  int material = 0;
  /// The boundary region of a face.
  int boundary = -1;
  const int *nodes = nullptr;
  std::vector<Point> points = {};
  Vector<double> weights = {};
  /// This has a row for each node, and a column for each point.
  Matrix<double> values = {};
  /// This has `dimension` columns for each point, or none if no gradients were asked for.
  Matrix<double> gradients = {};
  /// The outward normals come with the gradients on an outer face.
  std::vector<Point> normals = {};

  /// Evaluates a nodal field at one of the points. This needs the gradients.
  PointValue at(Index q, In<double> nodal, int directions) const {
    const Index dimension = gradients.cols() / values.cols();
    PointValue u;
    for (Index i = 0; i < values.rows(); ++i)
      for (Index d = 0; d < directions; ++d) {
        const double value = nodal[directions * static_cast<Index>(nodes[i]) + d];
        u.value[d] += values(i, q) * value;
        for (Index axis = 0; axis < dimension; ++axis)
          u.gradient(d, axis) += gradients(i, dimension * q + axis) * value;
      }
    return u;
  }
  /// Evaluates the basis function of one of the cell's nodes, in one direction.
  PointValue basis_at(Index q, Index i, int direction) const {
    const Index dimension = gradients.cols() / values.cols();
    PointValue u;
    u.value[direction] = values(i, q);
    u.gradient.row(direction).head(dimension) = gradients.row(i).segment(dimension * q, dimension);
    return u;
  }
};

using CellVisitor = std::function<void(const CellValues &)>;

} // namespace resolvent
