#pragma once

#include "space/node_layout.h"

namespace resolvent {

/// Prescribes the solution, or a vector's part along one direction, at some nodes.
struct Restraint {
  /// It has the length 1.
  Point direction;
  /// The entry of the Dirichlet value that it takes, or -1 for zero.
  int entry;
  /// The boundary regions that have it; none for the axis of a body of revolution.
  std::vector<bool> regions;
  /// These are as ElementSpace::boundary_marks gives them. The axis counts as a region behind the
  /// last.
  Vector<double> marks;
};

/// The values that restraints prescribe: that of a node, or a vector's part along a direction.
struct PrescribedValues {
  /// Those on the axis of a body of revolution have no region.
  Points points;
  std::vector<Point> directions;
  /// Which entry of the Dirichlet value each takes, or -1 if it is always zero.
  std::vector<int> entries;
  /// Takes values at the points to values at all nodes, which are zero at the unknowns.
  LocalMatrix extension;
};

/// The nodal vectors as linear functions of the unknowns and of the prescribed values. Constrained
/// and prescribed values are eliminated, so the matrices have no artificial rows.
///
/// Each unknown is an entry of the nodal vector. A restraint along a direction n that is no axis
/// takes the place of one of its node's entries, which then follows from n·u and the others.
class NodeMap {
public:
  /// Collective.
  NodeMap(const Communicator &communicator, const NodeLayout &layout, int directions,
          const std::vector<Restraint> &restraints);

  const Distribution &unknowns() const { return unknowns_; }
  /// The entry of each unknown that this rank owns.
  const std::vector<int> &unknown_entries() const { return roles_.owned; }
  /// The global numbers of the unknowns that this rank's nodes depend on.
  const std::vector<int> &used_numbers() const { return used_; }
  /// Takes the used unknowns to the nodes.
  const LocalMatrix &expansion() const { return expansion_; }
  PrescribedValues prescribed_values(const NodeLayout &layout) const;

  /// Collective.
  Vector<double> to_nodes(In<double> unknowns) const;
  /// Collective.
  Vector<double> to_load(In<double> nodal) const;
  /// Cuts one of NodalMatrices down to the used unknowns, and may take its storage.
  void keep_unknowns(LocalMatrix &nodal, LocalMatrix &kept) const;
  /// The same for a matrix in which constrained nodes still have their own entries.
  LocalMatrix on_unknowns(const LocalMatrix &nodal) const;
  /// One of NodalMatrices, or its transpose, with zeros in the columns that no prescribed value
  /// reaches.
  LocalMatrix prescribed_columns(const LocalMatrix &nodal, bool transposed = false) const;

private:
  /// The entries of the nodal vector, sorted by what they are.
  struct Roles {
    std::vector<int> used;
    std::vector<int> owned;
    std::vector<int> prescribed;
    /// These three describe each prescribed entry, as in PrescribedValues.
    std::vector<int> regions;
    std::vector<Point> directions;
    std::vector<int> value_entries;
    /// What inclined restraints add to the identity, to give the entries of the nodal vector.
    std::vector<Eigen::Triplet<double>> inclination;
  };
  Roles find_roles(const Communicator &communicator, const NodeLayout &layout,
                   const std::vector<Restraint> &restraints) const;
  std::vector<int> numbers_of(const NodeLayout &layout, const std::vector<int> &entries) const;
  LocalMatrix inclination(Index size) const;
  LocalMatrix expansion_from(const NodeLayout &layout, const std::vector<int> &sources) const;

  int directions_;
  Roles roles_;
  Distribution unknowns_;
  std::vector<int> used_;
  Exchange exchange_;
  LocalMatrix expansion_;
};

} // namespace resolvent
