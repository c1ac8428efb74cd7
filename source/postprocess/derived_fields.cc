#include "postprocess/derived_fields.h"

#include "system/element_system.h"

namespace resolvent {
namespace {

/// A hoop strain is a quotient by the radius, so a point on the axis must be exactly on it.
Point snapped_to_axis(const ElementSpace &space, Point x) {
  x[0] = x[0] <= space.axis_width() ? 0 : x[0];
  return x;
}

using Copies = std::vector<std::pair<int, int>>;

/// Lists the nodes of this rank's cells whose region is not the material of the cell.
Copies copies_at_interfaces(const NodeLayout &layout) {
  std::set<std::pair<int, int>> copies;
  for (Index cell = 0; cell < count(layout.cell_materials); ++cell)
    for (long k = layout.cell_offsets[cell]; k < layout.cell_offsets[cell + 1]; ++k)
      if (const int node = layout.cell_nodes[k];
          layout.points.regions[node] != layout.cell_materials[cell])
        copies.emplace(node, layout.cell_materials[cell]);
  return {copies.begin(), copies.end()};
}

/// The sums have a column for each copy. Interfaces have few nodes, so all ranks see all of them.
void sum_copies_over_ranks(const ElementSpace &space, const Copies &copies,
                           Eigen::Ref<Matrix<double>> sums) {
  using Name = std::array<int, 2>;
  std::vector<Name> names;
  std::map<Name, Index> mine;
  for (const auto &[node, material] : copies)
    mine.emplace(names.emplace_back(Name{space.layout().global_numbers[node], material}),
                 count(mine));
  const Matrix<double> own = sums;
  const std::vector<double> values =
      space.communicator().all_gather(std::vector<double>(own.data(), own.data() + own.size()));
  names = space.communicator().all_gather(names);
  sums.setZero();
  for (Index k = 0; k < count(names); ++k)
    if (const auto found = mine.find(names[k]); found != mine.end())
      sums.col(found->second) += Vector<double>::Map(&values[k * sums.rows()], sums.rows());
}

Vector<double> means_by_material(const ElementSpace &space, const DerivedField &field,
                                 const Copies &copies, In<double> nodal) {
  const Index nodes = space.node_count();
  // The last row counts the cells.
  Matrix<double> sums = Matrix<double>::Zero(field.width + 1, nodes + count(copies));
  Vector<double> entries = Vector<double>::Ones(field.width + 1);
  collectively(space.communicator(), [&] {
    space.for_each_cell({PointSet::Kind::nodes, true}, [&](const CellValues &cell) {
      for (Index i = 0; i < cell.values.rows(); ++i) {
        field.evaluate(snapped_to_axis(space, cell.points[i]), cell.material,
                       cell.at(i, nodal, space.directions()), entries.head(field.width));
        const int node = cell.nodes[i];
        const bool is_own = space.layout().points.regions[node] == cell.material;
        sums.col(is_own ? node
                        : nodes + (std::lower_bound(copies.begin(), copies.end(),
                                                    std::pair(node, cell.material)) -
                                   copies.begin())) += entries;
      }
    });
  });
  for (Index k = 0; k < sums.rows(); ++k)
    sums.row(k).head(nodes) = space.summed_over_ranks(sums.row(k).head(nodes).transpose());
  sum_copies_over_ranks(space, copies, sums.rightCols(count(copies)));
  return (sums.topRows(field.width).array().rowwise() / sums.row(field.width).array().max(1))
      .reshaped();
}

} // namespace

NodalFields result_fields(const Solution &solution) {
  NodalFields fields = solution.fields();
  const std::vector<DerivedField> derived = solution.system.derived_fields();
  if (derived.empty())
    return fields;
  const ElementSpace &space = solution.system.elements()->space();
  fields.copies = copies_at_interfaces(space.layout());
  const Index first = count(fields.values);
  for (Index k = 0; k < first; ++k)
    fields.values[k] = with_copies(fields.values[k], fields.widths[k], fields.copies);
  for (const DerivedField &field : derived)
    fields.add(field.name, field.width,
               means_by_material(space, field, fields.copies, fields.values.front()));
  for (Index k = 0; k < count(derived); ++k) {
    const DerivedField &field = derived[k];
    const auto magnitude_at = [&](Index point) {
      return field.magnitude(fields.values[first + k].segment(point * field.width, field.width));
    };
    if (field.magnitude != nullptr)
      fields.add(
          field.magnitude_name, 1,
          Vector<double>::NullaryExpr(space.node_count() + count(fields.copies), magnitude_at));
  }
  return fields;
}

LocalMatrix derived_weights(const System &system, const DerivedField &field, const Point &point) {
  const ElementSpace &space = system.elements()->space();
  const int directions = space.directions();
  std::vector<Eigen::Triplet<double>> weights;
  Vector<double> entries(field.width);
  std::vector<CellValues> around;
  space.for_each_cell(PointSet::at(point, true),
                      [&](const CellValues &cell) { around.push_back(cell); });
  // On an interface the point belongs to the last of its materials, as a node does.
  double material = -1;
  for (const CellValues &cell : around)
    material = std::max<double>(material, cell.material);
  material = space.communicator().max(material);
  long cells = 0;
  collectively(space.communicator(), [&] {
    for (const CellValues &cell : around) {
      if (cell.material != material)
        continue;
      ++cells;
      for (Index i = 0; i < cell.values.rows(); ++i)
        for (int d = 0; d < directions; ++d) {
          field.evaluate(snapped_to_axis(space, cell.points[0]), cell.material,
                         cell.basis_at(0, i, d), entries);
          for (int k = 0; k < field.width; ++k)
            weights.emplace_back(k, directions * cell.nodes[i] + d, entries[k]);
        }
    }
  });
  LocalMatrix rows(field.width, directions * space.node_count());
  rows.setFromTriplets(weights.begin(), weights.end());
  return rows / static_cast<double>(space.communicator().total(cells));
}

} // namespace resolvent
