#include "space/lattice/lattice.h"

#include "base/assertion.h"

namespace resolvent {
namespace {

using Indices = std::array<long, 3>;

Indices extents(const Box &nodes) {
  Indices counts{1, 1, 1};
  for (int d = 0; d < nodes.dimension; ++d)
    counts[d] = nodes.cells[d] + 1;
  return counts;
}

Indices split_index(long index, const Indices &counts) {
  return {index % counts[0], index / counts[0] % counts[1], index / (counts[0] * counts[1])};
}

long flat_index(const Indices &index, const Indices &counts) {
  return index[0] + counts[0] * (index[1] + counts[1] * index[2]);
}

double cell_volume(const Box &box) {
  double volume = 1;
  for (int d = 0; d < box.dimension; ++d)
    volume *= box.spacing(d);
  return volume;
}

} // namespace

Box Lattice::node_box(const Box &box) const {
  Box nodes = box;
  for (int d = 0; periodic_ && d < box.dimension; ++d) {
    nodes.upper[d] -= box.spacing(d);
    --nodes.cells[d];
  }
  return nodes;
}

Index Lattice::node_count() const {
  const Indices counts = extents(node_box(box_));
  return holds_nodes() ? counts[0] * counts[1] * counts[2] : 0;
}

Points Lattice::nodes() const {
  return holds_nodes() ? Points{box_vertices(node_box(box_)), {}} : Points{};
}

Grid Lattice::grid() const {
  Grid grid;
  grid.points = nodes().locations;
  if (holds_nodes())
    for (const Element &cell : box_cells(node_box(box_)))
      grid.add_cell(cell.shape, false, cell.corners.data());
  return grid;
}

std::shared_ptr<const PointMap> Lattice::map_to(const PointSet &set) const {
  if (set.kind != PointSet::Kind::cells || set.with_gradients)
    return Space::map_to(set);
  return std::make_shared<PointMap>(nodes(), cell_volume(box_));
}

void Lattice::for_each_cell(const PointSet &set, const CellVisitor &visit) const {
  if (set.kind == PointSet::Kind::facets)
    return;
  RESOLVENT_ASSERT(set.kind == PointSet::Kind::point && !set.with_gradients);
  const Indices counts = extents(node_box(box_));
  std::array<std::vector<double>, 3> factors{{{1}, {1}, {1}}};
  for (int d = 0; d < box_.dimension; ++d) {
    const double position = (set.point[d] - box_.lower[d]) / box_.spacing(d);
    if (position < -1e-7 || position > static_cast<double>(box_.cells[d]) + 1e-7)
      return;
    factors[d].clear();
    for (long i = 0; i < counts[d]; ++i)
      factors[d].push_back(interpolation_weight(d, position - static_cast<double>(i)));
  }
  std::vector<int> nodes;
  std::vector<double> weights;
  for (Index node = 0, end = node_count(); node < end; ++node) {
    const Indices index = split_index(node, counts);
    if (const double weight = factors[0][index[0]] * factors[1][index[1]] * factors[2][index[2]];
        weight != 0) {
      nodes.push_back(static_cast<int>(node));
      weights.push_back(weight);
    }
  }
  visit(
      {0, -1, nodes.data(), {set.point}, {}, Vector<double>::Map(weights.data(), count(weights))});
}

double Lattice::square(const Samples &samples,
                       const std::function<double(const Point &)> &weight) const {
  if (!holds_nodes())
    return 0;
  const std::vector<Point> points = box_vertices(node_box(samples.box));
  RESOLVENT_ASSERT(count(points) == samples.values.size());
  double sum = 0;
  for (Index node = 0; node < count(points); ++node)
    sum += weight(points[node]) * samples.values[node] * samples.values[node];
  return cell_volume(samples.box) * sum;
}

double Lattice::square_of_gradient(const Samples &samples) const {
  const auto &[box, values] = samples;
  const Indices counts = extents(node_box(box));
  double sum = 0;
  for (Index node = 0; node < values.size(); ++node)
    for (int d = 0; d < box.dimension; ++d) {
      Indices next = split_index(node, counts);
      if (++next[d] == counts[d] && !periodic_)
        continue;
      next[d] %= counts[d];
      sum += std::pow((values[flat_index(next, counts)] - values[node]) / box.spacing(d), 2);
    }
  return cell_volume(box) * sum;
}

Lattice::Samples Lattice::difference(const ExportedField &coarser, In<double> nodal) const {
  const Indices coarse_counts = extents(node_box(coarser.box));
  const Indices counts = extents(node_box(box_));
  Vector<double> error(count(coarser.values));
  for (Index node = 0; node < error.size(); ++node) {
    Indices index = split_index(node, coarse_counts);
    for (int d = 0; d < 3; ++d)
      index[d] *= box_.cells[d] / coarser.box.cells[d];
    error[node] = coarser.values[node] - nodal[flat_index(index, counts)];
  }
  return {coarser.box, error};
}

} // namespace resolvent
