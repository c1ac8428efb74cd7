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
  /// The bases are those of fields, not of states.
  bool on_fields = false;

  /// The best shift if nothing oscillates.
  double for_decay() const;
  /// The best shift. `analyse_data` is called only if the frequencies matter.
  double best(const std::function<FrequencyEdge()> &analyse_data) const;
};

/// The root mean square of a signal's frequencies between two times.
double typical_frequency(const PiecewisePolynomial &signal, double begin, double end);

/// The frequency above which the solution, as the step's bases see it, has the part `level` of its
/// norm. What a signal excites after its start is left out.
template <typename Scalar>
FrequencyEdge observed_frequencies(const KrylovStep<Scalar> &step, double h, double reference_norm);

} // namespace resolvent
