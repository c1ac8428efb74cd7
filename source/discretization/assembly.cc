#include "discretization/assembly.h"

#include "base/huge_pages.h"
#include "discretization/affine_cells.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace resolvent {
namespace {

/// Zeros wherever two nodes share a cell.
void set_pattern(const NodeLayout &layout, LocalMatrix &pattern) {
  const Index nodes = layout.points.size();
  std::vector<long> first_cell(nodes + 1, 0);
  for (const int node : layout.cell_nodes)
    ++first_cell[node];
  std::partial_sum(first_cell.begin(), first_cell.end(), first_cell.begin());
  std::vector<int> cells_of_node(layout.cell_nodes.size());
  for (int cell = 0; cell + 1 < count(layout.cell_offsets); ++cell)
    for (long k = layout.cell_offsets[cell]; k < layout.cell_offsets[cell + 1]; ++k)
      cells_of_node[--first_cell[layout.cell_nodes[k]]] = cell;

  // A row has at most the nodes of its cells, and the pages that stay unused cost nothing.
  Index most_entries = 0;
  for (int cell = 0; cell + 1 < count(layout.cell_offsets); ++cell) {
    const Index size = layout.cell_offsets[cell + 1] - layout.cell_offsets[cell];
    most_entries += size * size;
  }
  Vector<int> columns(most_entries + 1);
  pattern.resize(nodes, nodes);
  std::vector<int> seen_in(nodes, -1);
  int *end = columns.data();
  for (int row = 0; row < nodes; ++row) {
    int *begin = end;
    for (long c = first_cell[row]; c < first_cell[row + 1]; ++c) {
      const int cell = cells_of_node[c];
      for (long k = layout.cell_offsets[cell]; k < layout.cell_offsets[cell + 1]; ++k) {
        const int node = *end = layout.cell_nodes[k];
        end += std::exchange(seen_in[node], row) != row ? 1 : 0;
      }
    }
    std::sort(begin, end);
    pattern.outerIndexPtr()[row + 1] = static_cast<int>(end - columns.data());
  }
  pattern.resizeNonZeros(end - columns.data());
  auto values = pattern.coeffs();
  prefer_huge_pages(values);
  values.setZero();
  std::copy(columns.data(), end, pattern.innerIndexPtr());
}

/// The matrices of one cell or face. One without entries adds nothing.
struct LocalMatrices {
  Matrix<double> mass;
  Matrix<double> stiffness;
  Matrix<double> damping;
  /// Of the stiffness matrix, from before the diffusion is added.
  Vector<double> row_sums;
};

/// Adds local matrices to the whole ones, which share a pattern.
class Scatter {
public:
  explicit Scatter(NodalMatrices &matrices)
      : matrices_(matrices), position_(matrices.mass.cols()) {}

