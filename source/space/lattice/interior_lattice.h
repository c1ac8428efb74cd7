#pragma once

#include "space/lattice/lattice.h"

namespace resolvent {

/// A square lattice whose outer nodes are zero, and whose inner ones are the unknowns.
class InteriorLattice final : public Lattice {
public:
  InteriorLattice(const Communicator &communicator, const Box &square)
      : Lattice(communicator, square, false), side_(square.cells[0] - 1) {}

  /// The number of unknowns along an axis.
  Index side() const { return side_; }
  Size size() const override { return {2, side_ * side_, box().cell_count()}; }
  Index unknown_count() const override { return holds_nodes() ? side_ * side_ : 0; }

  std::vector<int> own_nodes() const override {
    std::vector<int> nodes;
    for (Index k = 0; k < unknown_count(); ++k)
      nodes.push_back(static_cast<int>((k / side_ + 1) * (side_ + 2) + k % side_ + 1));
    return nodes;
  }

  Vector<double> to_nodes(In<double> unknowns) const override {
    Vector<double> nodal = Vector<double>::Zero(node_count());
    if (holds_nodes())
      Matrix<double>::Map(nodal.data(), side_ + 2, side_ + 2).block(1, 1, side_, side_) =
          Matrix<double>::Map(unknowns.data(), side_, side_);
    return nodal;
  }

  Vector<double> to_unknowns(In<double> nodal) const override {
    Vector<double> unknowns(unknown_count());
    if (holds_nodes())
      Matrix<double>::Map(unknowns.data(), side_, side_) =
          Matrix<double>::Map(nodal.data(), side_ + 2, side_ + 2).block(1, 1, side_, side_);
    return unknowns;
  }

  Vector<double> to_load(In<double> nodal) const override { return to_unknowns(nodal); }

private:
  double interpolation_weight(int /*axis*/, double offset) const override {
    return std::max(1 - std::abs(offset), 0.0);
  }

  Index side_;
};

} // namespace resolvent
