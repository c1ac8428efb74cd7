#include "space/space.h"

#include <numeric>

namespace resolvent {

const Regions &Space::materials() const {
  static const Regions none("material");
  return mesh_ ? mesh_->coarse().materials : none;
}

const Regions &Space::boundaries() const {
  static const Regions none("boundary");
  return mesh_ ? mesh_->coarse().boundaries : none;
}

const Motion *Space::placement() const {
  if (!mesh_)
    return nullptr;
  const std::optional<Motion> &placement = mesh_->coarse().placement;
  return placement ? &*placement : nullptr;
}

std::vector<int> Space::own_nodes() const {
  std::vector<int> nodes(node_count());
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

std::vector<std::uint64_t> Space::unknown_keys() const {
  std::vector<std::uint64_t> keys(unknown_count());
  std::iota(keys.begin(), keys.end(), communicator_.total_before(unknown_count()));
  return keys;
}

std::shared_ptr<const PointMap> Space::volume() const {
  std::shared_ptr<const PointMap> map = volume_.lock();
  if (!map)
    volume_ = map = map_to(PointSet::in_cells(1, false));
  return map;
}

std::optional<Eigen::SparseVector<double>> point_weights(const Space &space, const Point &point) {
  Eigen::SparseVector<double> weights(space.node_count());
  space.for_each_cell(PointSet::at(point, false), [&](const CellValues &cell) {
    for (Index i = 0; i < cell.values.rows(); ++i)
      weights.coeffRef(cell.nodes[i]) = cell.values(i, 0);
  });
  const int holder = space.communicator().first(weights.nonZeros() > 0);
  if (holder < 0)
    return std::nullopt;
  if (holder != space.communicator().rank())
    weights.setZero();
  return weights;
}

std::vector<Point> gradients_at_centres(const Space &space, In<double> nodal) {
  std::vector<Point> gradients;
  space.for_each_cell({PointSet::Kind::centres, true}, [&](const CellValues &cell) {
    for (Index q = 0; q < cell.values.cols(); ++q)
      Eigen::RowVector3d::Map(gradients.emplace_back().data()) =
          cell.at(q, nodal, 1).gradient.row(0);
  });
  return gradients;
}

} // namespace resolvent
