#pragma once

#include "space/lattice/lattice.h"
#include "space/lattice/trigonometric_transform.h"

namespace resolvent {

/// Trigonometric interpolation on a periodic box. The unknowns are the coefficients in the real
/// basis cos + sin.
class FourierSpace final : public Lattice {
public:
  FourierSpace(const Communicator &communicator, const Box &box)
      : Lattice(communicator, box, true),
        transform_(TrigonometricTransform::Kind::hartley,
                   {box.cells.begin(), box.cells.begin() + (holds_nodes() ? box.dimension : 0)}) {
    for (int d = 0; d < box.dimension; ++d)
      box_volume_ *= box.upper[d] - box.lower[d];
  }

  const TrigonometricTransform &transform() const { return transform_; }
  Size size() const override { return {box().dimension, box().cell_count(), box().cell_count()}; }
  Index unknown_count() const override { return node_count(); }

  Vector<double> to_nodes(In<double> unknowns) const override {
    Vector<double> values = unknowns;
    transform_(values);
    return values;
  }
  Vector<double> to_unknowns(In<double> nodal) const override {
    return to_nodes(nodal) / static_cast<double>(box().cell_count());
  }
  Vector<double> to_load(In<double> nodal) const override { return to_nodes(nodal) / box_volume_; }

private:
  /// The weights are Dirichlet's kernel.
  double interpolation_weight(int axis, double offset) const override {
    const auto points = static_cast<double>(box().cells[axis]);
    const double angle = pi * std::remainder(offset, points) / points;
    if (std::abs(angle) < 1e-14)
      return 1;
    return std::sin(points * angle) /
           (points * (box().cells[axis] % 2 == 0 ? std::tan(angle) : std::sin(angle)));
  }

  TrigonometricTransform transform_;
  double box_volume_ = 1;
};

} // namespace resolvent
