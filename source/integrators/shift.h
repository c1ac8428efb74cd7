#pragma once

#include "integrators/krylov_step.h"

namespace resolvent {

/// What a shift is chosen for. A shift here is σ = γ/τ = 1/|h|.
struct ShiftGoal {
  Structure structure;
  bool one_sided;
  double span;
  /// From the beginning of the step to its first output.
  double earliest;
  /// The relative error allowed over the span.
  double tolerance;
  /// The dimension at which a step is cut short.
  Index dimension_limit;
  /// The highest typical frequency of a source's signal.
  double signal_frequency = 0;

  /// The best shift if nothing oscillates.
  double for_decay() const;
  /// The best shift, given the frequency above which the data has a given part of its norm.
  double best(const std::function<double(double)> &frequency_at_level) const;
};

/// The root mean square of a signal's frequencies between two times.
double typical_frequency(const PiecewisePolynomial &signal, double begin, double end);

/// The frequency above which the solution, as the step's bases see it, has the part `level` of its
/// norm. What a signal excites after its start is left out.
template <typename Scalar>
std::function<double(double)> observed_frequencies(const KrylovStep<Scalar> &step, double h,
                                                   double reference_norm);

} // namespace resolvent
