#include "space/point_map.h"

#include "base/threads.h"

#include <algorithm>

namespace resolvent {
namespace {

/// So many earlier tables of gradients are tried for a cell that is congruent.
constexpr Index remembered_tables = 8;
constexpr Index cells_of_block = 1024;

class Record {
public:
  explicit Record(Index nodes) : nodes_(nodes) {}

  void add(const CellValues &cell, Geometry geometry) {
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
    dimension_ = cell.gradients.cols() / cell.values.cols();
    for (Index q = 0; q < cell.weights.size(); ++q)
      weights_.push_back(cell.weights[q] * measure_factor(geometry, cell.points[q]));
  }

  /// The values, or the gradients, of each point behind each other.
  Vector<double> evaluate(In<double> nodal, bool of_gradients) const {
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

  Vector<double> integrate(In<double> values, bool of_gradients) const {
    const Index width = of_gradients ? dimension_ : 1;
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

  LocalMatrix assemble(const Matrix<double> &coefficients, bool of_gradients) {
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
          columns =
              weights_[cell.first_point + q] *
              table.middleCols(width * q, width).lazyProduct(own.col(q).reshaped(width, width));
      }
      local = weighted.lazyProduct(table.transpose());
      for (Index i = 0; i < local.rows(); ++i)
        for (Index j = 0; j < local.cols(); ++j)
          matrix.coeffRef(cell.nodes[i], cell.nodes[j]) += (local(i, j) + local(j, i)) / 2;
    }
    return matrix;
  }

private:
  struct Cell {
    const int *nodes;
    Index values;
    Index gradients;
    Index first_point;
  };

  /// Zeros wherever two nodes share a cell.
  const LocalMatrix &pattern() {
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

  const Matrix<double> &table_of(const Cell &cell, bool of_gradients) const {
    return of_gradients ? gradients_[cell.gradients] : values_[cell.values];
  }

  /// Hands over the cell's table and room for its nodes, of a fixed size for the common cells.
  template <typename Visit>
  void with_table(const Cell &cell, bool of_gradients, const Visit &visit) const {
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

  Index nodes_;
  Index dimension_ = 0;
  /// A row for each node. The values are the same on all cells of a kind.
  std::vector<Matrix<double>> values_;
  std::vector<Matrix<double>> gradients_;
  std::vector<Cell> cells_;
  std::vector<double> weights_;
  LocalMatrix pattern_;
};

} // namespace

Quadrature record_quadrature(Index nodes, Geometry geometry,
                             const std::function<void(const ElementSpace::Visitor &)> &for_each) {
  const auto record = std::make_shared<Record>(nodes);
  Quadrature quadrature;
  quadrature.geometry = geometry;
  for_each([&](const CellValues &cell) {
    record->add(cell, geometry);
    quadrature.normals.insert(quadrature.normals.end(), cell.normals.begin(), cell.normals.end());
    for (const Point &point : cell.points) {
      quadrature.points.locations.push_back(point);
      quadrature.points.regions.push_back(cell.boundary < 0 ? cell.material : cell.boundary);
    }
  });
  quadrature.integrate = [=](In<double> values) { return record->integrate(values, false); };
  quadrature.evaluate = [=](In<double> nodal) { return record->evaluate(nodal, false); };
  quadrature.integrate_fluxes = [=](In<double> fluxes) { return record->integrate(fluxes, true); };
  quadrature.gradients = [=](In<double> nodal) { return record->evaluate(nodal, true); };
  quadrature.assemble = [=](const Matrix<double> &coefficients, bool of_gradients) {
    return record->assemble(coefficients, of_gradients);
  };
  return quadrature;
}

} // namespace resolvent
