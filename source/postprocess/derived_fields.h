#pragma once

#include "space/element_space.h"

namespace resolvent {

/// The stress of a solid as the mean over the cells that meet in a point. Its entries are xx, yy,
/// zz, xy, and in 3D yz and xz. All but width() is collective.
class Stresses {
public:
  Stresses(const Communicator &communicator, const ElementSpace &space, const Form &form,
           Geometry geometry);

  int width() const { return dimension_ == 3 ? 6 : 4; }
  Vector<double> at_nodes(In<double> nodal) const;
  /// A row for each entry, with this rank's weights of a nodal vector.
  LocalMatrix weights_at(const Point &point) const;

private:
  using Entries = Eigen::Matrix<double, 6, 1>;
  Entries entries(const CellValues &cell, Index q, const PointValue &u) const;

  Communicator communicator_;
  const ElementSpace &space_;
  const Form &form_;
  int dimension_;
  /// A point with no larger x is on the axis.
  double axis_ = -infinity;
  Exchange exchange_;
};

/// For each of the stresses that stand behind each other.
Vector<double> von_mises(In<double> stresses, int width);
/// Adds both as fields.
void add_stress(int width, const Vector<double> &stresses, NodalFields &fields);

} // namespace resolvent
