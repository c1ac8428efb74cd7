#pragma once

#include "discretization/element_space.h"

namespace resolvent {

/// The nodes as linear functions of the unknowns and of the prescribed values. Constrained and
/// prescribed nodes are eliminated, so the matrices have no artificial rows.
class NodeMap {
public:
  /// `marks` is ElementSpace::boundary_marks of the Dirichlet regions. Collective.
  NodeMap(const Communicator &communicator, const NodeLayout &layout, const Vector<double> &marks);

  const Distribution &unknowns() const { return unknowns_; }
  /// The node of each unknown that this rank owns.
  const std::vector<int> &unknown_nodes() const { return roles_.owned; }
  /// The global numbers of the unknowns that this rank's nodes depend on.
  const std::vector<int> &used_numbers() const { return used_; }
  /// Without matrices.
  DirichletNodes dirichlet_nodes(const NodeLayout &layout) const;

  /// Collective.
  Vector<double> to_nodes(In<double> unknowns) const;
  /// Collective.
  Vector<double> to_load(In<double> nodal) const;
  /// Cuts one of NodalMatrices down to the used unknowns, and may take its storage.
  void keep_unknowns(LocalMatrix &nodal, LocalMatrix &kept) const;
  /// One of NodalMatrices, or its transpose, with zeros outside the columns of prescribed nodes.
  LocalMatrix prescribed_columns(const LocalMatrix &nodal, bool transposed = false) const;

private:
  /// Lists of nodes.
  struct Roles {
    std::vector<int> used;
    std::vector<int> owned;
    std::vector<int> prescribed;
    std::vector<int> prescribed_regions;
  };
  static Roles find_roles(const Communicator &communicator, const NodeLayout &layout,
                          const Vector<double> &marks);

  Roles roles_;
  Distribution unknowns_;
  std::vector<int> used_;
  Exchange exchange_;
  /// From the used unknowns to the nodes.
  LocalMatrix expansion_;
};

} // namespace resolvent
