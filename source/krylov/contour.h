#pragma once

#include "base/failure.h"
#include "base/types.h"

namespace resolvent {

/// Points of the set Σ over which the error bound takes its supremum.
struct Contour {
  Vector<Complex> points;
  /// The distance of each point from the eigenvalues and from 0, or 0 inside the band.
  Vector<double> clearance;
  /// The distance from the eigenvalues, in steps between the points.
  Vector<double> gaps;
  /// So many of the first points are the same whatever the eigenvalues.
  Index in_band = 0;

  /// Several periods of e^(tz) away from all poles, a point stands for the envelope around it.
  bool is_far(Index point, double time) const { return clearance[point] * time > 6; }
  /// A divided difference cannot be formed on top of an eigenvalue.
  bool is_usable(Index point) const { return gaps[point] >= least_gap; }
  static constexpr double least_gap = 0.02;
};

/// A peak between two points is at most a few per cent above them.
constexpr double sampling_margin = 1.05;

/// One number for each time, from a few times at once, which bounds the memory of their samples.
template <typename Evaluate>
Vector<double> in_batches(const Times &times, const Evaluate &evaluate) {
  constexpr Index times_at_once = 32;
  Vector<double> result(count(times));
  for (Index first = 0; first < count(times); first += times_at_once) {
    const Index length = std::min(times_at_once, count(times) - first);
    result.segment(first, length) =
        evaluate(Times(times.begin() + first, times.begin() + first + length));
  }
  return result;
}

/// Σ is the negative real axis for a self-adjoint operator and the imaginary axis otherwise, of
/// which a real problem needs one half. The points serve all times in [earliest, horizon], and
/// resolve e^(tz) up to the frequency `band` and near the eigenvalues.
Contour sample_contour(const Vector<Complex> &eigenvalues, Structure structure, bool real_problem,
                       double band, double earliest, double horizon);

} // namespace resolvent