  void add(const int *nodes, const LocalMatrices &local) {
    const int *offsets = matrices_.mass.outerIndexPtr();
    const int *columns = matrices_.mass.innerIndexPtr();
    int *position = position_.data();
    for (Index i = 0; i < std::max(local.stiffness.rows(), local.damping.rows()); ++i) {
      for (int k = offsets[nodes[i]], end = offsets[nodes[i] + 1]; k < end; ++k)
        position[columns[k]] = k;
      const auto add_row = [&](const Matrix<double> &symmetric, LocalMatrix &whole) {
        for (Index j = 0; j < symmetric.rows(); ++j)
          whole.valuePtr()[position[nodes[j]]] += symmetric(j, i);
      };
      add_row(local.mass, matrices_.mass);
      add_row(local.stiffness, matrices_.stiffness);
      add_row(local.damping, matrices_.damping);
    }
    for (Index i = 0; i < local.row_sums.size(); ++i)
      matrices_.row_sums[nodes[i]] += local.row_sums[i];
  }

private:
  NodalMatrices &matrices_;
  /// Of each column's entry in the current row.
  std::vector<int> position_;
};

/// Adds up the products of basis functions, or of their derivatives, with given weights.
class Products {
public:
  void set(const Matrix<double> &functions, const Vector<double> &weights, Matrix<double> &sum) {
    sum.setZero(functions.rows(), functions.rows());
    add(functions, weights, sum);
  }
  void add(const Matrix<double> &functions, const Vector<double> &weights, Matrix<double> &sum) {
    scaled_.noalias() = functions * weights.asDiagonal();
    sum.noalias() += scaled_ * functions.transpose();
    sum.triangularView<Eigen::StrictlyUpper>() = sum.transpose();
  }

private:
  Matrix<double> scaled_;
};

template <typename Coefficient>
void weigh(const CellValues &cell, const Coefficient &coefficient, Vector<double> &weights) {
  weights.resize(cell.weights.size());
  for (Index q = 0; q < weights.size(); ++q)
    weights[q] = cell.weights[q] * coefficient(cell.points[q]);
}

/// Adds the affine cells with constant coefficients, and returns which cells are left.
std::vector<bool> add_affine_cells(const ElementSpace &space, const Coefficients &coefficients,
                                   Scatter &scatter, double &well_depth) {
  const NodeLayout &layout = space.layout();
  std::vector<AffineCells> shapes;
  for (const auto &[simplex, cell] : space.reference_values())
    shapes.emplace_back(cell, space.size().dimension, simplex);
  struct {
    int material = -1;
    bool constant = false;
    double density = 0, diffusion = 0, reaction = 0, damping = 0;
  } known;
  std::vector<bool> left(layout.cell_materials.size(), true);
  LocalMatrices local;
  for (Index k = 0; k < count(left); ++k) {
    const int *nodes = &layout.cell_nodes[layout.cell_offsets[k]];
    if (const int material = layout.cell_materials[k]; material != known.material) {
      known = {material, coefficients.are_constant_in(material)};
      if (const Point &x = layout.points.locations[nodes[0]]; known.constant)
        known = {material,
                 true,
                 coefficients.density(x, material),
                 coefficients.diffusion(x, material),
                 coefficients.reaction(x, material),
                 coefficients.damping(x, material)};
    }
    const Index size = layout.cell_offsets[k + 1] - layout.cell_offsets[k];
    AffineCells &cell = size == shapes.front().nodes() ? shapes.front() : shapes.back();
    if (!known.constant || !cell.reinit(layout.points.locations, nodes))
      continue;
    cell.mass(known.density, local.mass);
    cell.stiffness(known.reaction, known.diffusion, local.stiffness);
    cell.integrals(known.reaction, local.row_sums);
    if (coefficients.has_damping())
      cell.mass(known.damping, local.damping);
    scatter.add(nodes, local);
    well_depth = std::max(well_depth, -known.reaction / known.density);
    left[k] = false;
  }
  return left;
}

void add_by_quadrature(const ElementSpace &space, const Coefficients &coefficients,
                       const std::vector<bool> &cells, Scatter &scatter, double &well_depth) {
  const int dimension = space.size().dimension;
  Products products;
  LocalMatrices local;
  Vector<double> of_mass;
  Vector<double> weights;
  Vector<double> of_gradients;
  const auto add_cell = [&](const CellValues &cell) {
    const int material = cell.material;
    weigh(
        cell, [&](const Point &x) { return coefficients.density(x, material); }, of_mass);
    products.set(cell.values, of_mass, local.mass);

    weigh(
        cell, [&](const Point &x) { return coefficients.reaction(x, material); }, weights);
    well_depth = std::max(well_depth, -weights.cwiseQuotient(of_mass).minCoeff());
    products.set(cell.values, weights, local.stiffness);
    local.row_sums = local.stiffness.colwise().sum();
    weigh(
        cell, [&](const Point &x) { return coefficients.diffusion(x, material); }, weights);
    of_gradients = weights.transpose().replicate(dimension, 1).reshaped();
    products.add(cell.gradients, of_gradients, local.stiffness);

    if (coefficients.has_damping()) {
      weigh(
          cell, [&](const Point &x) { return coefficients.damping(x, material); }, weights);
      products.set(cell.values, weights, local.damping);
    }
    scatter.add(cell.nodes, local);
  };
  space.for_each_cell(0, true, add_cell, cells);
}

void add_faces(const ElementSpace &space, const Coefficients &coefficients,
               const BoundaryConditions &conditions, Scatter &scatter) {
  Products products;
  Vector<double> weights;
  space.for_each_face(conditions.regions_of(BoundaryKind::robin), [&](const CellValues &face) {
    weigh(
        face, [&](const Point &x) { return conditions.robin_coefficient(x, face.boundary); },
        weights);
    LocalMatrices local;
    products.set(face.values, weights, local.stiffness);
    local.row_sums = local.stiffness.colwise().sum();
    scatter.add(face.nodes, local);
  });
  space.for_each_face(conditions.regions_of(BoundaryKind::absorbing), [&](const CellValues &face) {
    const auto impedance = [&](const Point &x) {
      return std::sqrt(coefficients.density(x, face.material) *
                       coefficients.diffusion(x, face.material));
    };
    weigh(face, impedance, weights);
    LocalMatrices local;
    products.set(face.values, weights, local.damping);
    scatter.add(face.nodes, local);
  });
}

} // namespace

void assemble(const ElementSpace &space, const Coefficients &coefficients,
              const BoundaryConditions &conditions, NodalMatrices &matrices) {
  set_pattern(space.layout(), matrices.mass);
  matrices.stiffness = matrices.mass;
  matrices.row_sums.setZero(matrices.mass.rows());
  if (coefficients.has_damping() || conditions.has(BoundaryKind::absorbing))
    matrices.damping = matrices.mass;
  else
    matrices.damping.resize(matrices.mass.rows(), matrices.mass.cols());

  Scatter scatter(matrices);
  const std::vector<bool> left =
      add_affine_cells(space, coefficients, scatter, matrices.well_depth);
  if (std::find(left.begin(), left.end(), true) != left.end())
    add_by_quadrature(space, coefficients, left, scatter, matrices.well_depth);
  add_faces(space, coefficients, conditions, scatter);
  matrices.damping.prune(0.0, 0.0);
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
