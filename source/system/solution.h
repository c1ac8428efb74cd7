#pragma once

#include "system/system.h"

namespace resolvent {

/// The unknowns of the field that is 1 everywhere.
Vector<double> unit_field(const Space &space);

/// Where the unknowns hold each value twice, as they do for Hermitian matrices, makes the second
/// copy -i times the first.
void pair_up(const Space &space, Components &components);

/// The whole solution at one time. All that it computes is collective.
struct Solution {
  System &system;
  Components unknowns;
  /// The prescribed values, extended to all nodes. They may be empty if they are zero.
  Components prescribed;
  /// A constant in u that has no energy. It is left out of that, where it would only cancel.
  double inert = 0;

  NodalFields fields() const;
  /// Adds a constant to u.
  Solution raised(double constant) const;
  /// Norm::energy is sqrt(2·energy), and Norm::l2 that of M, for waves of u alone.
  double norm(Norm kind = Norm::automatic) const;
  /// ½ u* K u, plus ½ v* M v for waves.
  double energy() const;
  /// u* M u of one component, over all nodes.
  double mass_square(int component) const;
  /// ∫ ρ m·u for a nodal field m, or the same of another component than u.
  double moment(const Vector<double> &motion, int component) const;
};

} // namespace resolvent
