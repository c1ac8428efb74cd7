#include "space/element_space.h"

#include "base/assertion.h"

namespace resolvent {

void ElementSpace::restrain(const RestraintFinder &find_restraints) {
  if (geometry() == Geometry::axisymmetric) {
    for (const Point &point : layout_.points.locations)
      axis_width_ = std::max(axis_width_, width_of_axis * point[0]);
    axis_width_ = communicator().max(axis_width_);
  }
  restraints_ = find_restraints(*this);
  map_.emplace(communicator(), layout_, directions(), restraints_);
}

const NodeMap &ElementSpace::node_map() const {
  if (!map_)
    throw std::logic_error("a space has no unknowns before its restraints are known");
  return *map_;
}

std::vector<int> ElementSpace::own_nodes() const {
  std::vector<int> nodes;
  for (int node = 0; node < node_count(); ++node)
    if (layout_.owned[node])
      nodes.push_back(node);
  return nodes;
}

std::vector<std::uint64_t> ElementSpace::keys_of(const std::vector<int> &entries) const {
  const std::vector<std::uint64_t> of_nodes = node_keys();
  std::vector<std::uint64_t> keys;
  keys.reserve(entries.size());
  for (const int entry : entries) {
    const std::uint64_t key = of_nodes[entry / directions()];
    keys.push_back(directions() == 1 ? key : key_of_part(key, entry % directions()));
  }
  return keys;
}

std::vector<std::uint64_t> ElementSpace::own_node_keys() const {
  std::vector<int> entries;
  for (const int node : own_nodes())
    for (int d = 0; d < directions(); ++d)
      entries.push_back(directions() * node + d);
  return keys_of(entries);
}

Vector<double> ElementSpace::to_nodes(In<double> unknowns) const {
  RESOLVENT_ASSERT(unknowns.size() == unknown_count());
  return node_map().to_nodes(unknowns);
}

Vector<double> ElementSpace::to_unknowns(In<double> nodal) const {
  RESOLVENT_ASSERT(nodal.size() == directions() * node_count());
  return nodal(node_map().unknown_entries());
}

Vector<double> ElementSpace::to_load(In<double> nodal) const {
  RESOLVENT_ASSERT(nodal.size() == directions() * node_count());
  return node_map().to_load(nodal);
}

Vector<double> ElementSpace::summed_over_ranks(In<double> at_nodes) const {
  RESOLVENT_ASSERT(at_nodes.size() == node_count());
  if (communicator().size() == 1)
    return at_nodes;
  if (!exchange_)
    exchange_.emplace(layout_.exchange(communicator()));
  return exchange_->to_copies(exchange_->sum_to_owners(at_nodes));
}

} // namespace resolvent
