#pragma once

#include <algorithm>
#include <cmath>

namespace resolvent {

/// How the error of an approximation is measured, and what is expected of it.
struct ErrorMeasure {
  /// The error is that of a wave's displacement in the norm of M, now and until `run_length` later.
  bool displacement = false;
  double run_length = 0;
  /// A certain lower limit of the frequencies of the wave, or 0.
  double lowest_frequency = 0;
  /// For any other norm: it is at most this multiple of the operator's own.
  double scale = 1;

  /// Keeping the rough tail keeps the invariants of a free oscillation. Leaving it out halves its
  /// part in the bound, and hands a smooth state to the next step.
  bool keeps_tail = true;
  /// The relative error wanted, or 0 for the least possible.
  double tolerance = 0;
  /// An absolute error that is not worth bounding sharply.
  double negligible = 0;

  /// The most that an error of 1 in the operator's norm can amount to, if it comes from a basis
  /// whose vectors have displacements up to `extent`. See "The displacement" in docs/method.md.
  double gain(double h, double extent = 0) const {
    if (!displacement)
      return scale;
    const double by_time = run_length + extent + 2 * std::abs(h);
    return lowest_frequency > 0 ? std::min(by_time, 1 / lowest_frequency + std::abs(h)) : by_time;
  }
};

} // namespace resolvent
