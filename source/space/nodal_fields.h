#pragma once

#include "base/types.h"

#include <string>

namespace resolvent {

/// Real fields on this rank's nodes.
struct NodalFields {
  std::vector<std::string> names;
  std::vector<Vector<double>> values;
  /// How many values each has at a node, side by side: 1, those of a vector, or those of a
  /// symmetric tensor.
  std::vector<int> widths;

  /// A field may jump where materials meet. A node then has the value of its own region, and each
  /// pair of a node and another material listed here has one more, behind those of the nodes.
  std::vector<std::pair<int, int>> copies = {};

  /// A field that has no values for the copies gets those of their nodes.
  void add(const std::string &name, int width, Vector<double> nodal);
  /// Gives a name to each value at a node.
  std::vector<std::string> columns() const;
};

/// Appends the values of the nodes that have copies.
Vector<double> with_copies(const Vector<double> &nodal, Index width,
                           const std::vector<std::pair<int, int>> &copies);

/// The names of the values of a field: "u"; or "u_x", "u_y"; or "stress_xx", "stress_yy",
/// "stress_zz", "stress_xy" and so on.
std::vector<std::string> columns_of(const std::string &name, int width);

/// One of the values that stand side by side at each node.
template <typename Nodal>
auto in_direction(Nodal &&nodal, int direction, int directions) {
  return nodal(Eigen::seqN(direction, nodal.size() / directions, directions));
}

inline Vector<double> sums_by_direction(const Vector<double> &nodal, Index directions) {
  return nodal.reshaped(directions, nodal.size() / directions).rowwise().sum();
}

/// A field that the body's stiffness does not resist, unless it is held.
struct NamedMotion {
  /// The name is empty for the constant of a scalar. It is "x" for a shift, and "rx" for a turn
  /// about that axis.
  std::string name;
  Vector<double> nodal;
};

} // namespace resolvent
