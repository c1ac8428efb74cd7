#include "discretization/recorded_quadrature.h"

#include <algorithm>

namespace resolvent {

Quadrature record_quadrature(Index nodes, Geometry geometry,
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
  quadrature.geometry = geometry;
  for_each([&](const CellValues &cell) {
    std::vector<Matrix<double>> &tables = record->tables;
    const auto known = std::find_if(tables.begin(), tables.end(), [&](const Matrix<double> &table) {
      return table.rows() == cell.values.rows() && table.size() == cell.values.size() &&
             table == cell.values;
    });
    record->patches.push_back({cell.nodes, known - tables.begin(), quadrature.points.size()});
    if (known == tables.end())
      tables.push_back(cell.values);
    quadrature.normals.insert(quadrature.normals.end(), cell.normals.begin(), cell.normals.end());
    for (Index q = 0; q < cell.weights.size(); ++q) {
      quadrature.points.locations.push_back(cell.points[q]);
      quadrature.points.regions.push_back(cell.boundary < 0 ? cell.material : cell.boundary);
      record->weights.push_back(cell.weights[q] * measure_factor(geometry, cell.points[q]));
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
