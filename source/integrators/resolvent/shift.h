#pragma once

#include "krylov/piecewise_polynomial.h"
#include "krylov/spectral_measure.h"

#include <resolvent/krylov/status.h>

namespace resolvent {

/// What a shift is chosen for. A shift here is σ = γ/τ = 1/|h|.
struct ShiftGoal {
  Structure structure;
  bool one_sided;
  double span;
  /// This is the time from the beginning of the step to its first output.
  double earliest;
  /// The relative error allowed over the span.
  double tolerance;
  /// The highest typical frequency of a source's signal.
  double signal_frequency = 0;
  /// The bases are those of profiles, not of states.
  bool on_profiles = false;
  /// About ‖A‖, if that is known. No frequency lies above it.
  double radius = 0;

  /// The frequency up to which the solution must be followed. The rest is its tail.
  double band(const FrequencyEdge &edge) const;
  /// The same if the span is cut into steps of so many dimensions, each of which leaves a tail.
  double band_in_steps(const FrequencyEdge &edge, Index dimension) const;
  /// The dimensions that follow a band over the span, if it is full of modes.
  double dimensions(double shift, double band) const;

  /// The best shift if nothing oscillates.
  double for_decay() const;
  /// The shift with the fewest dimensions().
  double for_waves(double band) const;
  /// The shift for one basis over the whole span, which may find that the band has few modes.
  double for_one_basis(double band) const;
};

/// The root mean square of a signal's frequencies between two times.
double typical_frequency(const PiecewisePolynomial &signal, double begin, double end);

} // namespace resolvent
