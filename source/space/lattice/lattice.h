#pragma once

#include "space/space.h"

namespace resolvent {

/// Values at the corners of a box's cells, all on the first rank. A periodic lattice leaves out the
/// upper faces.
class Lattice : public Space {
public:
  const Box &box() const { return box_; }
  bool holds_nodes() const { return communicator().is_root(); }

  Index node_count() const override;
  Points nodes() const override;
  Grid grid() const override;
  /// A lattice has neither facets nor gradients. Its cells are integrated at the nodes, by
  /// map_to().
  void for_each_cell(const PointSet &set, const CellVisitor &visit) const override;
  std::shared_ptr<const PointMap> map_to(const PointSet &set) const override;

  /// Values at the nodes of this lattice, or of a coarser one with the same corners.
  struct Samples {
    Box box;
    Vector<double> values;
  };
  /// Subtracts a field on this lattice from a coarser one, at the nodes of that.
  Samples difference(const ExportedField &coarser, In<double> nodal) const;
  /// This rank's integral of the square of the difference quotients.
  double square_of_gradient(const Samples &samples) const;
  /// This rank's integral of the square, times a weight.
  double square(const Samples &samples, const std::function<double(const Point &)> &weight) const;

protected:
  Lattice(const Communicator &communicator, const Box &box, bool periodic)
      : Space(communicator), box_(box), periodic_(periodic) {}

  /// The weight of a node in the value at a point that is `offset` spacings away along an axis.
  virtual double interpolation_weight(int axis, double offset) const = 0;

private:
  /// The box between the first and the last node.
  Box node_box(const Box &box) const;

  Box box_;
  bool periodic_;
};

} // namespace resolvent
