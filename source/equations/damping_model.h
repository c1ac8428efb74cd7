#pragma once

#include "solvers/pencil.h"

namespace resolvent {

/// Rayleigh's α M + β K.
struct Rayleigh {
  double of_mass = 0;
  double of_stiffness = 0;
};

/// What is known of a pencil's damping D.
struct DampingModel {
  /// D less this is positive semidefinite.
  Rayleigh floor;
  /// D is the floor, but for rounding.
  bool is_proportional = true;
};

/// `smooth` is any vector in which the low modes prevail. Damping that is not proportional takes up
/// to two factorisations. Collective.
DampingModel find_damping_model(Pencil &pencil, In<double> smooth);

} // namespace resolvent
