#include "postprocess/derived_fields.h"

#include "system/element_system.h"

namespace resolvent {
namespace {

/// A hoop strain is a quotient by the radius, so a point on the axis must be exactly on it.
Point snapped_to_axis(const ElementSpace &space, Point x) {
  x[0] = x[0] <= space.axis_width() ? 0 : x[0];
  return x;
}

Vector<double> mean_at_nodes(const ElementSpace &space, const DerivedField &field,
                             In<double> nodal) {
  // The last row counts the cells.
  Matrix<double> sums = Matrix<double>::Zero(field.width + 1, space.node_count());
  Vector<double> entries = Vector<double>::Ones(field.width + 1);
  collectively(space.communicator(), [&] {
    space.for_each_cell({PointSet::Kind::nodes, true}, [&](const CellValues &cell) {
      for (Index i = 0; i < cell.values.rows(); ++i) {
        field.evaluate(snapped_to_axis(space, cell.points[i]), cell.material,
                       cell.at(i, nodal, space.directions()), entries.head(field.width));
        sums.col(cell.nodes[i]) += entries;
      }
    });
  });
  for (Index k = 0; k < sums.rows(); ++k)
    sums.row(k) = space.summed_over_ranks(sums.row(k).transpose());
  return (sums.topRows(field.width).array().rowwise() / sums.row(field.width).array().max(1))
      .reshaped();
}

} // namespace

NodalFields result_fields(const Solution &solution) {
  NodalFields fields = solution.fields();
  const std::vector<DerivedField> derived = solution.system.derived_fields();
  const Index first = count(fields.values);
  for (const DerivedField &field : derived)
    fields.add(field.name, field.width,
               mean_at_nodes(solution.system.elements()->space(), field, fields.values.front()));
  for (Index k = 0; k < count(derived); ++k) {
    const DerivedField &field = derived[k];
    const auto magnitude_at = [&](Index node) {
      return field.magnitude(fields.values[first + k].segment(node * field.width, field.width));
    };
    if (field.magnitude != nullptr)
      fields.add(field.magnitude_name, 1,
                 Vector<double>::NullaryExpr(solution.system.space().node_count(), magnitude_at));
  }
  return fields;
}

LocalMatrix derived_weights(const System &system, const DerivedField &field, const Point &point) {
  const ElementSpace &space = system.elements()->space();
  const int directions = space.directions();
  std::vector<Eigen::Triplet<double>> weights;
  Vector<double> entries(field.width);
  long cells = 0;
  collectively(space.communicator(), [&] {
    space.for_each_cell(PointSet::at(point, true), [&](const CellValues &cell) {
      ++cells;
      for (Index i = 0; i < cell.values.rows(); ++i)
        for (int d = 0; d < directions; ++d) {
          field.evaluate(snapped_to_axis(space, cell.points[0]), cell.material,
                         cell.basis_at(0, i, d), entries);
          for (int k = 0; k < field.width; ++k)
            weights.emplace_back(k, directions * cell.nodes[i] + d, entries[k]);
        }
    });
  });
  LocalMatrix rows(field.width, directions * space.node_count());
  rows.setFromTriplets(weights.begin(), weights.end());
  return rows / static_cast<double>(space.communicator().total(cells));
}

} // namespace resolvent
