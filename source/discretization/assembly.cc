#include "discretization/assembly.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace resolvent {
namespace {

/// Zeros wherever two nodes share a cell.
LocalMatrix sparsity_pattern(const NodeLayout &layout) {
  const Index nodes = layout.points.size();
  std::vector<long> first_cell(nodes + 1, 0);
  for (const int node : layout.cell_nodes)
    ++first_cell[node];
  std::partial_sum(first_cell.begin(), first_cell.end(), first_cell.begin());
  std::vector<int> cells_of_node(layout.cell_nodes.size());
  for (int cell = 0; cell + 1 < count(layout.cell_offsets); ++cell)
    for (long k = layout.cell_offsets[cell]; k < layout.cell_offsets[cell + 1]; ++k)
      cells_of_node[--first_cell[layout.cell_nodes[k]]] = cell;

  LocalMatrix pattern(nodes, nodes);
  std::vector<int> seen_in(nodes, -1);
  std::vector<int> columns;
  for (int row = 0; row < nodes; ++row) {
    columns.clear();
    for (long c = first_cell[row]; c < first_cell[row + 1]; ++c) {
      const int cell = cells_of_node[c];
      for (long k = layout.cell_offsets[cell]; k < layout.cell_offsets[cell + 1]; ++k)
        if (std::exchange(seen_in[layout.cell_nodes[k]], row) != row)
          columns.push_back(layout.cell_nodes[k]);
    }
    std::sort(columns.begin(), columns.end());
    pattern.startVec(row);
    for (const int column : columns)
      pattern.insertBack(row, column) = 0;
  }
  pattern.finalize();
  pattern.data().squeeze();
  return pattern;
}

/// Adds up the products of basis functions, or of their derivatives, with given weights.
class CellMatrix {
public:
  void set(const Matrix<double> &functions, const Vector<double> &weights) {
    entries_.setZero(functions.rows(), functions.rows());
    add(functions, weights);
  }
  void add(const Matrix<double> &functions, const Vector<double> &weights) {
    scaled_.noalias() = functions * weights.asDiagonal();
    entries_.noalias() += scaled_ * functions.transpose();
  }
  void add_to(const int *nodes, LocalMatrix &matrix) const {
    for (Index i = 0; i < entries_.rows(); ++i)
      for (Index j = 0; j < entries_.rows(); ++j)
        matrix.coeffRef(nodes[i], nodes[j]) += entries_(std::max(i, j), std::min(i, j));
  }

private:
  Matrix<double> entries_;
  Matrix<double> scaled_;
};

template <typename Coefficient>
void weigh(const CellValues &cell, const Coefficient &coefficient, Vector<double> &weights) {
  weights.resize(cell.weights.size());
  for (Index q = 0; q < weights.size(); ++q)
    weights[q] = cell.weights[q] * coefficient(cell.points[q]);
}

} // namespace

NodalMatrices assemble(const ElementSpace &space, const Coefficients &coefficients,
                       const BoundaryConditions &conditions) {
  const Index nodes = space.layout().points.size();
  const int dimension = space.size().dimension;
  NodalMatrices matrices;
  matrices.stiffness = matrices.mass = sparsity_pattern(space.layout());
  const bool damped = coefficients.has_damping() || conditions.has(BoundaryKind::absorbing);
  matrices.damping = damped ? matrices.mass : LocalMatrix(nodes, nodes);

  CellMatrix local;
  Vector<double> of_mass;
  Vector<double> weights;
  Vector<double> of_gradients;
  space.for_each_cell(0, true, [&](const CellValues &cell) {
    const int material = cell.material;
    weigh(
        cell, [&](const Point &x) { return coefficients.density(x, material); }, of_mass);
    local.set(cell.values, of_mass);
    local.add_to(cell.nodes, matrices.mass);

    weigh(
        cell, [&](const Point &x) { return coefficients.reaction(x, material); }, weights);
    matrices.well_depth = std::max(matrices.well_depth, -weights.cwiseQuotient(of_mass).minCoeff());
    local.set(cell.values, weights);
    weigh(
        cell, [&](const Point &x) { return coefficients.diffusion(x, material); }, weights);
    of_gradients = weights.transpose().replicate(dimension, 1).reshaped();
    local.add(cell.gradients, of_gradients);
    local.add_to(cell.nodes, matrices.stiffness);

    if (coefficients.has_damping()) {
      weigh(
          cell, [&](const Point &x) { return coefficients.damping(x, material); }, weights);
      local.set(cell.values, weights);
      local.add_to(cell.nodes, matrices.damping);
    }
  });
  space.for_each_face(conditions.regions_of(BoundaryKind::robin), [&](const CellValues &face) {
    weigh(
        face, [&](const Point &x) { return conditions.robin_coefficient(x, face.boundary); },
        weights);
    local.set(face.values, weights);
    local.add_to(face.nodes, matrices.stiffness);
  });
  space.for_each_face(conditions.regions_of(BoundaryKind::absorbing), [&](const CellValues &face) {
    const auto impedance = [&](const Point &x) {
      return std::sqrt(coefficients.density(x, face.material) *
                       coefficients.diffusion(x, face.material));
    };
    weigh(face, impedance, weights);
    local.set(face.values, weights);
    local.add_to(face.nodes, matrices.damping);
  });
  matrices.damping.prune(0.0, 0.0);
  return matrices;
}

Quadrature record_quadrature(Index nodes,
                             const std::function<void(const ElementSpace::Visitor &)> &for_each) {
  struct Patch {
    const int *nodes;
    Index table;
    Index first_point;
  };
  struct Record {
    /// The values of the basis functions are the same on all cells of a kind.
    std::vector<Matrix<double>> tables;
    std::vector<Patch> patches;
    std::vector<double> weights;
  };
  const auto record = std::make_shared<Record>();
  Quadrature quadrature;
  for_each([&](const CellValues &cell) {
    std::vector<Matrix<double>> &tables = record->tables;
    const auto known = std::find_if(tables.begin(), tables.end(), [&](const Matrix<double> &table) {
      return table.rows() == cell.values.rows() && table.size() == cell.values.size() &&
             table == cell.values;
    });
    record->patches.push_back({cell.nodes, known - tables.begin(), quadrature.points.size()});
    if (known == tables.end())
      tables.push_back(cell.values);
    for (Index q = 0; q < cell.weights.size(); ++q) {
      quadrature.points.locations.push_back(cell.points[q]);
      quadrature.points.regions.push_back(cell.boundary < 0 ? cell.material : cell.boundary);
      record->weights.push_back(cell.weights[q]);
    }
  });
  const auto for_each_entry = [record](const auto &visit) {
    for (const Patch &patch : record->patches) {
      const Matrix<double> &table = record->tables[patch.table];
      for (Index q = 0; q < table.cols(); ++q)
        for (Index i = 0; i < table.rows(); ++i)
          visit(patch.nodes[i], patch.first_point + q, table(i, q));
    }
  };
  quadrature.integrate = [=](In<double> values) {
    Vector<double> nodal = Vector<double>::Zero(nodes);
    for_each_entry([&](int node, Index point, double basis) {
      nodal[node] += basis * record->weights[point] * values[point];
    });
    return nodal;
  };
  quadrature.evaluate = [=](In<double> nodal) {
    Vector<double> values = Vector<double>::Zero(count(record->weights));
    for_each_entry(
        [&](int node, Index point, double basis) { values[point] += basis * nodal[node]; });
    return values;
  };
  return quadrature;
}

} // namespace resolvent
