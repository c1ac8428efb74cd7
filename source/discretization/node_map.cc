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
  // A rank may touch the boundary in a node without having a face there.
  Vector<double> agreed = marks;
  if (communicator.size() > 1) {
    std::vector<int> owned;
    for (int node = 0; node < layout.points.size(); ++node)
      if (layout.owned[node])
        owned.push_back(layout.global_numbers[node]);
    const Exchange exchange({communicator, owned}, layout.global_numbers);
    agreed = exchange.to_copies(exchange.max_to_owners(marks));
  }
  std::vector<bool> hanging(layout.points.size(), false);
  for (const Eigen::Triplet<double> &constraint : layout.constraints)
    hanging[constraint.row()] = true;
  Roles roles;
  for (int node = 0; node < layout.points.size(); ++node) {
    if (hanging[node])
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

void NodeMap::condense(LocalMatrix &nodal, LocalMatrix &condensed) const {
  if (expansion_.rows() == expansion_.cols()) {
    condensed.swap(nodal);
    return;
  }
  if (expansion_.nonZeros() > expansion_.cols()) {
    const LocalMatrix transposed = expansion_.transpose();
    const LocalMatrix half = nodal * expansion_;
    condensed = transposed * half;
  } else {
    // Without hanging nodes, the products would only drop rows and columns.
    condensed.resize(expansion_.cols(), expansion_.cols());
    condensed.reserve(nodal.nonZeros());
    for (Index row = 0; row < condensed.rows(); ++row) {
      condensed.startVec(row);
      for (LocalMatrix::InnerIterator entry(nodal, roles_.used[row]); entry; ++entry)
        if (const LocalMatrix::InnerIterator kept(expansion_, entry.col()); kept)
          condensed.insertBack(row, kept.col()) = entry.value();
    }
    condensed.finalize();
  }
  LocalMatrix().swap(nodal);
}

LocalMatrix NodeMap::condense_lumped(In<double> diagonal) const {
  const Vector<double> condensed = expansion_.transpose() * diagonal;
  LocalMatrix matrix(condensed.size(), condensed.size());
  matrix.setIdentity();
  matrix.coeffs() = condensed;
  return matrix;
}

} // namespace resolvent
