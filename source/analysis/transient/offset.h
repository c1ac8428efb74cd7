#pragma once

#include "loads/load_case.h"
#include "system/solution.h"

namespace resolvent {

/// A constant that dwarfs what varies, such as 293 K or 101325 Pa. Carried along, it would set the
/// scale of the tolerance, and cost digits and solves wherever it cancels.
struct Offset {
  /// The solution's mean at the start, or 0 if it has no offset. The tolerance refers to the
  /// distance from it.
  double mean = 0;
  /// What is taken out of the solution and its data. It is the mean, or a value near it at which
  /// the boundaries hold the body, so that their data vanishes.
  double level = 0;
  /// The level is one at which the boundaries hold the body.
  bool is_held = false;
  /// Constants have no energy: there is no reaction and no Robin boundary.
  bool has_no_energy = false;
};

/// Finds that of heat or of a wave. Collective.
Offset find_offset(const LoadCase &loads, const Vector<double> &initial_value);

/// The part of a Schrödinger equation's potential c/ρ that only turns the phase.
struct PotentialLevel {
  /// The median of the potential under the density of the initial state.
  double value = 0;
  /// How far the potential falls below that.
  double depth = 0;
};

/// Collective.
PotentialLevel find_potential_level(const LoadCase &loads, const Components &initial);

} // namespace resolvent
