#pragma once

#include "integrators/output_norms.h"

namespace resolvent {

/// The error that a step from `begin` may add.
struct ErrorBudget {
  double tolerance;
  double carried_error;
  /// The largest norm so far. The step's own solution may raise it.
  double reference_norm;
  double begin;
  /// What is left of the tolerance is spread over the time until here.
  double final_end;
  /// If given, the tolerance refers to these.
  const OutputNorms *output_norms = nullptr;
  /// A part of what is left that the step may use however short it is, to shed a rough tail.
  double for_tail = 0;
  /// The same for a step that is short because it serves early outputs.
  double least_share = 0;

  double reference(double time) const {
    return output_norms != nullptr ? output_norms->least_from(time) : reference_norm;
  }
  /// Gives the budget of an output inside the step, whose error is not carried on.
  double at_output(double time) const {
    return std::max(tolerance * reference(time) - carried_error, 0.0);
  }
  double at_end(double end) const {
    if (end >= final_end)
      return at_output(end);
    // A little is held back, or a short last step would be left with next to nothing.
    const double share = (end - begin) / (final_end - begin + 0.25 * (end - begin));
    return at_output(end) * std::max(for_tail + (1 - for_tail) * share, least_share);
  }
};

} // namespace resolvent
