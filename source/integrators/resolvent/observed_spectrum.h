#pragma once

#include "integrators/resolvent/krylov_step.h"

namespace resolvent {

/// What the bases of a step show of the free oscillations in its solution. Those that a signal
/// drives within its own band are left out.
struct ObservedSpectrum {
  /// Relative to the solution's norm as the ErrorMeasure has it.
  FrequencyEdge edge;
  /// This is the edge in a wave's displacement.
  FrequencyEdge of_displacement;
  /// With what a new step would launch, by taking up the sources in mid-course.
  FrequencyEdge restarted;
  /// The lowest frequency with a good part of the solution.
  double slowest = infinity;
};

/// `reference_norm` is what is certain of the solution's norm.
template <typename Scalar>
ObservedSpectrum observe_spectrum(const KrylovStep<Scalar> &step, const ErrorMeasure &measure,
                                  double reference_norm);

/// Local times up to `length` at which to look for the solution's largest norm: scattered ones, in
/// step with no period, and breaks of the signals, after which a pulse may soon have died away.
template <typename Scalar>
Times times_to_inspect(const KrylovStep<Scalar> &step, double length);

} // namespace resolvent
