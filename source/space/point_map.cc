#include "space/point_map.h"

#include "base/assertion.h"
#include "base/threads.h"
#include "space/space.h"

#include <algorithm>

namespace resolvent {
namespace {

/// So many earlier tables of gradients are tried for a cell that is congruent.
constexpr Index remembered_tables = 8;
constexpr Index cells_of_block = 1024;

} // namespace

LocalMatrix as_diagonal(const Vector<double> &entries) {
  LocalMatrix matrix(entries.size(), entries.size());
  matrix.setIdentity();
  matrix.coeffs() = entries;
  return matrix;
}

PointMap::PointMap(const Space &space, const PointSet &set) : nodes_(space.node_count()) {
  space.for_each_cell(set, [&](const CellValues &cell) { add(cell, space.geometry()); });
}

PointMap::PointMap(Points nodes, double weight)
    : nodes_(nodes.size()), points_(std::move(nodes)), weight_of_node_(weight) {}

void PointMap::add(const CellValues &cell, Geometry geometry) {
  const auto is_same = [](const Matrix<double> &table, const Matrix<double> &other) {
    return table.rows() == other.rows() && table.size() == other.size() &&
           table.isApprox(other, 1e-12);
  };
  const auto number_of = [&](std::vector<Matrix<double>> &tables, const Matrix<double> &table,
                             Index tried) {
    for (Index k = count(tables) - 1; k >= std::max<Index>(count(tables) - tried, 0); --k)
      if (is_same(tables[k], table))
        return k;
    tables.push_back(table);
    return count(tables) - 1;
  };
  cells_.push_back({cell.nodes, number_of(values_, cell.values, count(values_)),
                    number_of(gradients_, cell.gradients, remembered_tables), count(weights_)});
  normals_.insert(normals_.end(), cell.normals.begin(), cell.normals.end());
  points_.locations.insert(points_.locations.end(), cell.points.begin(), cell.points.end());
  points_.regions.resize(points_.locations.size(),
                         cell.boundary < 0 ? cell.material : cell.boundary);
  dimension_ = cell.gradients.cols() / cell.values.cols();
  for (Index q = 0; q < cell.weights.size(); ++q)
    weights_.push_back(cell.weights[q] * measure_factor(geometry, cell.points[q]));
}

/// Hands over the cell's table and room for its nodes, of a fixed size for the common cells.
template <typename Visit>
void PointMap::with_table(const Cell &cell, bool of_gradients, const Visit &visit) const {
  const Matrix<double> &table = table_of(cell, of_gradients);
  const auto with = [&](auto local) {
    using Table = Eigen::Matrix<double, decltype(local)::RowsAtCompileTime, Eigen::Dynamic>;
    visit(Table::Map(table.data(), table.rows(), table.cols()), local);
  };
  constexpr int most_nodes = 125;
  if (table.rows() == 4)
    with(Eigen::Vector4d::Zero().eval());
  else if (table.rows() == 8)
    with(Eigen::Matrix<double, 8, 1>::Zero().eval());
  else
    with(Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most_nodes>(table.rows()));
}

Vector<double> PointMap::evaluate(In<double> nodal, bool of_gradients) const {
  RESOLVENT_ASSERT(nodal.size() == nodes_);
  if (weight_of_node_ > 0)
    return nodal;
  const Index width = of_gradients ? dimension_ : 1;
  Vector<double> result(width * count(weights_));
  for_blocks(count(cells_), cells_of_block, [&](Index first, Index length) {
    for (Index k = first; k < first + length; ++k)
      with_table(cells_[k], of_gradients, [&](const auto &table, auto &local) {
        for (Index i = 0; i < table.rows(); ++i)
          local[i] = nodal[cells_[k].nodes[i]];
        for (Index q = 0; q < table.cols(); ++q)
          result[width * cells_[k].first_point + q] = table.col(q).dot(local);
      });
  });
  return result;
}

Vector<double> PointMap::transposed(In<double> values, bool of_gradients) const {
  const Index width = of_gradients ? dimension_ : 1;
  RESOLVENT_ASSERT(values.size() == width * points_.size());
  if (weight_of_node_ > 0)
    return weight_of_node_ * values;
  Vector<double> nodal = Vector<double>::Zero(nodes_);
  for (const Cell &cell : cells_)
    with_table(cell, of_gradients, [&](const auto &table, auto &local) {
      local.setZero();
      for (Index q = 0, point = cell.first_point; q < table.cols(); ++point)
        for (Index d = 0; d < width; ++d, ++q)
          local += (weights_[point] * values[width * point + d]) * table.col(q);
      for (Index i = 0; i < table.rows(); ++i)
        nodal[cell.nodes[i]] += local[i];
    });
  return nodal;
}

/// The pattern has zeros wherever two nodes share a cell.
const LocalMatrix &PointMap::pattern() const {
  if (pattern_.rows() == nodes_)
    return pattern_;
  std::vector<Eigen::Triplet<double>> entries;
  for (Index k = 0; k < count(cells_); ++k)
    for (Index i = 0; i < table_of(cells_[k], false).rows(); ++i)
      entries.emplace_back(k, cells_[k].nodes[i], 0);
  LocalMatrix nodes_of_cells(count(cells_), nodes_);
  nodes_of_cells.setFromTriplets(entries.begin(), entries.end());
  pattern_ = LocalMatrix(nodes_of_cells.transpose()) * nodes_of_cells;
  return pattern_;
}

LocalMatrix PointMap::assemble(const Matrix<double> &coefficients, bool of_gradients) const {
  RESOLVENT_ASSERT(coefficients.cols() == points_.size());
  if (weight_of_node_ > 0)
    return as_diagonal(integrate(coefficients.transpose()));
  const Index width = of_gradients ? dimension_ : 1;
  LocalMatrix matrix = pattern();
  Matrix<double> weighted;
  Matrix<double> local;
  for (const Cell &cell : cells_) {
    const Matrix<double> &table = table_of(cell, of_gradients);
    const auto own = coefficients.middleCols(cell.first_point, table.cols() / width);
    if (own.isZero(0))
      continue;
    weighted = table;
    for (Index q = 0; q < own.cols(); ++q) {
      auto columns = weighted.middleCols(width * q, width);
      if (own.rows() == 1)
        columns *= weights_[cell.first_point + q] * own(0, q);
      else
        columns = weights_[cell.first_point + q] *
                  table.middleCols(width * q, width).lazyProduct(own.col(q).reshaped(width, width));
    }
    local = weighted.lazyProduct(table.transpose());
    for (Index i = 0; i < local.rows(); ++i)
      for (Index j = 0; j < local.cols(); ++j)
        matrix.coeffRef(cell.nodes[i], cell.nodes[j]) += (local(i, j) + local(j, i)) / 2;
  }
  return matrix;
}

} // namespace resolvent
