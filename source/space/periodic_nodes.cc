#include "space/periodic_nodes.h"

#include "mesh/point_index.h"

#include <unordered_map>

namespace resolvent {
namespace {

struct SharedNode {
  Point location;
  int number;
  int material;
};

/// The nodes that are one and the same, each class with a leader.
class NodeClasses {
public:
  /// The leader stays on the side of `first`, so that it does not depend on the partition.
  void join(const SharedNode &first, const SharedNode &second) {
    const SharedNode leader = leader_of(first);
    if (const int follower = leader_of(second).number; follower != leader.number)
      next_.emplace(follower, leader);
  }
  bool is_follower(int number) const { return next_.count(number) > 0; }
  SharedNode leader_of(SharedNode node) const {
    while (is_follower(node.number))
      node = next_.at(node.number);
    return node;
  }

private:
  std::unordered_map<int, SharedNode> next_;
};

NodeClasses find_classes(const Communicator &communicator, const std::vector<PeriodicPair> &pairs,
                         const BoundaryMarks &marks, const NodeLayout &layout) {
  const std::vector<bool> hanging = layout.constrained();
  const auto gather = [&](const std::vector<bool> &regions) {
    const Vector<double> marked = marks(regions);
    std::vector<SharedNode> mine;
    for (int node = 0; node < marked.size(); ++node)
      if (marked[node] > 0 && !hanging[node])
        mine.push_back({layout.points.locations[node], layout.global_numbers[node],
                        layout.points.regions[node]});
    return communicator.all_gather(mine);
  };
  NodeClasses classes;
  for (const PeriodicPair &pair : pairs) {
    const std::vector<SharedNode> targets = gather(pair.to);
    std::vector<Point> locations;
    locations.reserve(targets.size());
    for (const SharedNode &node : targets)
      locations.push_back(node.location);
    const PointIndex index(std::move(locations));
    for (const SharedNode &node : gather(pair.from))
      if (const int partner = index.find(pair.motion(node.location), pair.tolerance); partner >= 0)
        classes.join(node, targets[partner]);
  }
  return classes;
}

} // namespace

void join_periodic_nodes(const Communicator &communicator, const std::vector<PeriodicPair> &pairs,
                         const BoundaryMarks &marks, NodeLayout &layout) {
  if (pairs.empty())
    return;
  const NodeClasses classes = find_classes(communicator, pairs, marks, layout);
  const auto known_nodes = static_cast<int>(layout.points.size());
  std::unordered_map<int, int> node_of;
  for (int node = 0; node < known_nodes; ++node)
    node_of.emplace(layout.global_numbers[node], node);
  const auto leader_of = [&](int node) {
    const SharedNode leader = classes.leader_of({{}, layout.global_numbers[node], 0});
    const auto [entry, is_new] = node_of.emplace(leader.number, layout.points.size());
    if (is_new) {
      layout.points.locations.push_back(leader.location);
      layout.points.regions.push_back(leader.material);
      layout.global_numbers.push_back(leader.number);
      layout.owned.push_back(false);
    }
    return entry->second;
  };
  for (Eigen::Triplet<double> &constraint : layout.constraints)
    constraint = {constraint.row(), leader_of(constraint.col()), constraint.value()};
  for (int node = 0; node < known_nodes; ++node)
    if (classes.is_follower(layout.global_numbers[node]))
      layout.constraints.emplace_back(node, leader_of(node), 1);
}

} // namespace resolvent
