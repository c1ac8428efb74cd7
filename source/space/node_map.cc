#include "space/node_map.h"

#include "mesh/raw_mesh.h"

#include <Eigen/LU>

namespace resolvent {
namespace {

/// A restraint adds nothing if its direction is within this angle of those that a node has.
constexpr double redundant_angle = 1e-2;

/// The marks of each restraint, the same for a node on all ranks that have it.
std::vector<Vector<double>> agreed_marks(const Communicator &communicator, const NodeLayout &layout,
                                         const std::vector<Restraint> &restraints) {
  std::vector<Vector<double>> all;
  for (const Restraint &restraint : restraints) {
    Vector<double> &marks = all.emplace_back(restraint.marks);
    // A node is prescribed if its periodic partner is.
    for (const Eigen::Triplet<double> &constraint : layout.constraints)
      if (constraint.value() == 1)
        marks[constraint.col()] =
            std::max(marks[constraint.col()], restraint.marks[constraint.row()]);
  }
  // A rank may touch the boundary in a node without having a face there.
  if (communicator.size() > 1) {
    const Exchange exchange = layout.exchange(communicator);
    for (Vector<double> &marks : all)
      marks = exchange.to_copies(exchange.max_to_owners(marks));
  }
  return all;
}

/// The restraints of one node, each in place of one of its entries.
struct Frame {
  /// From the node's entries to the unknown or prescribed values in their places.
  Eigen::Matrix3d rows = Eigen::Matrix3d::Identity();
  /// The number of the restraint in each place, or -1.
  Eigen::Array3i restraints = Eigen::Array3i::Constant(-1);

  void add(int number, const Point &direction) {
    const Eigen::Array3d in_frame = as_vector(direction).transpose() * rows.inverse();
    Index place = 0;
    if ((restraints < 0).select(in_frame.abs(), 0).maxCoeff(&place) < redundant_angle)
      return;
    rows.row(place) = as_vector(direction);
    restraints[place] = number;
  }
};

} // namespace

NodeMap::Roles NodeMap::find_roles(const Communicator &communicator, const NodeLayout &layout,
                                   const std::vector<Restraint> &restraints) const {
  const std::vector<Vector<double>> marks = agreed_marks(communicator, layout, restraints);
  const std::vector<bool> constrained = layout.constrained();
  Roles roles;
  for (int node = 0; node < layout.points.size(); ++node) {
    if (constrained[node])
      continue;
    Frame frame;
    for (int k = 0; k < count(restraints); ++k)
      if (marks[k][node] > 0)
        frame.add(k, restraints[k].direction);
    for (int d = 0, entry = directions_ * node; d < directions_; ++d, ++entry) {
      if (frame.restraints[d] < 0) {
        roles.used.push_back(entry);
        if (layout.owned[node])
          roles.owned.push_back(entry);
        continue;
      }
      const Restraint &restraint = restraints[frame.restraints[d]];
      const int region = static_cast<int>(marks[frame.restraints[d]][node]) - 1;
      roles.prescribed.push_back(entry);
      roles.regions.push_back(region < count(restraint.regions) ? region : -1);
      roles.directions.push_back(restraint.direction);
      roles.value_entries.push_back(restraint.entry);
      const Eigen::Matrix3d change = frame.rows.inverse() - Eigen::Matrix3d::Identity();
      for (int other = 0; other < directions_; ++other)
        if (change(d, other) != 0)
          roles.inclination.emplace_back(entry, entry - d + other, change(d, other));
    }
  }
  return roles;
}

std::vector<int> NodeMap::numbers_of(const NodeLayout &layout,
                                     const std::vector<int> &entries) const {
  std::vector<int> numbers;
  numbers.reserve(entries.size());
  for (const int entry : entries)
    numbers.push_back(directions_ * layout.global_numbers[entry / directions_] +
                      entry % directions_);
  return numbers;
}

LocalMatrix NodeMap::inclination(Index size) const {
  LocalMatrix change(size, size);
  change.setFromTriplets(roles_.inclination.begin(), roles_.inclination.end());
  LocalMatrix identity(size, size);
  identity.setIdentity();
  return identity + change;
}

/// The nodal vector from the values in the places of the `sources`, with zeros in the other places.
LocalMatrix NodeMap::expansion_from(const NodeLayout &layout,
                                    const std::vector<int> &sources) const {
  const Index size = directions_ * layout.points.size();
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(sources.size());
  for (int column = 0; column < count(sources); ++column)
    entries.emplace_back(sources[column], column, 1);
  LocalMatrix expansion(size, count(sources));
  expansion.setFromTriplets(entries.begin(), entries.end());
  if (!roles_.inclination.empty())
    expansion = inclination(size) * expansion;
  if (layout.constraints.empty())
    return expansion;
  entries.clear();
  for (const Eigen::Triplet<double> &constraint : layout.constraints)
    for (int d = 0; d < directions_; ++d)
      entries.emplace_back(directions_ * constraint.row() + d, directions_ * constraint.col() + d,
                           constraint.value());
  LocalMatrix constraints(size, size);
  constraints.setFromTriplets(entries.begin(), entries.end());
  return expansion + LocalMatrix(constraints * expansion);
}

NodeMap::NodeMap(const Communicator &communicator, const NodeLayout &layout, int directions,
                 const std::vector<Restraint> &restraints)
    : directions_(directions), roles_(find_roles(communicator, layout, restraints)),
      unknowns_(communicator, numbers_of(layout, roles_.owned)),
      used_(numbers_of(layout, roles_.used)), exchange_(unknowns_, used_),
      expansion_(expansion_from(layout, roles_.used)) {}

PrescribedValues NodeMap::prescribed_values(const NodeLayout &layout) const {
  PrescribedValues nodes;
  for (const int entry : roles_.prescribed)
    nodes.points.locations.push_back(layout.points.locations[entry / directions_]);
  nodes.points.regions = roles_.regions;
  nodes.directions = roles_.directions;
  nodes.entries = roles_.value_entries;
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
  if (!roles_.inclination.empty()) {
    const LocalMatrix turn = inclination(nodal.rows());
    const LocalMatrix turned = LocalMatrix(turn.transpose()) * LocalMatrix(nodal * turn);
    // The two products round the two halves in different ways.
    nodal = 0.5 * (turned + LocalMatrix(turned.transpose()));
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

LocalMatrix NodeMap::on_unknowns(const LocalMatrix &nodal) const {
  return LocalMatrix(expansion_.transpose()) * LocalMatrix(nodal * expansion_);
}

LocalMatrix NodeMap::prescribed_columns(const LocalMatrix &nodal, bool transposed) const {
  std::vector<bool> is_prescribed(nodal.rows(), false);
  for (const int entry : roles_.prescribed)
    is_prescribed[entry] = true;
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
