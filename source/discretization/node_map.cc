#include "discretization/node_map.h"

namespace resolvent {
namespace {

std::vector<int> numbers_of(const NodeLayout &layout, const std::vector<int> &nodes) {
  std::vector<int> numbers;
  numbers.reserve(nodes.size());
  for (const int node : nodes)
    numbers.push_back(layout.global_numbers[node]);
  return numbers;
}

/// The values at all nodes from those at the `sources`, with zeros at the other independent nodes.
LocalMatrix expansion_from(const NodeLayout &layout, const std::vector<int> &sources) {
  std::vector<int> column_of(layout.points.size(), -1);
  std::vector<Eigen::Triplet<double>> entries;
  for (int column = 0; column < count(sources); ++column) {
    column_of[sources[column]] = column;
    entries.emplace_back(sources[column], column, 1);
  }
  for (const Eigen::Triplet<double> &constraint : layout.constraints)
    if (column_of[constraint.col()] >= 0)
      entries.emplace_back(constraint.row(), column_of[constraint.col()], constraint.value());
  LocalMatrix expansion(layout.points.size(), count(sources));
  expansion.setFromTriplets(entries.begin(), entries.end());
  return expansion;
}

} // namespace

NodeMap::Roles NodeMap::find_roles(const Communicator &communicator, const NodeLayout &layout,
                                   const Vector<double> &marks) {
  Vector<double> agreed = marks;
  // A node is prescribed if its periodic partner is.
  for (const Eigen::Triplet<double> &constraint : layout.constraints)
    if (constraint.value() == 1)
      agreed[constraint.col()] = std::max(agreed[constraint.col()], marks[constraint.row()]);
  // A rank may touch the boundary in a node without having a face there.
  if (communicator.size() > 1) {
    std::vector<int> owned;
    for (int node = 0; node < layout.points.size(); ++node)
      if (layout.owned[node])
        owned.push_back(layout.global_numbers[node]);
    const Exchange exchange({communicator, owned}, layout.global_numbers);
    agreed = exchange.to_copies(exchange.max_to_owners(agreed));
  }
  const std::vector<bool> constrained = layout.constrained();
  Roles roles;
  for (int node = 0; node < layout.points.size(); ++node) {
    if (constrained[node])
      continue;
    if (agreed[node] > 0) {
      roles.prescribed.push_back(node);
      roles.prescribed_regions.push_back(static_cast<int>(agreed[node]) - 1);
      continue;
    }
    roles.used.push_back(node);
    if (layout.owned[node])
      roles.owned.push_back(node);
  }
  return roles;
}

NodeMap::NodeMap(const Communicator &communicator, const NodeLayout &layout,
                 const Vector<double> &marks)
    : roles_(find_roles(communicator, layout, marks)),
      unknowns_(communicator, numbers_of(layout, roles_.owned)),
      used_(numbers_of(layout, roles_.used)), exchange_(unknowns_, used_),
      expansion_(expansion_from(layout, roles_.used)) {}

DirichletNodes NodeMap::dirichlet_nodes(const NodeLayout &layout) const {
  DirichletNodes nodes;
  for (const int node : roles_.prescribed)
    nodes.points.locations.push_back(layout.points.locations[node]);
  nodes.points.regions = roles_.prescribed_regions;
  nodes.extension = expansion_from(layout, roles_.prescribed);
  return nodes;
}

Vector<double> NodeMap::to_nodes(In<double> unknowns) const {
  return expansion_ * exchange_.to_copies(unknowns);
}

Vector<double> NodeMap::to_load(In<double> nodal) const {
  return exchange_.sum_to_owners(expansion_.transpose() * nodal);
}

void NodeMap::keep_unknowns(LocalMatrix &nodal, LocalMatrix &kept) const {
  if (count(roles_.used) == nodal.rows()) {
    kept.swap(nodal);
    return;
  }
  std::vector<int> position(nodal.rows(), -1);
  for (int k = 0; k < count(roles_.used); ++k)
    position[roles_.used[k]] = k;
  kept.resize(count(roles_.used), count(roles_.used));
  kept.reserve(nodal.nonZeros());
  for (Index row = 0; row < kept.rows(); ++row) {
    kept.startVec(row);
    for (LocalMatrix::InnerIterator entry(nodal, roles_.used[row]); entry; ++entry)
      if (position[entry.col()] >= 0)
        kept.insertBack(row, position[entry.col()]) = entry.value();
  }
  kept.finalize();
  LocalMatrix().swap(nodal);
}

LocalMatrix NodeMap::prescribed_columns(const LocalMatrix &nodal, bool transposed) const {
  std::vector<bool> is_prescribed(nodal.rows(), false);
  for (const int node : roles_.prescribed)
    is_prescribed[node] = true;
  std::vector<Eigen::Triplet<double>> entries;
  for (Index row = 0; row < nodal.rows() && !roles_.prescribed.empty(); ++row)
    for (LocalMatrix::InnerIterator entry(nodal, row); entry; ++entry)
      if (const auto [i, j] =
              transposed ? std::pair(entry.col(), row) : std::pair(row, entry.col());
          is_prescribed[j])
        entries.emplace_back(i, j, entry.value());
  LocalMatrix columns(nodal.rows(), nodal.cols());
  columns.setFromTriplets(entries.begin(), entries.end());
  return columns;
}

} // namespace resolvent
